using System.Runtime.CompilerServices;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Implementation;

namespace TopologyDsl.Shapes;

/// <summary>
/// A short cut for the commonest shapes: one flat line or one simple ring, with no repeated vertex, clear of the antimeridian.
/// It copies straight into the kernels' arrays. Anything in doubt is left to <see cref="ShapeFactory"/>, which also words the errors.
/// </summary>
internal static class PlainShapes
{
    private const int MostSharedKinds = 64;

    private static readonly EdgeKind[]?[] SharedKinds = new EdgeKind[2 * MostSharedKinds][];

    public static Shape? TryCreate(Geometry geometry, ShapeKind kind, Space space, SpareShapes? spares = null)
    {
        var (chain, edgeKind) = geometry switch
        {
            Polygon { NumInteriorRings: 0 } polygon when kind is ShapeKind.Polygon or ShapeKind.Volume or ShapeKind.Geometry => (
                polygon.Shell,
                EdgeKind.Ring
            ),
            LineString line and not LinearRing when kind is ShapeKind.Line or ShapeKind.Geometry => (line, EdgeKind.Line),
            _ => (null, EdgeKind.None),
        };
        if (chain?.CoordinateSequence is not { Count: var count } sequence || count < (edgeKind == EdgeKind.Ring ? 4 : 2))
            return null;

        bool isGeographic = space == Space.Geographic;
        var shape = spares?.Take(edgeKind, count) ?? new Shape(new EdgeTree(new Vertex[count], KindsOf(edgeKind, count)), isGeographic);
        var box = Copy(sequence, shape.Edges.Vertices, space);
        if (box.IsEmpty)
            return null;
        shape.FitPlain(box);
        return edgeKind == EdgeKind.Line || (shape[0] == shape[count - 1] && IsSimple(shape)) ? shape : null;
    }

    public static ShapeParts PartsOf(Shape plain)
    {
        var coordinates = Array.ConvertAll(plain.Edges.Vertices, vertex => new Coordinate(vertex.X, vertex.Y));
        return plain.Dimension == 2
            ? new() { Areas = { ShapeParts.Factory.CreatePolygon(coordinates) } }
            : new() { Lines = { coordinates } };
    }

    /// <returns>Their box, or an empty one if any vertex is bad or repeated, or they may meet the antimeridian or a pole.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Box Copy(CoordinateSequence sequence, Span<Vertex> vertices, Space space)
    {
        // The usual sequences hand out their own arrays, which spares two virtual calls for each vertex.
        var array = sequence.GetType() == typeof(CoordinateArraySequence) ? sequence.ToCoordinateArray() : null;
        double[]? packed = sequence is PackedDoubleCoordinateSequence { Dimension: 2 } flat ? flat.GetRawCoordinates() : null;
        var box = Box.Empty;
        for (int i = 0; i < vertices.Length; i++)
        {
            var (x, y) =
                packed is not null ? (packed[2 * i], packed[2 * i + 1])
                : array is not null ? (array[i].X, array[i].Y)
                : (sequence.GetX(i), sequence.GetY(i));
            var vertex = vertices[i] = new(x + 0.0, y + 0.0);
            if (CoordinateRange.Fault(vertex.X, vertex.Y, space) is not null || (i > 0 && vertex == vertices[i - 1]))
                return Box.Empty;
            box = box.Union(Box.Around(vertex));
        }

        bool mayWrap = box.MinX <= -180 || box.MaxX >= 180 || box.Width > 180 || box.MinY == -90 || box.MaxY == 90;
        return mayWrap && space == Space.Geographic ? Box.Empty : box;
    }

    private static EdgeKind[] KindsOf(EdgeKind kind, int vertices)
    {
        return vertices < MostSharedKinds ? SharedKinds[2 * vertices + (kind == EdgeKind.Ring ? 1 : 0)] ??= Make() : Make();

        EdgeKind[] Make()
        {
            var kinds = new EdgeKind[vertices];
            kinds.AsSpan(0, vertices - 1).Fill(kind);
            return kinds;
        }
    }

    /// <summary>With four edges or more, neighbours that fold back on each other always put a vertex on a third edge.</summary>
    private static bool IsSimple(Shape ring)
    {
        int edges = ring.Edges.Vertices.Length - 1;
        return edges == 3 ? Orientation.Of(ring[0], ring[1], ring[2]) != 0 : !new EdgeSelfJoin<SelfContact>(ring, new(edges)).Run();
    }

    private readonly struct SelfContact(int edges) : IEdgePairVisitor
    {
        public bool Visit(Shape a, int edgeOfA, Shape b, int edgeOfB) =>
            edgeOfB - edgeOfA < edges - 1 && Segments.ContactOf(a[edgeOfA], a[edgeOfA + 1], b[edgeOfB], b[edgeOfB + 1]) != Contact.None;
    }
}
