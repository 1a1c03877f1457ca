using NetTopologySuite.Geometries;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>
/// Snaps two shapes together in their own coordinates. Vertices move onto the other's nearest vertex, and those that are then still
/// near one of its edges are put into that edge. Whatever the two share already stays as it is.
/// </summary>
internal sealed class Snapper(double tolerance, bool isGeographic)
{
    private readonly Buffer<int> _edges = new();

    /// <summary>The results may be invalid. One that needed no change is the shape that was given.</summary>
    public (Shape First, Shape Second) Snap(Shape first, Shape second)
    {
        first = MovedOnto(first, second);
        second = MovedOnto(second, first);
        return (WithVerticesOf(first, second), WithVerticesOf(second, first));
    }

    private static Shape Rebuilt(Shape shape, Func<Coordinate[], Coordinate[]> change)
    {
        var parts = new ShapeParts();
        parts.Points.AddRange(shape.Parts.Points.Select(point => change([point])[0]));
        parts.Lines.AddRange(
            shape.Parts.Lines.Select(line => change(Array.ConvertAll(line, vertex => new Coordinate(vertex.X, vertex.Y))))
        );
        parts.Areas.AddRange(shape.Parts.Areas.Select(area => Chains.Map(area, change)));
        return new(parts, isGeographic: false);
    }

    private Shape MovedOnto(Shape shape, Shape other)
    {
        Dictionary<Vertex, Vertex> moves = [];
        foreach (var vertex in VerticesNear(shape, other))
        {
            if (FindNearest(vertex, other).Vertex is { } nearest && nearest != vertex)
                moves[vertex] = nearest;
        }
        return moves.Count == 0 ? shape : Rebuilt(shape, chain => Array.ConvertAll(chain, Moved));

        Coordinate Moved(Coordinate place) => moves.GetValueOrDefault(place.ToVertex(), place.ToVertex()).ToCoordinate();
    }

    private Shape WithVerticesOf(Shape shape, Shape other)
    {
        var insertions = (
            from vertex in VerticesNear(other, shape)
            let nearest = FindNearest(vertex, shape)
            where nearest is { Vertex: null, Edge: >= 0 }
            select (Edge: (shape[nearest.Edge], shape[nearest.Edge + 1]), Vertex: vertex)
        ).ToLookup(insertion => insertion.Edge, insertion => insertion.Vertex);
        return insertions.Count == 0
            ? shape
            : Rebuilt(shape, chain => [chain[0], .. chain.Zip(chain.Skip(1), Filled).SelectMany(run => run)]);

        IEnumerable<Coordinate> Filled(Coordinate from, Coordinate to) =>
            insertions[(from.ToVertex(), to.ToVertex())]
                .OrderBy(vertex => (vertex.X - from.X) * (to.X - from.X) + (vertex.Y - from.Y) * (to.Y - from.Y))
                .Select(Chains.ToCoordinate)
                .Append(to);
    }

    private HashSet<Vertex> VerticesNear(Shape shape, Shape other)
    {
        HashSet<Vertex> vertices = [];
        foreach (int edge in EdgesInBox.Find(shape, Grown(other.Box), _edges))
        {
            vertices.Add(shape[edge]);
            vertices.Add(shape[edge + 1]);
        }
        return vertices;
    }

    private Box Grown(in Box box) => LocalPlane.Grow(box, tolerance, isGeographic);

    /// <returns>The nearest vertex and the nearest edge within the tolerance; null and -1 if there are none.</returns>
    private (Vertex? Vertex, int Edge) FindNearest(Vertex point, Shape shape)
    {
        var scale = LocalPlane.ScaleAt(point.Y, isGeographic);
        (double Distance, Vertex? Place) vertex = (Math.BitIncrement(tolerance), null);
        (double Distance, int Number) edge = (Math.BitIncrement(tolerance), -1);
        foreach (int each in EdgesInBox.Find(shape, Grown(Box.Around(point)), _edges))
        {
            if (StraightDistance.ToSegment(default, Seen(shape[each]), Seen(shape[each + 1])) is var toEdge && toEdge < edge.Distance)
                edge = (toEdge, each);
            foreach (var end in (ReadOnlySpan<Vertex>)[shape[each], shape[each + 1]])
            {
                if (StraightDistance.Between(default, Seen(end)) is var toEnd && toEnd < vertex.Distance)
                    vertex = (toEnd, end);
            }
        }
        return (vertex.Place, edge.Number);

        Vertex Seen(Vertex other) => new((other.X - point.X) * scale.X, (other.Y - point.Y) * scale.Y);
    }
}
