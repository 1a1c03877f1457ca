using TopologyDsl.Collections;

namespace TopologyDsl.Shapes;

/// <summary>Lists the edges whose boxes meet a box, in the order in which the shape has them.</summary>
internal readonly struct EdgesInBox(Box wanted, Buffer<int> found) : IEdgeVisitor
{
    public static ReadOnlySpan<int> Find(Shape shape, in Box box, Buffer<int> found)
    {
        found.Clear();
        var search = new EdgesInBox(box, found);
        shape.Edges.Search(ref search);
        return found.Items;
    }

    public bool Wants(in Box box) => box.Meets(wanted);

    public bool Visit(int edge)
    {
        found.Add(edge);
        return false;
    }
}
