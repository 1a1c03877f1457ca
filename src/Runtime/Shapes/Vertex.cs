namespace TopologyDsl.Shapes;

internal readonly record struct Vertex(double X, double Y) : IComparable<Vertex>
{
    public int CompareTo(Vertex other) => X != other.X ? X.CompareTo(other.X) : Y.CompareTo(other.Y);
}
