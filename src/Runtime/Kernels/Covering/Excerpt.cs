using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>The part of a large area that lies round a small shape, so that an overlay of the two costs only what is near.</summary>
internal static class Excerpt
{
    private const int LeastVertices = 512;

    /// <returns>A shape that is exactly the same as the large one in and next to the small one's box; the large one if none would pay.</returns>
    public static Shape Of(Shape large, Shape small)
    {
        int vertices = large.Edges.Vertices.Length;
        bool pays = large is { Dimension: 2, IsCollection: false } && vertices > Math.Max(LeastVertices, 8 * small.Edges.Vertices.Length);
        if (!pays || small.IsEmpty)
            return large;

        // Cutting rounds an edge, so the window takes in the whole of each edge that matters.
        var edges = new Buffer<int>();
        var window = small.Box;
        foreach (int edge in EdgesInBox.Find(large, small.Box, edges))
            window = window.Union(large.Edges.BoxOf(edge));
        double margin = 0.0137 * (window.Width + window.Height) + 1e-9 * (1 + window.Magnitude);
        window = window.Grown(margin, margin);
        if (EdgesInBox.Find(large, window, edges).Length > vertices / 8)
            return large;

        var balance = new EdgeBalance();
        balance.Add(large, window);
        var frame = window.ToGeometry();
        var faces = Faces.Between([frame.Coordinates, .. Faces.LinesOf(balance.Remainder())]);
        faces.RemoveAll(face =>
            !frame.EnvelopeInternal.Covers(face.EnvelopeInternal) || PointLocator.LocateOnPlane(Faces.PointIn(face), large) != Part.Interior
        );
        return ShapeFactory.Create(
            faces.Count == 0 ? new() : new ShapeParts { Areas = { ShapeParts.Combine(faces) } },
            isGeographic: false
        );
    }
}
