namespace TopologyDsl.Tests.Engine;

/// <summary>Holds the table in docs/performance.md true.</summary>
public class AllocationTests
{
    private const string Square = "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (1 1, 2 1, 2 2, 1 1))";
    private const string Collection =
        "GEOMETRYCOLLECTION (POINT (9 9), LINESTRING (5 5, 6 6), POLYGON ((0 0, 4 0, 4 4, 0 0)), POLYGON ((0 0, 4 4, 0 4, 0 0)))";

    [Fact]
    public void A_warm_tick_of_moves_evaluation_events_and_reading_allocates_nothing()
    {
        using var world = new Dispatch();
        var random = new Random(1);
        for (int i = 0; i < 40; i++)
        {
            world.Zones.Set($"z{i}", Wkt.Circle(random.Next(100), random.Next(100), random.Next(1, 30), 30), new(Limit: 10));
            world.Depots.Set($"d{i}", random.Next(100), random.Next(100), new(Radius: 3));
        }

        long[] keys = [.. Enumerable.Range(0, 2000).Select(key => (long)key)];
        FeatureHandle[] handles = [.. keys.Select(key => world.Trucks.Set(key, 0, 0, new(Speed: key % 20)))];
        double[][] frames = [.. Enumerable.Range(0, 5).Select(_ => keys.Select(_ => random.Next(400) / 4.0).ToArray())];
        long events = 0,
            read = 0,
            ticks = 0;
        world.Speeding.Entered += _ => events++;
        world.Stray.Exited += _ => events++;

        Assert.Equal(
            0,
            AllocatedWhenWarm(() =>
            {
                for (int frame = 0; frame < 4; frame++)
                {
                    world.Trucks.Move(handles, frames[frame], frames[frame + 1]);
                    world.Trucks.Move(keys.AsSpan(0, 100), frames[frame].AsSpan(5, 100), frames[frame].AsSpan(9, 100));
                    world.Trucks.Move(7, frame, 50);
                    world.Trucks.Set(8, 50, frame, new(Speed: frame * 10));
                    world.Evaluate(DateTimeOffset.UnixEpoch.AddSeconds(ticks++));
                    foreach (ref readonly var transition in world.InZone.Transitions)
                        read += transition.Source.Length;
                }
            })
        );
        Assert.True(events > 1000 && read > 1000);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_warm_tick_through_a_step_with_every_kind_of_rule_allocates_nothing_and_nor_do_questions(bool singly)
    {
        var topology = Build
            .Topo(
                """
                space planar in m
                layer zones: polygon key integer
                layer roads: line key integer
                layer sites: point key integer
                layer trucks: point key integer expire 1 h
                rule Held: zones contains trucks margin 2 m
                rule Parked: zones contains trucks for 1 s linger 2 s where trucks.x > 20
                rule Crossed: zones contains trucks swept
                rule Stray: no zones contains trucks
                rule Crowded: zones contains at least 50 trucks for 1 s
                rule AtSite: sites within 4 m of trucks
                rule OnRoute: roads within 3 m of trucks
                """
            )
            .LoadTopology();
        using var world = (TopologyEngine)Activator.CreateInstance(topology)!;
        var layers = world.GetLayers();
        var trucks = (PointLayer<long>)layers[3];
        var random = new Random(1);
        for (int i = 0; i < 20; i++)
        {
            ((PolygonLayer<long>)layers[0]).Set(i, Wkt.Circle(random.Next(100), random.Next(100), random.Next(1, 30), 30));
            ((LineLayer<long>)layers[1]).Set(i, Wkt.Read($"LINESTRING ({random.Next(100)} 0, 100 {random.Next(100)})"));
            ((PointLayer<long>)layers[2]).Set(i, random.Next(100), random.Next(100));
        }
        var rules = world.GetRules().Where(rule => rule.Subject is null).Select(rule => world.GetPairRule<long, long>(rule.Id)).ToArray();
        long[] keys = [.. Enumerable.Range(0, 500).Select(key => (long)key)];
        double[][] frames = [.. Enumerable.Range(0, 5).Select(_ => keys.Select(_ => 100 * random.NextDouble()).ToArray())];
        List<long> partners = [];
        long[] buffer = new long[keys.Length];
        long seconds = 0;
        long enters = 0;
        long found = 0;

        Assert.Equal(0, AllocatedWhenWarm(Tick));
        Assert.True(enters > 1000 && found > 1000);

        void Tick()
        {
            for (int frame = 0; frame < 4; frame++)
            {
                var time = DateTimeOffset.UnixEpoch.AddSeconds(seconds++);
                for (int first = 0, count = singly ? 1 : keys.Length; first < keys.Length; first += count)
                {
                    if (singly)
                        trucks.Set(first, frames[frame][first], frames[frame + 1][first], time);
                    else
                        trucks.SetRange(keys, frames[frame], frames[frame + 1]);
                    enters += world.Evaluate(time).Enters;
                }
                foreach (var rule in rules)
                {
                    rule.GetTargets(frame, partners);
                    rule.TryGetSources(frame, buffer, out int count);
                    found += partners.Count + count;
                }
            }
        }
    }

    [Fact]
    public void Replacing_small_shapes_by_others_of_their_size_allocates_nothing()
    {
        using var engine = new TopologyEngine(Space.Planar);
        var (zones, shapes) = (new PolygonLayer<int>(engine, "zones"), new GeometryLayer<int>(engine, "shapes"));
        var inside = engine.GetPairRule<int, int>(engine.AddContainmentRule("Inside", zones, shapes));
        zones.Set(0, Wkt.Box(-10, -10, 10, 10));
        NetTopologySuite.Geometries.Geometry[][] frames =
        [
            [Wkt.Circle(0, 0, 3, 40), Wkt.Read("LINESTRING (0 0, 1 1, 2 0)"), Wkt.Box(20, 20, 21, 21)],
            [Wkt.Circle(9, 0, 3, 40), Wkt.Read("LINESTRING (0 0, 1 1, 20 0)"), Wkt.Box(2, 2, 3, 3)],
        ];
        long transitions = 0,
            allocated = AllocatedWhenWarm(() =>
            {
                transitions = 0;
                foreach (var frame in frames)
                {
                    for (int key = 0; key < frame.Length; key++)
                        shapes.Set(key, frame[key]);
                    engine.Evaluate();
                    transitions += inside.Transitions.Length;
                }
            });

        Assert.Equal((0, 6), (allocated, transitions));
    }

    [Theory]
    [InlineData("polygon", "POLYGON ((4 0, 6 0, 4 4, 4 0))", "touches", "polygon", Square)]
    [InlineData("point", "POINT (2 2)", "touches", "geometry", Collection)]
    [InlineData("point", "POINT (5 5)", "touches", "line", "LINESTRING (5 5, 6 6)")]
    [InlineData("multipoint", "MULTIPOINT ((0 0), (3 1), (9 9))", "crosses", "polygon", Square)]
    [InlineData("point", "POINT (0.001 0)", "within 111.3195 m of", "point", "POINT (0 0)")]
    [InlineData("line", "LINESTRING (5 0, 6 3)", "within 200 km of", "polygon", Square)]
    [InlineData("geometry", Collection, "intersects", "polygon", Square)]
    [InlineData("line", "LINESTRING (4 0, 6 3)", "intersects", "polygon", Square)]
    [InlineData("line", "LINESTRING (3 1, 6 2)", "crosses", "polygon", Square)]
    [InlineData("line", "LINESTRING (3 1, 6 2)", "crosses", "line", "LINESTRING (4 0, 4 4)")]
    [InlineData("polygon", "POLYGON ((3 3, 6 3, 3 6, 3 3))", "overlaps", "polygon", Square)]
    [InlineData("polygon", "POLYGON ((-1 -1, 20 -1, -1 20, -1 -1))", "contains", "polygon", Square)]
    [InlineData("polygon", Square, "intersects", "polygon", Square, "where area(a) > 1 m2 and distance(a, b) < length(b)")]
    [InlineData("line3d", "LINESTRING Z (0 0 0, 4 4 9)", "intersects", "volume", Square, "in 3d")]
    [InlineData("line3d", "LINESTRING Z (5 0 0, 5 4 9)", "within 200 km of", "volume", Square, "in 3d")]
    [InlineData("line3d", "LINESTRING Z (0 0 0, 4 4 8)", "covers", "line3d", "LINESTRING Z (1 1 2, 2 2 4)", "in 3d")]
    public void Our_own_kernels_allocate_nothing(
        string sourceShape,
        string source,
        string relation,
        string targetShape,
        string target,
        string clauses = ""
    ) =>
        Assert.All(["planar in m", "geographic"], space =>
            Assert.Equal(0, Allocated(space, sourceShape, source, relation, targetShape, target, clauses))
        );

    [Theory]
    [InlineData("polygon", "POLYGON ((4 0, 6 0, 4 4, 4 0))", "relates \"****1****\"", "polygon", Square)]
    [InlineData("geometry", Collection, "covers", "polygon", Square)]
    public void Shapes_that_touch_exactly_and_collections_allocate_and_the_compiler_says_so(
        string sourceShape,
        string source,
        string relation,
        string targetShape,
        string target
    )
    {
        Assert.NotEqual(0, Allocated("planar in m", sourceShape, source, relation, targetShape, target, ""));
        Assert.Equal(
            "TOPO201",
            Assert.Single(Build.Topo($"space planar layer a: {sourceShape} layer b: {targetShape} rule R: a {relation} b").Reported).Id
        );
    }

    [Fact]
    public void A_count_over_a_moving_crowd_allocates_nothing()
    {
        var rules = Build.Topo("space planar in m layer a: point key integer layer b: point key integer rule R: a within 5 m of no b");
        using var world = (TopologyEngine)Activator.CreateInstance(rules.LoadTopology())!;
        var sources = (PointLayer<long>)world.GetLayers()[0];
        var targets = (PointLayer<long>)world.GetLayers()[1];
        long enters = 0;

        long allocated = AllocatedWhenWarm(() =>
        {
            for (int frame = 0; frame < 4; frame++)
            {
                for (int key = 0; key < 200; key++)
                {
                    sources.Set(key, key % 20, 0);
                    targets.Set(key, frame * 9, key % 2);
                }
                enters += world.Evaluate().Enters;
            }
        });

        Assert.Equal(0, allocated);
        Assert.InRange(enters, 400, 4000);
    }

    internal static long AllocatedWhenWarm(Action tick)
    {
        for (int i = 0; i < 3; i++)
            tick();
        long before = GC.GetAllocatedBytesForCurrentThread();
        tick();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private static long Allocated(
        string space,
        string sourceShape,
        string source,
        string relation,
        string targetShape,
        string target,
        string clauses
    )
    {
        using var world = Build
            .Topo($"space {space} layer a: {sourceShape} layer b: {targetShape} rule R: a {relation} b {clauses}")
            .Start();
        world.Set("a", "1", Wkt.Read(source), floor: 1, ceiling: 5);
        world.Set("b", "2", Wkt.Read(target), floor: 1, ceiling: 5);
        long tests = 0,
            allocated = AllocatedWhenWarm(() => tests = world.Engine.Evaluate(new EvaluationOptions { Full = true }).ExactTests);
        Assert.Equal(1, tests);
        return allocated;
    }
}
