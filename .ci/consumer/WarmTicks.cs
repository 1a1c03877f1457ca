using NetTopologySuite.Geometries;
using TopologyDsl;

/// <summary>The native runtime's libraries allocate in places where the JIT's do not, so the promise is checked here too.</summary>
internal static class WarmTicks
{
    public static long AllocatedBytes()
    {
        using var engine = new TopologyEngine(Space.Planar);
        var (zones, points) = (new PolygonLayer<int>(engine, "zones"), new PointLayer<int>(engine, "points"));
        for (int zone = 0; zone < 10; zone++)
            zones.Set(zone, new Point(3 * zone, 10).Buffer(9));
        engine.AddRule(new(zones, Relation.Contains, points) { Linger = TimeSpan.FromSeconds(2), Swept = true });
        engine.AddDistanceRule("Near", points, points, Distance.Of(4, LengthUnit.None));

        long before = 0;
        for (int tick = 0; tick < 200; tick++)
        {
            before = tick == 100 ? GC.GetAllocatedBytesForCurrentThread() : before;
            for (int point = 0; point < 100; point++)
                points.Set(point, point * (tick % 5 + 3) % 31, point % 19);
            engine.Evaluate(DateTimeOffset.UnixEpoch.AddSeconds(tick));
        }

        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
