using NetTopologySuite.Geometries;
using TopologyDsl.Kernels;

namespace TopologyDsl.Shapes;

/// <summary>
/// A short cut for the commonest shapes: one flat line or one simple ring, with no repeated vertex, clear of the antimeridian.
/// It copies straight into the kernels' arrays. Anything in doubt is left to <see cref="ShapeFactory"/>, which also words the errors.
/// </summary>
internal static class PlainShapes
{
    private const int MostSharedKinds = 64,
        MostPairedEdges = 24;

    private static readonly EdgeKind[]?[] SharedKinds = new EdgeKind[2 * MostSharedKinds][];

    public static Shape? TryCreate(Geometry geometry, ShapeKind kind, Space space)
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
        if (
            chain is null
            || chain.NumPoints < (edgeKind == EdgeKind.Ring ? 4 : 2)
            || Copy(chain.CoordinateSequence, space, out var box) is not { } vertices
        )
        {
            return null;
        }

        bool isClosed = vertices[0] == vertices[^1],
            isGeographic = space == Space.Geographic;
        if (isGeographic && (box.MinX <= -180 || box.MaxX >= 180 || box.Width > 180 || box.MinY == -90 || box.MaxY == 90))
            return null;
        var shape = new Shape(new EdgeTree(vertices, KindsOf(edgeKind, vertices.Length)), box, isGeographic)
        {
            Ends = edgeKind == EdgeKind.Line ? LineEnds.Of(vertices[0], vertices[^1]) : LineEnds.None,
            Given = new(PartCount: 1, IsClosed: isClosed && edgeKind == EdgeKind.Line, Fault: null, Unrepaired: null),
        };
        return edgeKind == EdgeKind.Line || (isClosed && IsSimple(shape)) ? shape : null;
    }

    public static ShapeParts PartsOf(Shape plain)
    {
        var coordinates = Array.ConvertAll(plain.Edges.Vertices, vertex => new Coordinate(vertex.X, vertex.Y));
        return plain.Dimension == 2
            ? new() { Areas = { ShapeParts.Factory.CreatePolygon(coordinates) } }
            : new() { Lines = { coordinates } };
    }

    private static Vertex[]? Copy(CoordinateSequence sequence, Space space, out Box box)
    {
        var (vertices, bounds) = (new Vertex[sequence.Count], box = Box.Empty);
        for (int i = 0; i < vertices.Length; i++)
        {
            var vertex = vertices[i] = new(sequence.GetX(i) + 0.0, sequence.GetY(i) + 0.0);
            if (CoordinateRange.Fault(vertex.X, vertex.Y, space) is not null || (i > 0 && vertex == vertices[i - 1]))
                return null;
            bounds = bounds.Union(Box.Around(vertex));
        }

        box = bounds;
        return vertices;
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
        if (edges == 3)
            return Orientation.Of(ring[0], ring[1], ring[2]) != 0;
        var contact = new SelfContact(edges);
        if (edges > MostPairedEdges)
            return !EdgePairs.Search(ring, ring, ref contact);

        Span<Box> boxes = stackalloc Box[edges];
        for (int edge = 0; edge < edges; edge++)
        {
            var box = boxes[edge] = Box.Around(ring[edge], ring[edge + 1]);
            for (int earlier = edge == edges - 1 ? 1 : 0; earlier < edge - 1; earlier++)
            {
                ref readonly var other = ref boxes[earlier];
                if (
                    box.MinX <= other.MaxX & other.MinX <= box.MaxX & box.MinY <= other.MaxY & other.MinY <= box.MaxY
                    && contact.Visit(ring, earlier, ring, edge)
                )
                {
                    return false;
                }
            }
        }

        return true;
    }

    private readonly struct SelfContact(int edges) : IEdgePairVisitor
    {
        public bool Visit(Shape a, int edgeOfA, Shape b, int edgeOfB) =>
            edgeOfB - edgeOfA > 1
            && edgeOfB - edgeOfA < edges - 1
            && Segments.ContactOf(a[edgeOfA], a[edgeOfA + 1], b[edgeOfB], b[edgeOfB + 1]) != Contact.None;
    }
}
