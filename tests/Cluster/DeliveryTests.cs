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
        Assert.Equal(
            ["transitions-0-2", "transitions-1-2", "transitions-2-2"],
            _storage.Written.Where(name => name is ['t', .., '2']).Order()
        );
    }

    [Fact]
    public async Task A_slow_shard_holds_senders_back_and_the_cluster_queues_only_a_few_batches()
    {
        await using var silo = await StartAsync(new() { Shards = 3, MaxQueuedBatches = 1 });
        TaskCompletionSource reached = new(),
            released = new();
        _storage.BeforeWrite = name => name == "journal-1-1" && reached.TrySetResult() ? released.Task : Task.CompletedTask;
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
        var extra = clients[0].CreateBatch().Pack(new("vans", 3));
        Assert.Null(await silo.Grains.GetGrain<ISequencerGrain>("Depot/default").SendAsync(extra));
        Assert.DoesNotContain(sends, send => send.IsCompleted);
        released.SetResult();

        // Each batch undoes its client's last, so one out of order would give no transition.
        Assert.All(await Task.WhenAll(sends), receipt => Assert.Equal(1, receipt.Transitions));
    }

    [Fact]
    public async Task A_batch_that_only_some_shards_applied_is_finished_for_a_reader_when_its_sender_has_given_up()
    {
        await using (var silo = await StartAsync())
        {
            _storage.BeforeWrite = name => name == "journal-2-1" ? throw new IOException("The disk is full.") : Task.CompletedTask;
            var impatient = new TopologyClient<Depot>(silo.Grains) { Patience = TimeSpan.Zero };
            Assert.Contains(
                "The disk is full.",
                (await Assert.ThrowsAsync<TimeoutException>(() => impatient.SendAsync(0, batch => Park(batch, 30)))).Message
            );
            Assert.Equal(new(0, 0), await impatient.GetRangeAsync());
        }

        _storage.BeforeWrite = _ => Task.CompletedTask;
        await using var restarted = await StartAsync();
        var vans = await restarted
            .Client<Depot>()
            .ReadAsync(world => world.Inside, through: 30)
            .Select(each => (int)each.Target)
            .ToListAsync();
        Assert.Equal(Enumerable.Range(0, 30), vans.Order());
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
        Assert.Equal(2 * 6, _storage.Written.Count(name => name.StartsWith("snapshot", StringComparison.Ordinal)));
        Assert.Equal(
            ["batches 1", "head 1", "journal 40", "snapshot 2", "transitions 64"],
            _storage.Records.Keys.CountBy(name => name.Split('/', '-')[2]).Select(kind => $"{kind.Key} {kind.Value}")
        );
        Assert.Equal(new(After: 256, Through: 320), await client.GetRangeAsync());
        Assert.Equal(64, await client.ReadAsync(world => world.Fast, 256, (long?)320).CountAsync());
        Assert.Contains(
            "Transition 256 is no longer kept",
            (await Assert.ThrowsAsync<TopologyClusterException>(() => client.ReadAsync(255).FirstAsync().AsTask())).Message
        );
    }

    [Fact]
    public async Task Transitions_too_large_for_one_message_arrive_whole()
    {
        await using var silo = await StartAsync(new() { Shards = 1 });
        string longName = new('y', 5000);
        var receipt = await silo.Client<Depot>()
            .SendAsync(0, batch =>
            {
                batch.Set(world => world.Yards, longName, Square(0, 0, 10));
                for (int van = 0; van < 4000; van++)
                    batch.Move(world => world.Vans, van, 5, 5);
            });

        Assert.True(_storage.Records["Depot/default/transitions-0-1"].Envelope.Content!.Length > 2 * OutboxGrain.PieceLength);
        Assert.Equal(
            4000,
            await silo.Client<Depot>()
                .ReadAsync(world => world.Inside, through: receipt.Through)
                .CountAsync(each => each.Source == longName)
        );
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
