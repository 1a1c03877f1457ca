using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Index.HPRtree;

namespace TopologyDsl.Hosting;

/// <summary>
/// Bounds the work that one shape may cause. Its vertices do not say it all: long edges that lie close together defeat every index, and a
/// star of 20,000 points would hold the writer for half a minute.
/// </summary>
internal static class ShapeLimits
{
    /// <exception cref="BadEditException">It is past a limit.</exception>
    public static void Check(object key, Geometry geometry, ServerOptions options)
    {
        int vertices = geometry.NumPoints;
        if (vertices > options.MaxVertices)
            throw Past(key, $"has {vertices:N0} vertices, and the limit is {options.MaxVertices:N0}");

        // So few edges cannot make that many pairs.
        if ((long)vertices * vertices / 2 > options.MaxCrowding && IsCrowded(geometry, options.MaxCrowding))
            throw Past(key, $"has more than {options.MaxCrowding:N0} pairs of edges that lie closer together than they are long");
    }

    private static BadEditException Past(object key, FormattableString limit) =>
        new($"'{key}' {FormattableString.Invariant(limit)}. Simplify or split it", status: 413);

    /// <summary>It stops counting at the limit, and so is quick even where the answer would be billions.</summary>
    private static bool IsCrowded(Geometry geometry, long mostPairs)
    {
        Envelope[] reaches = [.. LinearComponentExtracter.GetLines(geometry).SelectMany(line => ReachesOf(line.Coordinates))];
        var tree = new HPRtree<Envelope>();
        Array.ForEach(reaches, reach => tree.Insert(reach, reach));

        // Each edge meets itself and its two neighbours, and each other pair is met twice.
        long met = -3L * reaches.Length;
        return Array.Exists(reaches, reach => (met += tree.Query(reach).Count) > 2 * mostPairs);
    }

    /// <summary>The square round each edge, so that the direction of the edges makes no difference.</summary>
    private static IEnumerable<Envelope> ReachesOf(Coordinate[] chain) => chain.Zip(chain.Skip(1), (from, to) =>
        {
            var box = new Envelope(from, to);
            box.ExpandBy((box.MaxExtent - box.Width) / 2, (box.MaxExtent - box.Height) / 2);
            return box;
        });
}
