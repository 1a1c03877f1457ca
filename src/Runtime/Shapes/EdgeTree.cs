using System.Numerics;
using System.Runtime.CompilerServices;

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
    public const int Fanout = 8;

    /// <summary>A shape with up to this many edges has no boxes: they would add a third to its size, and save it nothing.</summary>
    public const int MostFlatEdges = 16;

    private readonly Box[][] _levels;

    /// <summary>It can be searched after <see cref="FitBoxes"/>.</summary>
    public EdgeTree(Vertex[] vertices, EdgeKind[] kinds)
    {
        Vertices = vertices;
        Kinds = kinds;

        // No edge starts at the last vertex.
        int depth = 0;
        for (int count = vertices.Length - 1; count > (depth == 0 ? MostFlatEdges : Fanout); count = (count + Fanout - 1) / Fanout)
            depth++;
        _levels = depth == 0 ? [] : new Box[depth][];
        for (int level = 0, count = vertices.Length - 1; level < depth; count = _levels[level++].Length)
            _levels[level] = new Box[(count + Fanout - 1) / Fanout];
    }

    public Vertex[] Vertices { get; }

    public EdgeKind[] Kinds { get; }

    public int Depth => _levels.Length;

    private int EdgesPerGroup => _levels.Length == 0 ? MostFlatEdges : Fanout;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FitBoxes()
    {
        var room = default(BoxGroup);
        for (int level = 0; level < _levels.Length; level++)
        {
            var boxes = _levels[level];
            for (int i = 0; i < boxes.Length; i++)
            {
                var union = Box.Empty;
                foreach (ref readonly var box in GroupAt(level - 1, i * Fanout, room))
                    union = union.Union(box);
                boxes[i] = union;
            }
        }
    }

    /// <summary>The boxes under one box of the level above. Level -1 is the edges, whose boxes are worked out in the room given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Box> GroupAt(int level, int first, Span<Box> room)
    {
        if (level >= 0)
            return _levels[level].AsSpan(first, Math.Min(Fanout, _levels[level].Length - first));

        room = room[..Math.Min(EdgesPerGroup, Vertices.Length - 1 - first)];
        for (int i = 0; i < room.Length; i++)
            room[i] = BoxOf(first + i);
        return room;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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
        uint wanted = level < 0 ? WantedEdges(ref visitor, first) : WantedBoxes(ref visitor, level, first);
        for (; wanted != 0; wanted &= wanted - 1)
        {
            int i = first + BitOperations.TrailingZeroCount(wanted);
            if (level < 0 ? visitor.Visit(i) : Search(ref visitor, level - 1, i * Fanout))
                return true;
        }

        return false;
    }

    /// <summary>As bits, since a branch on each answer would be mispredicted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint WantedEdges<TVisitor>(ref TVisitor visitor, int first)
        where TVisitor : struct, IEdgeVisitor
    {
        var (vertices, kinds, wanted) = (Vertices, Kinds, 0u);
        for (int edge = first, end = Math.Min(first + EdgesPerGroup, vertices.Length - 1); edge < end; edge++)
        {
            bool isWanted = kinds[edge] != EdgeKind.None & visitor.Wants(Box.Around(vertices[edge], vertices[edge + 1]));
            wanted |= (isWanted ? 1u : 0) << (edge - first);
        }

        return wanted;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint WantedBoxes<TVisitor>(ref TVisitor visitor, int level, int first)
        where TVisitor : struct, IEdgeVisitor
    {
        var (boxes, wanted) = (_levels[level], 0u);
        for (int i = first, end = Math.Min(first + Fanout, boxes.Length); i < end; i++)
            wanted |= (visitor.Wants(boxes[i]) ? 1u : 0) << (i - first);
        return wanted;
    }

    private bool SearchNearestFirst<TVisitor>(ref TVisitor visitor, int level, int first)
        where TVisitor : struct, INearestEdgeVisitor
    {
        int count = Math.Min(EdgesPerGroup, (level < 0 ? Vertices.Length : _levels[level].Length) - first);
        Span<double> bounds = stackalloc double[MostFlatEdges];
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
