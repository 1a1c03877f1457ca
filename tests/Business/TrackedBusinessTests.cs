using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Business;

/// <summary>A device's events depend neither on what other devices send nor on whether a snapshot came between.</summary>
public class TrackedBusinessTests
{
    private static readonly Build Rules = Build.Topo(
        """
        topology Case
        space planar
        layer zones: polygon
        layer posts: point
        layer cars:  point tracked reorder 6 s { noise: number }
            ignore when noise > 10
        rule Manned:  zones contains at least 1 posts
        rule Watched: zones contains cars where zones in Manned
        rule Open:    zones contains cars during "00:00-00:02"
        """
    );

    [Fact]
    public void A_moved_zone_meets_fixes_with_its_new_memberships()
    {
        using var world = Start();
        Fix(world, "a", x: 25, time: 200);
        Fix(world, "b", x: 90, time: 200);
        Evaluate(world, 200);
        Evaluate(world, 210);
        Fix(world, "b", x: 91, time: 210);
        Evaluate(world, 210);

        world.Set("zones", "yard", Wkt.Read("POLYGON ((20 0, 30 0, 30 10, 20 10, 20 0))"));

        Assert.Equal(["220 Manned Exit"], Evaluate(world, 220));
    }

    [Fact]
    public void A_repeated_fix_is_held_as_long_as_any_other()
    {
        using var world = Start();
        foreach (int arrival in (int[])[200, 203])
        {
            Fix(world, "a", x: 50, time: 200);
            Evaluate(world, arrival);
        }
        Evaluate(world, 206);

        Fix(world, "a", x: 5, time: 200);

        Assert.Empty(Evaluate(world, 207));
        Assert.Empty(Evaluate(world, 212));
        Assert.Equal(["200 Watched Enter"], Evaluate(world, 213));
    }

    [Fact]
    public void A_window_closes_at_its_own_time_after_a_snapshot_and_an_ignored_fix()
    {
        using var before = Start();
        Fix(before, "a", x: 5, time: 10);
        Evaluate(before, 10);
        Fix(before, "a", x: 5, time: 50, noise: 99);
        Evaluate(before, 50);

        using var after = Rules.Start().LoadedFrom(before);

        Assert.Equal(["120 Open Exit"], Evaluate(after, 300));
    }

    private static Driven Start()
    {
        var world = Rules.Start();
        world.Set("zones", "yard", Wkt.Read("POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))"));
        world.Set("posts", "gate", new Point(1, 1));
        Evaluate(world, 0);
        return world;
    }

    private static void Fix(Driven world, string id, double x, int time, double noise = 0) =>
        world.Set(
            "cars",
            id,
            new Point(x, 5),
            new Dictionary<string, object?> { ["noise"] = noise },
            time: DateTimeOffset.FromUnixTimeSeconds(time)
        );

    private static List<string> Evaluate(Driven world, int time) =>
        world
            .Evaluate(new() { Time = DateTimeOffset.FromUnixTimeSeconds(time) })
            .ConvertAll(seen => $"{seen.Time!.Value.ToUnixTimeSeconds()} {seen.Rule} {seen.Kind}");
}
