using NetTopologySuite.Geometries;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>Spikes and repeated vertices, in a geometry as it was given. A repair would remove both.</summary>
internal static class CornerFaults
{
    public static IEnumerable<Coordinate> Spikes(Geometry geometry, double degrees, bool isGeographic)
    {
        foreach (var chain in Chains.Of(geometry).Select(Chains.WithoutRepeats))
        {
            bool isClosed = chain.Length > 2 && Globe.SamePlace(chain[0].ToVertex(), chain[^1].ToVertex(), isGeographic);
            for (int i = isClosed ? 0 : 1; i < chain.Length - 1; i++)
            {
                var back = Offset(chain[i], i == 0 ? chain[^2] : chain[i - 1], isGeographic);
                var ahead = Offset(chain[i], chain[i + 1], isGeographic);
                double angle = Math.Atan2(Math.Abs(back.X * ahead.Y - back.Y * ahead.X), back.X * ahead.X + back.Y * ahead.Y);
                if (back != default && ahead != default && angle < degrees * Globe.Radians)
                    yield return chain[i];
            }
        }
    }

    /// <param name="geometry">The feature.</param>
    /// <param name="tolerance">Vertices this near count as equal.</param>
    /// <param name="isGeographic">Whether it lies on the globe.</param>
    /// <param name="hasHeights">Whether two vertices above one another differ.</param>
    public static IEnumerable<Coordinate> Repeats(Geometry geometry, double tolerance, bool isGeographic, bool hasHeights)
    {
        foreach (var chain in Chains.Of(geometry))
        {
            for (int i = 1; i < chain.Length; i++)
            {
                double across = StraightDistance.Between(default, Offset(chain[i - 1], chain[i], isGeographic));
                if (across <= tolerance && (!hasHeights || Math.Abs(chain[i].Z - chain[i - 1].Z) <= tolerance))
                    yield return chain[i];
            }
        }
    }

    /// <summary>In the unit of the space, on the plane that touches the globe at the first.</summary>
    private static Vertex Offset(Coordinate from, Coordinate to, bool isGeographic)
    {
        var scale = LocalPlane.ScaleAt(from.Y, isGeographic);
        double east = to.X - from.X;
        if (isGeographic && Math.Abs(east) is > 180 and not 360)
            east = Math.IEEERemainder(east, 360);
        return new(east * scale.X, (to.Y - from.Y) * scale.Y);
    }
}
