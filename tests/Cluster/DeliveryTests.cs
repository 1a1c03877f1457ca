using static TopologyDsl.Tests.Cluster.Sending;

namespace TopologyDsl.Tests.Cluster;

public class DeliveryTests
{
    private readonly FaultyStorage _storage = new();

    [Fact]
    public async Task A_repeated_batch_is_applied_once_even_after_later_ones_and_a_restart()
    {
        BatchReceipt first;
        await using (var silo = await StartAsync())
        {
            first = await silo.Client<Depot>().SendAsync(0, batch => Park(batch, 1), id: "arrive");
            for (int second = 1; second < 50; second++)
                await silo.Client<Depot>().SendAsync(second, batch => batch.Move(world => world.Vans, 0, 50, 50));
        }

        await using var restarted = await StartAsync();
        Assert.Equal(new(Transitions: 1, Through: 1, IsRepeat: false), first);
        Assert.Equal(first with { IsRepeat = true }, await restarted.Client<Depot>().SendAsync(0, batch => Park(batch, 1), id: "arrive"));
        Assert.Empty(await restarted.Client<Depot>().PlayAsync(50));
    }

    [Fact]
    public async Task A_reader_resumes_after_any_sequence_number_and_hears_of_later_batches()
    {
        await using var silo = await StartAsync();
        var client = silo.Client<Depot>();
        var live = client.ReadAsync().Take(20).ToListAsync();
        await client.SendAsync(0, batch => Park(batch, 10));
        await client.SendAsync(1);
        await client.SendAsync(60);

        var all = await live;
        for (int after = 0; after <= 20; after++)
            Assert.Equal(all[after..], await client.ReadAsync(after, through: 20).ToListAsync());
        Assert.Equal(
            all[10..13].Select(each => (each.Sequence, (long)each.Target!)),
            await client.ReadAsync(world => world.Parked, 3, (long?)13).Select(each => (each.Sequence, each.Target)).ToListAsync()
        );
        Assert.Contains(
            "no transition 21: the last is 20",
            (await Assert.ThrowsAsync<TopologyClusterException>(() => client.ReadAsync(21).FirstAsync().AsTask())).Message
        );
    }

    [Fact]
    public async Task Timers_fire_on_every_shard_with_a_batch_that_has_positions_for_one()
    {
        await using var silo = await StartAsync();
        await silo.Client<Depot>().SendAsync(0, batch => Park(batch, 30));
        string[] fired = await silo.Client<Depot>().PlayAsync(61, batch => batch.Move(world => world.Vans, 99, 50, 50));

        Assert.Equal(Enumerable.Range(0, 30).Select(van => $"Parked Enter yard {van}").Order(StringComparer.Ordinal), fired);
    }

    [Fact]
    public async Task A_slow_commit_holds_senders_back_and_the_cluster_queues_only_a_few_batches()
    {
        await using var silo = await StartAsync();
        TaskCompletionSource reached = new(),
            released = new();
        _storage.BeforeWrite = name => name == "head" && reached.TrySetResult() ? released.Task : Task.CompletedTask;
        var clients = Enumerable.Range(0, 3).Select(_ => new TopologyClient<Depot>(silo.Grains) { Patience = TimeSpan.Zero }).ToList();
        var sends = clients
            .Index()
            .SelectMany(each =>
                Enumerable
                    .Range(0, 4)
                    .Select(step =>
                        each.Item.SendAsync(0, batch =>
                            batch.Set(world => world.Vans, each.Index, 0, 0, new(Speed: step % 2 == 0 ? 90 : 0))
                        )
                    )
            )
            .ToList();

        await reached.Task;

        Assert.DoesNotContain(sends, send => send.IsCompleted);
        released.SetResult();

        // Each batch undoes its client's last, so one out of order would give no transition.
        Assert.All(await Task.WhenAll(sends), receipt => Assert.Equal(1, receipt.Transitions));
        Assert.InRange(_storage.Written.Count(name => name == "head"), 1, 6);
    }

    [Fact]
    public async Task A_full_queue_turns_senders_away_until_there_is_room()
    {
        await using var silo = await StartAsync(new() { Shards = 3, MaxQueuedBatches = 1 });
        var (reached, released) = (new TaskCompletionSource(), new TaskCompletionSource());
        _storage.BeforeWrite = name => name == "head" && reached.TrySetResult() ? released.Task : Task.CompletedTask;
        var large = silo.Client<Depot>().SendAsync(0, batch => batch.Remove(world => world.Yards, new string('y', 1 << 20)));
        await reached.Task;

        var extra = new Ticket(default, TicketTraits.None, new("vans", 3), [], [], [], []);
        Assert.Null(await silo.Grains.GetGrain<ISequencerGrain>("Depot/default").SendAsync(Position.Unknown, [extra]));
        var patient = new TopologyClient<Depot>(silo.Grains).SendAsync(1, batch => Park(batch, 2));
        released.SetResult();

        Assert.Equal([0, 2], (await Task.WhenAll(large, patient)).Select(receipt => receipt.Transitions));
    }

    [Fact]
    public async Task A_batch_that_the_shards_played_and_that_was_never_stored_leaves_no_trace()
    {
        await using var silo = await StartAsync();
        _storage.BeforeWrite = name => name == "head" ? throw new IOException("The disk is full.") : Task.CompletedTask;
        var impatient = new TopologyClient<Depot>(silo.Grains) { Patience = TimeSpan.Zero };

        var failure = await Assert.ThrowsAsync<TimeoutException>(() => impatient.SendAsync(0, batch => Park(batch, 30), id: "park"));
        _storage.BeforeWrite = _ => Task.CompletedTask;

        Assert.Contains("The disk is full.", failure.Message);
        Assert.Equal(new(0, 0), await impatient.GetRangeAsync());
        Assert.Empty(await impatient.GetMatchesAsync(world => world.Inside));
        Assert.Equal(
            new(Transitions: 30, Through: 30, IsRepeat: false),
            await impatient.SendAsync(0, batch => Park(batch, 30), id: "park")
        );
    }

    [Fact]
    public async Task Snapshots_are_rare_storage_stays_bounded_and_a_reader_that_fell_behind_is_told()
    {
        var options = new TopologyOptions
        {
            Shards = 2,
            BatchesPerSnapshot = 50,
            RetainedBatches = 40,
        };
        await using (var silo = await StartAsync(options))
        {
            for (int step = 0; step < 320; step++)
            {
                await silo.Client<Depot>()
                    .SendAsync(step, batch => batch.Set(world => world.Vans, 1, 0, 0, new(Speed: step % 2 == 0 ? 90 : 0)));
            }
        }

        await using var restarted = await StartAsync(options);
        var client = restarted.Client<Depot>();
        var (after, through) = await client.GetRangeAsync();
        Assert.Equal(6, _storage.Written.Count(name => name.StartsWith("piece-0-", StringComparison.Ordinal)));
        Assert.InRange(_storage.Records.Count, 5, 9);
        Assert.Equal(320, through);
        Assert.InRange(after, 200, 280);
        Assert.Equal(320 - after, await client.ReadAsync(world => world.Fast, after, (long?)320).CountAsync());
        Assert.Contains(
            $"Transition {after} is no longer kept",
            (await Assert.ThrowsAsync<TopologyClusterException>(() => client.ReadAsync(after - 1).FirstAsync().AsTask())).Message
        );
    }

    [Fact]
    public async Task Transitions_too_large_for_one_message_arrive_whole()
    {
        await using var silo = await StartAsync(new() { Shards = 1 });
        var random = new Random(1);
        string[] names = [.. Enumerable.Range(0, 400).Select(_ => random.GetHexString(5000))];
        var receipt = await silo.Client<Depot>()
            .SendAsync(0, batch =>
            {
                Array.ForEach(names, name => batch.Set(world => world.Yards, name, Square(0, 0, 10)));
                batch.Move(world => world.Vans, 1, 5, 5);
            });

        var read = await silo.Client<Depot>().ReadAsync(world => world.Inside, through: receipt.Through).ToListAsync();
        Assert.Contains("piece-rounds-2", _storage.Written);
        Assert.Equal(names.Order(), read.Select(each => each.Source).Order());
    }

    [Fact]
    public async Task A_shard_reports_more_than_one_message_holds_and_an_answer_that_long_is_refused()
    {
        await using var silo = await StartAsync(new() { Shards = 1 });
        var client = silo.Client<Depot>();
        string longName = new('y', 5000);

        var receipt = await client.SendAsync(0, batch =>
        {
            batch.Set(world => world.Yards, longName, Square(0, 0, 10));
            for (int van = 0; van < 7000; van++)
                batch.Move(world => world.Vans, van, 5, 5);
        });

        var refusal = await Assert.ThrowsAsync<TopologyClusterException>(() => client.GetMatchesAsync(world => world.Inside));
        Assert.Equal(
            7000,
            await client.ReadAsync(world => world.Inside, through: receipt.Through).CountAsync(each => each.Source == longName)
        );
        Assert.Contains("more than 64 MB", refusal.Message);
        Assert.Equal([longName], await client.GetSourcesAsync(world => world.Inside, 7));
    }

    [Fact]
    public async Task The_client_asks_for_matches_and_features_and_sets_fields_alone()
    {
        await using var silo = await StartAsync();
        var client = silo.Client<Depot>();
        await client.SendAsync(0, batch => Park(batch, 7000));

        string[] changed = await client.PlayAsync(1, batch =>
        {
            batch.SetFields(world => world.Vans, 4, new(Speed: 90));
            batch.SetFields(world => world.Vans, -1, new(Speed: 90));
        });

        var van = (await client.GetFeatureAsync(world => world.Vans, 4))!.Value;
        long[] all = [.. Enumerable.Range(0, 7000)];
        Assert.Equal(["Fast Enter 4"], changed);
        Assert.Equal(("POINT (5 5)", 90), (van.Geometry.AsText(), van.Fields.Speed));
        Assert.Null(await client.GetFeatureAsync(world => world.Vans, -1));
        Assert.Equal([4], await client.GetMatchesAsync(world => world.Fast));
        Assert.Equal(["yard"], await client.GetSourcesAsync(world => world.Inside, 4));
        Assert.Equal(all, (await client.GetTargetsAsync(world => world.Inside, "yard")).Order());
        Assert.Equal(all, (await client.GetMatchesAsync(world => world.Inside)).Select(pair => pair.Target).Order());
        Assert.Equal(all, await client.GetFeaturesAsync(world => world.Vans).Select(each => each.Key).Order().ToArrayAsync());
        Assert.Equal(100, (await client.GetFeaturesAsync(world => world.Yards).SingleAsync()).Geometry.Area);
    }

    [Fact]
    public async Task Instances_share_nothing()
    {
        await using var silo = await StartAsync();
        await silo.Client<Depot>().SendAsync(0, batch => Park(batch, 3), id: "same");

        var other = new TopologyClient<Depot>(silo.Grains, "north");
        Assert.Equal(new(Transitions: 2, Through: 2, IsRepeat: false), await other.SendAsync(0, batch => Park(batch, 2), id: "same"));
    }

    private static void Park(TopologyBatch<Depot> batch, int vans)
    {
        batch.Set(world => world.Yards, "yard", Square(0, 0, 10));
        for (int van = 0; van < vans; van++)
            batch.Move(world => world.Vans, van, 5, 5);
    }

    private Task<TestSilo> StartAsync(TopologyOptions? options = null) =>
        TestSilo.StartAsync(_storage, (Depot world) => world.Vans, options);
}
