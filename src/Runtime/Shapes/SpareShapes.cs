namespace TopologyDsl.Shapes;

/// <summary>
/// Small plain shapes that a layer has replaced, one of each kind and size, to be filled again. Shapes that move on every tick
/// would otherwise each live just long enough to cost the garbage collector most.
/// </summary>
internal sealed class SpareShapes
{
    private const int MostVertices = 64;

    private readonly Shape?[] _shapes = new Shape?[2 * (MostVertices + 1)];

    public void Offer(Shape shape)
    {
        if (shape is { IsPlain: true, IsKept: false, Edges.Vertices.Length: <= MostVertices and var vertices })
            _shapes[IndexOf(shape.Edges.Kinds[0], vertices)] = shape;
    }

    public Shape? Take(EdgeKind kind, int vertices)
    {
        if (vertices > MostVertices)
            return null;
        var shape = _shapes[IndexOf(kind, vertices)];
        _shapes[IndexOf(kind, vertices)] = null;
        return shape;
    }

    private static int IndexOf(EdgeKind kind, int vertices) => 2 * vertices + (kind == EdgeKind.Ring ? 1 : 0);
}
