using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>An edge or part of one, as distances see it. With a rise, it is the foot of a wall of that height.</summary>
internal readonly record struct Piece(Vertex3 From, Vertex3 To, double Rise = 0)
{
    public Box Box => Box.Around(From.XY, To.XY);

    public bool IsPoint => From == To && Rise == 0;

    public double Top => Math.Max(From.Z, To.Z) + Rise;

    public Piece FirstHalf => this with { To = Middle };

    public Piece SecondHalf => this with { From = Middle };

    private Vertex3 Middle => (From + To) * 0.5;

    public static Piece Flat(Vertex from, Vertex to) => new(new(from.X, from.Y, 0), new(to.X, to.Y, 0));

    public static Piece Of(Shape shape, int edge, bool in3D) =>
        in3D
            ? new(shape.At3D(edge), shape.At3D(edge + 1), shape.IsVolume ? shape.Ceiling - shape.Floor : 0)
            : Flat(shape[edge], shape[edge + 1]);
}
