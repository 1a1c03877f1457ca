using System.Globalization;
using NetTopologySuite.Geometries;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>Ids for gaps, faces and nodes. They come from the place itself, so every run agrees on them whatever its history.</summary>
internal static class DerivedIds
{
    public static string OfNode(Vertex place) => string.Create(CultureInfo.InvariantCulture, $"{place.X + 0.0} {place.Y + 0.0}");

    /// <summary>
    /// From the area's extent and centroid, rounded, so that an extra vertex along an edge or a last-bit difference does not matter.
    /// </summary>
    public static string OfArea(string kind, Geometry area)
    {
        var (box, centre) = (area.EnvelopeInternal, area.Centroid);
        double magnitude = Math.Max(Math.Abs(centre.X), Math.Abs(centre.Y)) + box.Diameter;
        double step = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(box.Diameter * 1.37e-5, magnitude * 1.37e-11))));
        ulong hash = 14695981039346656037;
        foreach (double value in (ReadOnlySpan<double>)[box.MinX, box.MinY, box.MaxX, box.MaxY, centre.X, centre.Y])
        {
            // The odd offset keeps round coordinates away from the rounding's own edges.
            hash = (hash ^ (ulong)BitConverter.DoubleToInt64Bits(Math.Floor(value / step + 0.318309886) * step + 0.0)) * 0x9E3779B97F4A7C15;
            hash ^= hash >> 32;
        }

        return string.Create(CultureInfo.InvariantCulture, $"{kind}-{hash:x16}");
    }
}
