using System.Numerics;

namespace TopologyDsl.Tests.Time;

public class ConvoyTests
{
    [Fact]
    public void Ships_that_travel_together_miss_no_pass_that_a_plain_search_finds()
    {
        using var world = Build.Topo("space planar layer ships: point key integer rule Near: ships within 3 of ships swept").Start();
        var random = new Random(1);
        long[] keys = [.. Enumerable.Range(0, 200).Select(key => (long)key)];
        var before = Array.ConvertAll(keys, _ => new Vector2(random.Next(300), random.Next(300)));
        Move(before);
        int passes = 0;
        for (int step = 0; step < 10; step++)
        {
            // One in ten lies at anchor, in the way of the rest.
            var now = before.Select(at => random.Next(10) == 0 ? at : at + new Vector2(100 + random.Next(30), random.Next(30))).ToArray();
            var expected = (
                from a in keys
                from b in keys
                where a < b && (before[a] - before[b]).Length() > 3 && Closest(before[a] - before[b], now[a] - now[b]) < 2.999
                select $"{a} {b}"
            ).ToHashSet();

            var entered = Move(now).Where(seen => seen.Kind == TransitionKind.Enter).Select(seen => $"{seen.Source} {seen.Target}");

            Assert.Superset(expected, entered.ToHashSet());
            passes += expected.Count;
            before = now;
        }
        Assert.InRange(passes, 100, 10_000);

        List<Seen> Move(Vector2[] places)
        {
            foreach (long key in keys)
                world.Set("ships", key, new NetTopologySuite.Geometries.Point(places[key].X, places[key].Y));
            return world.Evaluate();
        }
    }

    private static float Closest(Vector2 from, Vector2 to) =>
        from == to
            ? from.Length()
            : Vector2.Lerp(from, to, Math.Clamp(-Vector2.Dot(from, to - from) / (to - from).LengthSquared(), 0, 1)).Length();
}
