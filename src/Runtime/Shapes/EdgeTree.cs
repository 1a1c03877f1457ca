namespace TopologyDsl.Shapes;

/// <summary>What the edge that starts at a vertex belongs to.</summary>
internal enum EdgeKind : byte
{
    /// <summary>The vertex ends its chain, so no edge starts here.</summary>
    None,

    /// <summary>A point, stored as an edge of no length so that searches need no second path.</summary>
    Point,
    Line,
    Ring,
}

internal interface IEdgeVisitor
{
    bool Wants(in Box box);

    /// <returns>True to end the search.</returns>
    bool Visit(int edge);
}

internal interface INearestEdgeVisitor
{
    /// <summary>Boxes whose bound is above this are skipped. It may shrink during the search.</summary>
    double Cutoff { get; }

    double Bound(in Box box);

    /// <returns>True to end the search.</returns>
    bool Visit(int edge);
}

/// <summary>
/// A shape's edges, with boxes over runs of 8, 64, 512… of them. Consecutive edges lie close together, so the tree
/// needs no sorting and no pointers, and adds 5 bytes to each 16-byte vertex.
/// </summary>
internal readonly struct EdgeTree
{
    private const int Fanout = 8;

    private readonly Box[][] _levels;

    public EdgeTree(Vertex[] vertices, EdgeKind[] kinds)
    {
        Vertices = vertices;
        Kinds = kinds;

        // No edge starts at the last vertex.
        int depth = 0;
        for (int count = vertices.Length - 1; count > Fanout; count = (count + Fanout - 1) / Fanout)
            depth++;
        _levels = depth == 0 ? [] : new Box[depth][];
        for (int level = 0, count = vertices.Length - 1; level < depth; count = _levels[level++].Length)
        {
            var boxes = _levels[level] = new Box[(count + Fanout - 1) / Fanout];
            boxes.AsSpan().Fill(Box.Empty);
            for (int i = 0; i < count; i++)
                boxes[i / Fanout] = boxes[i / Fanout].Union(level > 0 ? _levels[level - 1][i] : BoxOf(i));
        }
    }

    public Vertex[] Vertices { get; }

    public EdgeKind[] Kinds { get; }

    public Box BoxOf(int edge) => Kinds[edge] == EdgeKind.None ? Box.Empty : Box.Around(Vertices[edge], Vertices[edge + 1]);

    /// <returns>True if the visitor ended the search.</returns>
    public bool Search<TVisitor>(ref TVisitor visitor)
        where TVisitor : struct, IEdgeVisitor => Search(ref visitor, _levels.Length - 1, 0);

    /// <returns>True if the visitor ended the search.</returns>
    public bool SearchNearestFirst<TVisitor>(ref TVisitor visitor)
        where TVisitor : struct, INearestEdgeVisitor => SearchNearestFirst(ref visitor, _levels.Length - 1, 0);

    private bool Search<TVisitor>(ref TVisitor visitor, int level, int first)
        where TVisitor : struct, IEdgeVisitor
    {
        if (level < 0)
        {
            for (int edge = first, end = Math.Min(first + Fanout, Vertices.Length); edge < end; edge++)
            {
                if (Kinds[edge] != EdgeKind.None && visitor.Wants(Box.Around(Vertices[edge], Vertices[edge + 1])) && visitor.Visit(edge))
                    return true;
            }

            return false;
        }

        var boxes = _levels[level];
        for (int i = first, end = Math.Min(first + Fanout, boxes.Length); i < end; i++)
        {
            if (visitor.Wants(boxes[i]) && Search(ref visitor, level - 1, i * Fanout))
                return true;
        }

        return false;
    }

    private bool SearchNearestFirst<TVisitor>(ref TVisitor visitor, int level, int first)
        where TVisitor : struct, INearestEdgeVisitor
    {
        int count = Math.Min(Fanout, (level < 0 ? Vertices.Length : _levels[level].Length) - first);
        Span<double> bounds = stackalloc double[Fanout];
        for (int i = 0; i < count; i++)
        {
            var box = level < 0 ? BoxOf(first + i) : _levels[level][first + i];
            bounds[i] = box.IsEmpty ? double.PositiveInfinity : visitor.Bound(box);
        }

        for (int round = 0; round < count; round++)
        {
            int nearest = 0;
            for (int i = 1; i < count; i++)
                nearest = bounds[i] < bounds[nearest] ? i : nearest;
            if (bounds[nearest] > visitor.Cutoff || double.IsPositiveInfinity(bounds[nearest]))
                break;

            bounds[nearest] = double.PositiveInfinity;
            if (level < 0 ? visitor.Visit(first + nearest) : SearchNearestFirst(ref visitor, level - 1, (first + nearest) * Fanout))
                return true;
        }

        return false;
    }
}
