namespace TopologyDsl.Tests.Engine;

public class StepTests
{
    private const string Layers = """
        space planar in m
        layer zones: polygon key integer { limit: number }
        layer roads: line key integer
        layer depots: point key integer { radius: number }
        layer kiosks: point key integer
        layer things: geometry key integer
        layer trucks: point key integer { speed: number }
        rule In: zones contains trucks

        """;

    [Theory]
    [InlineData("zones covers trucks margin 1 m", "fused into the step of trucks: cells over zones", "also serves In")]
    [InlineData("trucks where speed > 90", "fused into the step of trucks", "nothing but the point")]
    [InlineData("trucks within 5 m of kiosks", "fused into the step of trucks", "cells over kiosks")]
    [InlineData("kiosks within depots.radius m of depots", "fused into the step of kiosks", "cells over depots")]
    [InlineData("no roads within 5 m of trucks", "fused into the step of trucks", "cells over roads")]
    [InlineData("kiosks within 5 m of depots", "none", "just one of the two layers moves")]
    [InlineData("trucks within trucks.speed m of kiosks", "none", "the ones that move")]
    [InlineData("trucks within trucks.speed m of roads", "none", "its own distance")]
    [InlineData("trucks as a within 5 m of trucks as b", "none", "one layer")]
    [InlineData("trucks within 5 m of kiosks swept", "none", "paths of both sides")]
    [InlineData("trucks within 5 m of things", "none", "any kind")]
    [InlineData("trucks within 5 m of boundary of zones", "none", "new geometry")]
    [InlineData("trucks intersects roads", "none", "in an area or within a distance")]
    [InlineData("roads crosses zones", "none", "no layer of points")]
    public void A_plan_says_what_was_fused_and_why(string rule, string opening, string reason)
    {
        using var world = Build.Topo($"{Layers}rule R: {rule}").Start();

        string step = world.Engine.GetRules()[1].Plan.Step;

        Assert.StartsWith(opening, step);
        Assert.Contains(reason, step);
    }

    [Fact]
    public void A_layer_with_more_than_64_rules_gets_several_steps()
    {
        var rules = Enumerable.Range(0, 70).Select(limit => $"rule Over{limit}: zones contains trucks where speed > {limit}\n");
        var build = Build.Topo(Layers + string.Concat(rules));
        using var world = build.Start();
        world.Set("zones", 1, Wkt.Box(0, 0, 9, 9));
        world.Set("trucks", 1, Wkt.Read("POINT (1 1)"), new Dictionary<string, object?> { ["speed"] = 67.5 });

        Assert.Contains("struct TopoStepOfTrucks2", build.Generated);
        Assert.Equal(["In", .. Enumerable.Range(0, 68).Select(limit => $"Over{limit}")], world.Evaluate().Select(seen => seen.Rule));
    }

    [Fact]
    public void Removing_a_compiled_rule_leaves_the_rest_of_its_step_running()
    {
        using var world = Build.Topo($"{Layers}rule Near: zones within 2 m of trucks").Start();
        world.Set("zones", 1, Wkt.Box(0, 0, 9, 9));
        world.Set("trucks", 7, Wkt.Read("POINT (1 1)"));
        world.Evaluate();

        world.Engine.RemoveRule(world.Engine.GetRules()[0].Id);
        world.Set("trucks", 7, Wkt.Read("POINT (10 1)"));
        Assert.Empty(world.Evaluate());
        world.Set("trucks", 7, Wkt.Read("POINT (12 1)"));
        Assert.Equal("Near Exit 1 7 Changed", Assert.Single(world.Evaluate()).ToString());
    }

    [Fact]
    public void An_evaluation_runs_only_the_rules_that_read_what_changed()
    {
        using var world = Build.Topo($"{Layers}rule Cut: roads crosses zones rule Shop: kiosks within depots.radius m of depots").Start();
        world.Set("zones", 1, Wkt.Box(0, 0, 9, 9));
        world.Set("kiosks", 1, Wkt.Read("POINT (1 1)"));
        world.Set("trucks", 7, Wkt.Read("POINT (4 4)"));
        world.Evaluate();

        world.Set("trucks", 7, Wkt.Read("POINT (4 4.001)"));

        Assert.Equal(1, world.Engine.Evaluate().RulesRun);
        Assert.Equal(default, world.Engine.Evaluate());
    }

    [Fact]
    public void A_swept_rule_that_sits_out_takes_one_path_from_where_it_last_looked()
    {
        using var world = Build.Topo($"{Layers}rule Through: zones contains trucks swept").Start();
        RuleId[] onlyIn = [world.Engine.GetRules()[0].Id];
        world.Set("zones", 1, Wkt.Box(0, 0, 1000, 1000));
        world.Set("zones", 2, Wkt.Box(2000, 2000, 3000, 3000));
        world.Set("trucks", 7, Wkt.Read("POINT (999 1000.5)"));
        world.Evaluate();

        // Each leg keeps clear of the corner, but the way from the first place to the last cuts it.
        world.Set("trucks", 7, Wkt.Read("POINT (1000.5 1000.5)"));
        world.Evaluate(new() { Rules = onlyIn });
        world.Set("trucks", 7, Wkt.Read("POINT (1000.5 999)"));

        Assert.Equal(["Through Enter 1 7", "Through Exit 1 7 Changed"], world.Evaluate().Select(seen => seen.ToString()));
    }

    [Fact]
    public void A_zone_that_expires_and_is_heard_from_again_takes_its_points_back()
    {
        using var world = Build
            .Topo("space planar layer zones: polygon expire 10 s layer cars: point rule In: zones contains cars")
            .Start();
        var start = DateTimeOffset.UnixEpoch;
        world.Set("zones", "z", Wkt.Box(0, 0, 9, 9), time: start);
        world.Set("cars", "c", Wkt.Read("POINT (1 1)"));
        world.Evaluate(new() { Time = start });

        world.Set("zones", "z", Wkt.Box(0, 0, 9, 9), time: start.AddSeconds(15));

        Assert.Equal(
            ["In Exit z c Expired", "In Enter z c"],
            world.Evaluate(new() { Time = start.AddSeconds(15) }).Select(seen => $"{seen}")
        );
    }

    [Fact]
    public void Buffers_are_filled_with_the_partners_or_left_alone_if_too_short()
    {
        using var world = new Dispatch();
        world.Zones.Set("z", Wkt.Box(0, 0, 9, 9), new(Limit: 10));
        Array.ForEach([5L, 3, 8], key => world.Trucks.Set(key, 1, 1, new(Speed: 0)));
        world.Evaluate();
        List<long> list = [99, 98, 97, 96];
        long[] buffer = [-1, -1, -1, -1];
        string[] zones = new string[1];

        world.InZone.GetTargets("z", list);
        Assert.Equal([5, 3, 8], list);
        Assert.Equal((false, 3), (world.InZone.TryGetTargets("z", buffer.AsSpan(0, 2), out int count), count));
        Assert.Equal([-1, -1, -1, -1], buffer);
        Assert.Equal((true, 3), (world.InZone.TryGetTargets("z", buffer, out count), count));
        Assert.Equal([5, 3, 8, -1], buffer);
        Assert.Equal((true, 1, "z"), (world.InZone.TryGetSources(8, zones, out count), count, zones[0]));
        Assert.Equal((true, 0), (world.InZone.TryGetTargets("nowhere", [], out count), count));
    }

    [Fact]
    public void Serial_ids_are_found_whatever_is_removed_or_added_among_them()
    {
        using var engine = new TopologyEngine(Space.Planar);
        var points = new PointLayer<long>(engine, "points");
        var random = new Random(1);
        var expected = Enumerable.Range(100, 50).ToDictionary(key => (long)key, key => (double)key);
        foreach (var (key, x) in expected)
            points.Set(key, x, 0);

        for (int round = 0; round < 300; round++)
        {
            long key = 160 - random.Next(round / 4 + 1);
            if (expected.Remove(key))
                points.Remove(key);
            else
                points.Set(key, expected[key] = round, 0);
            engine.Evaluate();
            for (long each = 80; each <= 160; each++)
                Assert.Equal(expected.GetValueOrDefault(each, -1), points.Contains(each) ? points.Get(each).Geometry.Coordinate.X : -1);
        }
    }
}
