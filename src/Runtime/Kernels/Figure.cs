using System.ComponentModel;
using TopologyDsl.Shapes;

namespace TopologyDsl.CompilerServices;

/// <summary>A feature's geometry as the kernels take it: a bare position, or a prepared shape.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct Figure
{
    internal Figure(Vertex3 position) => Position = position;

    internal Figure(Shape shape) => Shape = shape;

    /// <summary>A point's x or longitude; NaN if it is empty.</summary>
    public double X => Position.X;

    /// <summary>A point's y or latitude; NaN if it is empty.</summary>
    public double Y => Position.Y;

    /// <summary>A 3D point's height; NaN if it is empty.</summary>
    public double Z => Position.Z;

    /// <summary>The lowest height of a 3D figure.</summary>
    public double Floor => Shape is null ? Position.Z : Shape.Floor;

    /// <summary>The highest height of a 3D figure.</summary>
    public double Ceiling => Shape is null ? Position.Z : Shape.Ceiling;

    internal Shape? Shape { get; }

    internal Vertex3 Position { get; }

    internal bool IsEmpty => Shape?.IsEmpty ?? double.IsNaN(Position.X);

    /// <summary>For a figure of points alone, how many.</summary>
    internal int PointCount => Shape?.ChainStarts.Length ?? (IsEmpty ? 0 : 1);

    internal Vertex PointAt(int index, bool isGeographic) =>
        Shape is null ? Position.XY
        : isGeographic ? Globe.Canonical(Shape[Shape.ChainStarts[index]])
        : Shape[Shape.ChainStarts[index]];
}
