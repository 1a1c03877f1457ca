namespace TopologyDsl.Shapes;

/// <summary>A position or direction in three dimensions.</summary>
internal readonly record struct Vertex3(double X, double Y, double Z)
{
    public Vertex XY => new(X, Y);

    public Vertex XZ => new(X, Z);

    public Vertex YZ => new(Y, Z);

    public double Length => Math.Sqrt(Dot(this));

    public static Vertex3 operator +(Vertex3 a, Vertex3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Vertex3 operator -(Vertex3 a, Vertex3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Vertex3 operator *(Vertex3 a, double scale) => new(a.X * scale, a.Y * scale, a.Z * scale);

    public double Dot(Vertex3 other) => X * other.X + Y * other.Y + Z * other.Z;

    public Vertex3 Cross(Vertex3 other) => new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);
}
