using System.Numerics;
using System.Runtime.CompilerServices;

namespace TopologyDsl.Shapes;

/// <summary>Visits each pair of one shape's edges whose boxes meet, once, with the earlier edge first.</summary>
internal struct EdgeSelfJoin<TVisitor>(Shape shape, TVisitor visitor)
    where TVisitor : struct, IEdgePairVisitor
{
    private const int Fanout = EdgeTree.Fanout;

    private readonly EdgeTree _tree = shape.Edges;

    [System.Diagnostics.CodeAnalysis.SuppressMessage(
        "Style",
        "IDE0044",
        Justification = "A readonly visitor would be copied for each call."
    )]
    private TVisitor _visitor = visitor;

    /// <summary>Edges that follow one another are left out.</summary>
    /// <returns>True if the visitor ended the search.</returns>
    public bool Run() => Within(_tree.Depth - 1, first: 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Within(int level, int first)
    {
        Span<Box> room = stackalloc Box[EdgeTree.MostFlatEdges];
        var boxes = _tree.GroupAt(level, first, room);
        int skipped = level < 0 ? 2 : 1;
        for (int i = 0; i < boxes.Length; i++)
        {
            if (level >= 0 && Within(level - 1, (first + i) * Fanout))
                return true;
            for (int j = i + skipped; j < boxes.Length; j++)
            {
                if (boxes[i].Meets(boxes[j]) && Descend(level, first + i, first + j, boxes[i].Intersection(boxes[j])))
                    return true;
            }
        }
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Descend(int level, int earlier, int later, in Box shared)
    {
        if (level < 0)
            return later - earlier > 1 && _visitor.Visit(shape, earlier, shape, later);

        var roomOfEarlier = default(BoxGroup);
        var roomOfLater = default(BoxGroup);
        var firsts = _tree.GroupAt(level - 1, earlier * Fanout, roomOfEarlier);
        var seconds = _tree.GroupAt(level - 1, later * Fanout, roomOfLater);
        uint wantedSeconds = Meeting(seconds, shared);
        for (uint wantedFirsts = Meeting(firsts, shared); wantedFirsts != 0; wantedFirsts &= wantedFirsts - 1)
        {
            int i = BitOperations.TrailingZeroCount(wantedFirsts);
            for (uint left = wantedSeconds; left != 0; left &= left - 1)
            {
                int j = BitOperations.TrailingZeroCount(left);
                if (
                    firsts[i].Meets(seconds[j])
                    && Descend(level - 1, earlier * Fanout + i, later * Fanout + j, firsts[i].Intersection(seconds[j]))
                )
                {
                    return true;
                }
            }
        }
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Meeting(ReadOnlySpan<Box> boxes, in Box box)
    {
        uint meeting = 0;
        for (int i = 0; i < boxes.Length; i++)
            meeting |= (boxes[i].Meets(box) ? 1u : 0) << i;
        return meeting;
    }
}

/// <summary>Room for the boxes of the edges under one box of an <see cref="EdgeTree"/>.</summary>
[InlineArray(EdgeTree.Fanout)]
internal struct BoxGroup
{
    private Box _first;
}
