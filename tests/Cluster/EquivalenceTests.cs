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
        var (storage, history) = (new FaultyStorage { FailureRate = failureRate }, new History(seed));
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

        Assert.Equal(failureRate > 0, storage.Failures > 20);
        Assert.Equal(10, history.RulesSeen);
        Assert.DoesNotContain(storage.Records.Keys, name => name.Contains("journal") && int.Parse(name.Split('-')[^1], null) < 100);
    }

    /// <summary>The fixture holds the snapshots and journals that version 0.1.0 stored in the first 45 steps of this history.</summary>
    [Fact]
    public async Task The_records_that_the_first_release_stored_carry_on()
    {
        var history = new History(seed: 6);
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
        var (storage, history, options) = (new FaultyStorage(), new History(5), new TopologyOptions { Shards = 2, BatchesPerSnapshot = 5 });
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
        TaskCompletionSource reached = new(),
            released = new();
        storage.BeforeRead = name => name == "journal-0-1" && reached.TrySetResult() ? released.Task : Task.CompletedTask;

        var overtaken = right.Client<Depot>().SendAsync(1, batch => batch.Move(world => world.Vans, 7, 5, 5));
        await reached.Task;
        await left.Client<Depot>().SendAsync(2);
        await left.Client<Depot>().SendAsync(3);
        released.SetResult();

        Assert.Equal(new(Transitions: 1, Through: 1, IsRepeat: true), await overtaken);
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
        var receipt = await client.SendAsync(
            0,
            batch =>
            {
                batch.Set(world => world.Airspace, new(7, Square(0, 0, 10), default) { Floor = 30, Ceiling = 120 });
                batch.Set(world => world.Drones, intruder, new NetTopologySuite.Geometries.Point(5, 5, 50), new(Team.Red, 1.5m));
                batch.Set(world => world.Drones, Guid.NewGuid(), 5, 5, 121, new(Team.Red, null));
                batch.Set(world => world.Drones, Guid.NewGuid(), 5, 5, 50, new(Team.Blue, null));
                batch.Set(world => world.Drones, Guid.NewGuid(), 5, 5, 50, new(Team.Red, -1));
            }
        );

        var entered = await client.ReadAsync(world => world.Intruder, through: receipt.Through).SingleAsync();
        Assert.Equal(new(1, "Intruder", ExitReason.None, At(0), 7, intruder), entered);
        Assert.Matches("threw on shard . of Sky/default.*A negative fee", Assert.Single(silo.Warnings));
    }

    /// <summary>Makes the same random edits to a batch and to an engine.</summary>
    private sealed class History(int seed)
    {
        private readonly Random _random = new(seed);
        private readonly List<Seen> _expected = [];
        private readonly List<int> _ends = [];
        private int _now;

        public int RulesSeen => _expected.DistinctBy(each => each.Rule).Count();

        private Harbour Engine => field ??= CreateEngine();

        public async Task StepAsync(params TopologyClient<Harbour>[] clients)
        {
            _now += _random.Next(8) == 0 ? 70 : _random.Next(8);
            var batch = clients[0].CreateBatch(At(_now));
            if (_random.Next(15) == 0)
                Enclose(batch);
            for (int edits = _random.Next(4) == 0 ? 0 : _random.Next(25); edits > 0; edits--)
                Edit(batch);
            Engine.Evaluate(At(_now));
            _ends.Add(_expected.Count);
            Assert.All(
                await Task.WhenAll(clients.Select(client => client.SendAsync(batch))),
                receipt => Assert.Equal(_expected.Count, receipt.Through)
            );
        }

        public async Task CheckAsync(TopologyClient<Harbour> client)
        {
            var read = await client.ReadAsync(through: _expected.Count).ToListAsync();
            var actual = read.ConvertAll(each => new Seen(each.Time, each.Rule, each.Source, each.Target, each.Reason));
            Assert.Equal(Enumerable.Range(1, _expected.Count).Select(number => (long)number), read.Select(each => each.Sequence));
            Assert.Equal(_expected.Select(each => (each.Time, each.Rule)), actual.Select(each => (each.Time, each.Rule)));

            // The sort is stable, so it also shows that each pair's own transitions come in the same order.
            foreach (var (start, end) in _ends.Prepend(0).Zip(_ends))
                Assert.Equal(_expected[start..end].OrderBy(each => each.Match), actual[start..end].OrderBy(each => each.Match));
        }

        private double Place() => _random.Next(100);

        private void Edit(TopologyBatch<Harbour> batch)
        {
            var (ship, zone, buoy, x, y) = (_random.Next(30), $"zone{_random.Next(5)}", $"buoy{_random.Next(8)}", Place(), Place());
            DateTimeOffset? time = _random.Next(3) == 0 ? null : At(_now - _random.Next(20));
            switch (_random.Next(20))
            {
                case 0:
                    SetZone(batch, zone, Square(x, y, 40), _random.Next(30));
                    break;
                case 1 when _random.Next(3) == 0:
                    batch.Remove(world => world.Zones, zone);
                    Engine.Zones.Remove(zone);
                    break;
                case 2 or 3:
                    batch.Set(world => world.Buoys, buoy, x, y, new(Reach: x / 4), time);
                    Engine.Buoys.Set(buoy, x, y, new(Reach: x / 4), time);
                    break;
                case 4:
                    batch.Remove(world => world.Ships, ship, time);
                    Engine.Ships.Remove(ship, time);
                    break;
                case < 10:
                    batch.Move(world => world.Ships, ship, x, y, time);
                    Engine.Ships.SetRange([ship], [x], [y], times: time is null ? [] : [time.Value]);
                    break;
                default:
                    var fields = new Harbour.ShipsFields(_random.Next(40), _random.GetItems(["NL", "DE", null], 1)[0]);
                    batch.Set(world => world.Ships, ship, x, y, fields, time);
                    Engine.Ships.Set(ship, x, y, fields, time);
                    break;
            }
        }

        /// <summary>Puts a zone with a hole somewhere, which is a gap.</summary>
        private void Enclose(TopologyBatch<Harbour> batch) =>
            SetZone(batch, "ring", Square(200, 0, 200).Difference(Square(210 + Place(), 10, 5)), limit: 0);

        private void SetZone(TopologyBatch<Harbour> batch, string id, NetTopologySuite.Geometries.Geometry shape, double limit)
        {
            batch.Set(world => world.Zones, id, shape, new(limit));
            Engine.Zones.Set(id, shape, new(limit));
        }

        private Harbour CreateEngine()
        {
            var engine = new Harbour();
            Array.ForEach([engine.Inside, engine.Speeding, engine.Passing, engine.Held], Listen);
            Array.ForEach([engine.Adrift, engine.Fast], Listen);
            Array.ForEach([engine.Crowded, engine.Gap], Listen);
            Listen(engine.Near);
            Listen(engine.Shared);
            return engine;
        }

        private void Listen<TSource, TTarget>(PairRule<TSource, TTarget> rule)
            where TSource : notnull
            where TTarget : notnull
        {
            rule.Entered += each => _expected.Add(new(each.Time, rule.Name, each.Source, each.Target, each.Reason));
            rule.Exited += each => _expected.Add(new(each.Time, rule.Name, each.Source, each.Target, each.Reason));
        }

        private void Listen<TKey>(FeatureRule<TKey> rule)
            where TKey : notnull
        {
            rule.Entered += each => _expected.Add(new(each.Time, rule.Name, each.Source, null, each.Reason));
            rule.Exited += each => _expected.Add(new(each.Time, rule.Name, each.Source, null, each.Reason));
        }

        private sealed record Seen(DateTimeOffset? Time, string Rule, object Source, object? Target, ExitReason Reason)
        {
            public string Match => $"{Rule} {Source} {Target}";
        }
    }
}
