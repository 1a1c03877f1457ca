using static TopologyDsl.Tests.Cluster.Sending;

namespace TopologyDsl.Tests.Cluster;

/// <summary>Seeded histories must give the transitions of a single engine, whatever happens to the cluster on the way.</summary>
public class EquivalenceTests
{
    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(2, 5, 0)]
    [InlineData(3, 3, 0.02)]
    [InlineData(4, 2, 0.04)]
    public async Task Shards_give_the_transitions_of_one_engine_through_storage_failures_and_restarts(
        int seed,
        int shards,
        double failureRate
    )
    {
        var (storage, history) = (new FaultyStorage { FailureRate = failureRate }, new HarbourHistory(seed));
        for (int life = 0; life < 3; life++)
        {
            await using var silo = await TestSilo.StartAsync(
                storage,
                (Harbour world) => world.Ships,
                new() { Shards = shards, BatchesPerSnapshot = 7 }
            );
            for (int step = 0; step < 45; step++)
                await history.StepAsync(silo.Client<Harbour>());
            await history.CheckAsync(silo.Client<Harbour>());
        }

        Assert.Equal(failureRate > 0, storage.Failures > 5);
        Assert.Equal(10, history.RulesSeen);
        Assert.InRange(storage.Records.Keys.Count(name => !name.Contains("rounds")), shards + 3, 3 * (shards + 3));
    }

    [Theory]
    [InlineData("trucks", 1, 0)]
    [InlineData("trucks", 2, 0)]
    [InlineData("trucks", 3, 0.02)]
    [InlineData("trucks", 4, 0.04)]
    [InlineData("posts", 5, 0)]
    [InlineData("zones", 6, 0.02)]
    public async Task The_whole_language_gives_the_transitions_of_one_engine_while_the_shards_change(
        string partitioned,
        int seed,
        double failureRate
    )
    {
        var (storage, history, random) = (new FaultyStorage { FailureRate = failureRate }, new ConvoyHistory(seed), new Random(seed));
        for (int life = 0; life < 3; life++)
        {
            await using var silo = await TestSilo.StartAsync(
                storage,
                (Convoy world) => world.GetLayers().Single(layer => layer.Name == partitioned),
                new() { Shards = 3, BatchesPerSnapshot = 9 }
            );
            var client = silo.Client<Convoy>();
            for (int burst = 0; burst < 20; burst++)
            {
                var steps = Enumerable.Range(0, 1 + random.Next(6)).Select(_ => history.StepAsync(client)).ToList();

                // A rule picks among the zones, so those stay on one shard.
                if (burst % 4 == 2 && partitioned != "zones")
                    await client.ReshardAsync(1 + random.Next(7));
                await Task.WhenAll(steps);
            }
            await history.CheckAsync(client);
        }

        Assert.Equal(13, history.RulesSeen);
    }

    /// <summary>A move passes all of an engine's state through a snapshot, so any that a snapshot leaves out shows here.</summary>
    [Fact]
    public async Task Frequent_moves_change_no_transition()
    {
        await using var silo = await TestSilo.StartAsync(
            new(),
            (Convoy world) => world.Trucks,
            new() { Shards = 5, BatchesPerSnapshot = 30 }
        );
        foreach (int seed in (int[])[125, 129, 142, 143, 153])
        {
            var (history, random, client) = (new ConvoyHistory(seed), new Random(seed), new TopologyClient<Convoy>(silo.Grains, $"{seed}"));
            for (int burst = 0; burst < 50; burst++)
            {
                var steps = Enumerable.Range(0, 1 + random.Next(6)).Select(_ => history.StepAsync(client)).ToList();
                if (burst % 4 == 2)
                    await client.ReshardAsync(1 + random.Next(7));
                await Task.WhenAll(steps);
            }
            await history.CheckAsync(client);
        }
    }

    [Fact]
    public async Task A_crash_at_any_write_of_a_move_leaves_the_old_shards_or_the_new()
    {
        var (storage, history) = (new FaultyStorage(), new ConvoyHistory(seed: 8));
        int shards = 3;
        for (int survivingWrites = 0; shards == 3; survivingWrites++)
        {
            await using var silo = await TestSilo.StartAsync(storage, (Convoy world) => world.Trucks);
            storage.BeforeWrite = _ => Task.CompletedTask;
            for (int step = 0; step < 6; step++)
                await history.StepAsync(silo.Client<Convoy>());
            await history.CheckAsync(silo.Client<Convoy>());
            shards = await silo.Client<Convoy>().GetShardsAsync();

            int left = survivingWrites;
            storage.BeforeWrite = _ =>
                Interlocked.Decrement(ref left) < 0 ? throw new IOException("The silo is gone.") : Task.CompletedTask;
            var failure = await Record.ExceptionAsync(() =>
                new TopologyClient<Convoy>(silo.Grains) { Patience = TimeSpan.Zero }.ReshardAsync(4)
            );
            Assert.True(failure is TimeoutException || (failure is null && survivingWrites > 8), $"{survivingWrites} {failure}");
        }

        Assert.Equal(4, shards);
    }

    /// <summary>The fixture holds the snapshots and journals that version 0.1.0 stored in the first 45 steps of this history.</summary>
    [Fact]
    public async Task The_records_that_the_first_release_stored_carry_on()
    {
        var history = new HarbourHistory(seed: 6);
        var options = new TopologyOptions { Shards = 3, BatchesPerSnapshot = 7 };
        await using (var rehearsal = await TestSilo.StartAsync(new(), (Harbour world) => world.Ships, options))
        {
            for (int step = 0; step < 45; step++)
                await history.StepAsync(rehearsal.Client<Harbour>());
        }

        var storage = FaultyStorage.Holding("tests/Data/0.1.0/cluster-records.json");
        await using var silo = await TestSilo.StartAsync(storage, (Harbour world) => world.Ships, options);
        for (int step = 0; step < 45; step++)
            await history.StepAsync(silo.Client<Harbour>());

        await history.CheckAsync(silo.Client<Harbour>());
    }

    [Fact]
    public async Task Two_halves_of_a_split_cluster_that_both_own_every_grain_keep_one_history()
    {
        var (storage, history, options) = (
            new FaultyStorage(),
            new HarbourHistory(5),
            new TopologyOptions { Shards = 2, BatchesPerSnapshot = 5 }
        );
        await using var left = await TestSilo.StartAsync(storage, (Harbour world) => world.Ships, options);
        await using var right = await TestSilo.StartAsync(storage, (Harbour world) => world.Ships, options);
        for (int step = 0; step < 90; step++)
        {
            // Now one is left behind for a long time, and now both are given the same batch at once.
            await history.StepAsync(
                (step / 15 % 3) switch
                {
                    0 => [left.Client<Harbour>()],
                    1 => [right.Client<Harbour>()],
                    _ => [left.Client<Harbour>(), right.Client<Harbour>()],
                }
            );
        }

        await history.CheckAsync(left.Client<Harbour>());
        await history.CheckAsync(right.Client<Harbour>());
    }

    [Fact]
    public async Task A_half_that_is_overtaken_while_it_opens_a_shard_catches_up()
    {
        var (storage, options) = (new FaultyStorage(), new TopologyOptions { Shards = 1, BatchesPerSnapshot = 2 });
        await using var left = await TestSilo.StartAsync(storage, (Depot world) => world.Vans, options);
        await using var right = await TestSilo.StartAsync(storage, (Depot world) => world.Vans, options);
        await left.Client<Depot>().SendAsync(0, batch => batch.Set(world => world.Yards, "yard", Square(0, 0, 10)));
        await left.Client<Depot>().SendAsync(0);
        await left.Client<Depot>().SendAsync(0);
        TaskCompletionSource reached = new(),
            released = new();
        storage.BeforeRead = name => name == "piece-0-0" && reached.TrySetResult() ? released.Task : Task.CompletedTask;

        var overtaken = right.Client<Depot>().SendAsync(1, batch => batch.Move(world => world.Vans, 7, 5, 5));
        await reached.Task;
        await left.Client<Depot>().SendAsync(2);
        await left.Client<Depot>().SendAsync(3);
        released.SetResult();

        Assert.Equal(new(Transitions: 1, Through: 1, IsRepeat: false), await overtaken);
        Assert.Equal(["Inside Exit yard 7"], await right.Client<Depot>().PlayAsync(4, batch => batch.Move(world => world.Vans, 7, 50, 5)));
    }

    [Fact]
    public async Task A_batch_is_ordered_by_time_then_rule_then_exits_first_across_shards()
    {
        await using var silo = await TestSilo.StartAsync(new(), (Depot world) => world.Vans);
        var client = silo.Client<Depot>();
        var before = await client.SendAsync(0, batch => Place(batch, inside: 0));
        var after = await client.SendAsync(100, batch => Place(batch, inside: 1));

        var transitions = await client.ReadAsync(before.Through, after.Through).ToListAsync();
        string[] runs = ["60 Parked Enter", "100 Inside Exit", "100 Inside Enter", "100 Parked Exit"];
        Assert.Equal(
            runs.SelectMany(run => Enumerable.Repeat(run, 20)),
            transitions.Select(each => $"{each.Time!.Value.ToUnixTimeSeconds()} {each.Rule} {each.Kind}")
        );

        static void Place(TopologyBatch<Depot> batch, int inside)
        {
            batch.Set(world => world.Yards, "yard", Square(0, 0, 10));
            for (int van = 0; van < 40; van++)
                batch.Move(world => world.Vans, van, van % 2 == inside ? 5 : 50, 5);
        }
    }

    [Fact]
    public async Task Volumes_heights_and_the_users_own_types_need_no_serializer_and_a_filter_that_throws_is_logged()
    {
        await using var silo = await TestSilo.StartAsync(new(), (Sky world) => world.Drones);
        var (client, intruder) = (silo.Client<Sky>(), Guid.NewGuid());
        var receipt = await client.SendAsync(0, batch =>
        {
            batch.Set(world => world.Airspace, new(7, Square(0, 0, 10), default) { Floor = 30, Ceiling = 120 });
            batch.Set(world => world.Drones, intruder, new NetTopologySuite.Geometries.Point(5, 5, 50), new(Team.Red, 1.5m));
            batch.Set(world => world.Drones, Guid.NewGuid(), 5, 5, 121, new(Team.Red, null));
            batch.Set(world => world.Drones, Guid.NewGuid(), 5, 5, 50, new(Team.Blue, null));
            batch.Set(world => world.Drones, Guid.NewGuid(), 5, 5, 50, new(Team.Red, -1));
        });

        var entered = await client.ReadAsync(world => world.Intruder, through: receipt.Through).SingleAsync();
        Assert.Equal(new(1, "Intruder", ExitReason.None, At(0), 7, intruder), entered);
        Assert.Matches("Shard . of Sky/default.*threw.*A negative fee", Assert.Single(silo.Warnings));
    }
}
