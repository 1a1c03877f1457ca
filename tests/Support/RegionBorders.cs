using NetTopologySuite.Geometries;
using TopologyDsl.Features;

namespace TopologyDsl.Tests;

/// <summary>Finds the borders of the safe regions that an engine really has.</summary>
internal static class RegionBorders
{
    /// <returns>The last place inside the point's region in some direction, or the first outside it; null if it has none.</returns>
    public static Coordinate? Find(Layer points, long key, Coordinate from, Random random, double furthest = 2)
    {
        int slot = ((KeyedStore<long>)points.Store).Find(key);
        double[] x = new double[slot + 1];
        double[] y = new double[slot + 1];
        var (north, east) = Math.SinCos(random.Next(8) * Math.PI / 4);
        if (!IsInside(0) || IsInside(furthest))
            return null;

        double inside = 0;
        double outside = furthest;
        for (int round = 0; round < 60; round++)
        {
            double middle = (inside + outside) / 2;
            (IsInside(middle) ? ref inside : ref outside) = middle;
        }
        double chosen = random.Next(3) > 0 ? inside : outside;
        return new(from.X + east * chosen, from.Y + north * chosen);

        bool IsInside(double along)
        {
            x[slot] = from.X + east * along;
            y[slot] = from.Y + north * along;
            return points.Indexes.Whereabouts.Regions.EscapedPlainly(slot >> 6, 1UL << slot, x, y) == 0;
        }
    }
}
