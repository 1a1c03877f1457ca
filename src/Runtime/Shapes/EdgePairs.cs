using System.Runtime.CompilerServices;

namespace TopologyDsl.Shapes;

internal interface IEdgePairVisitor
{
    /// <returns>True to end the search.</returns>
    bool Visit(Shape a, int edgeOfA, Shape b, int edgeOfB);
}

/// <summary>Visits the pairs of edges, one from each shape, whose boxes meet.</summary>
internal static class EdgePairs
{
    /// <summary>Walks the first shape's edges and searches the second's tree for each, so pass the smaller first.</summary>
    /// <returns>True if the visitor ended the search.</returns>
    public static bool Search<TVisitor>(Shape a, Shape b, ref TVisitor visitor)
        where TVisitor : struct, IEdgePairVisitor
    {
        // A small shape usually lies clear of all of a large one's edges, which one search shows.
        if (!AnyEdgeMeets(b, a.Box))
            return false;

        var outer = new Outer<TVisitor>(a, b, visitor);
        bool ended = a.Edges.Search(ref outer);
        visitor = outer.Inner.Visitor;
        return ended;
    }

    /// <summary>Whether the box of any edge meets this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AnyEdgeMeets(Shape shape, in Box box)
    {
        var near = new AnyEdgeIn(box);
        return shape.Edges.Search(ref near);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Shape, Shape) SmallerFirst(Shape a, Shape b) => a.Edges.Vertices.Length <= b.Edges.Vertices.Length ? (a, b) : (b, a);

    private readonly struct AnyEdgeIn(Box wanted) : IEdgeVisitor
    {
        public bool Wants(in Box box) => box.Meets(wanted);

        public bool Visit(int edge) => true;
    }

    private struct Outer<TVisitor>(Shape a, Shape b, TVisitor visitor) : IEdgeVisitor
        where TVisitor : struct, IEdgePairVisitor
    {
        public Inner<TVisitor> Inner = new()
        {
            A = a,
            B = b,
            Visitor = visitor,
        };

        public readonly bool Wants(in Box box) => box.Meets(Inner.B.Box);

        public bool Visit(int edge)
        {
            (Inner.EdgeOfA, Inner.BoxOfEdge) = (edge, Inner.A.Edges.BoxOf(edge));
            return Inner.B.Edges.Search(ref Inner);
        }
    }

    private struct Inner<TVisitor> : IEdgeVisitor
        where TVisitor : struct, IEdgePairVisitor
    {
        public Shape A,
            B;
        public TVisitor Visitor;
        public int EdgeOfA;
        public Box BoxOfEdge;

        public readonly bool Wants(in Box box) => box.Meets(BoxOfEdge);

        public bool Visit(int edge) => Visitor.Visit(A, EdgeOfA, B, edge);
    }
}
