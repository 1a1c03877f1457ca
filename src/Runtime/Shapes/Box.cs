using System.Runtime.CompilerServices;

namespace TopologyDsl.Shapes;

/// <summary>A closed rectangle with sides along the axes.</summary>
internal readonly record struct Box(double MinX, double MinY, double MaxX, double MaxY)
{
    public static Box Empty => new(double.PositiveInfinity, double.PositiveInfinity, double.NegativeInfinity, double.NegativeInfinity);

    /// <summary>Also true of the box of an empty point, whose coordinates are NaN.</summary>
    public bool IsEmpty => !(MinX <= MaxX);

    public double Width => MaxX - MinX;

    public double Height => MaxY - MinY;

    /// <summary>The largest absolute value of any coordinate.</summary>
    public double Magnitude => Math.Max(Math.Max(-MinX, MaxX), Math.Max(-MinY, MaxY));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Box Around(Vertex point) => new(point.X, point.Y, point.X, point.Y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Box Around(Vertex a, Vertex b) =>
        new(double.MinNative(a.X, b.X), double.MinNative(a.Y, b.Y), double.MaxNative(a.X, b.X), double.MaxNative(a.Y, b.Y));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Meets(in Box other) => MinX <= other.MaxX & other.MinX <= MaxX & MinY <= other.MaxY & other.MinY <= MaxY;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Covers(in Box other) => MinX <= other.MinX && other.MaxX <= MaxX && MinY <= other.MinY && other.MaxY <= MaxY;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Covers(Vertex point) => MinX <= point.X && point.X <= MaxX && MinY <= point.Y && point.Y <= MaxY;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Box Union(in Box other) =>
        new(
            double.MinNative(MinX, other.MinX),
            double.MinNative(MinY, other.MinY),
            double.MaxNative(MaxX, other.MaxX),
            double.MaxNative(MaxY, other.MaxY)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Box Intersection(in Box other) =>
        new(
            double.MaxNative(MinX, other.MinX),
            double.MaxNative(MinY, other.MinY),
            double.MinNative(MaxX, other.MaxX),
            double.MinNative(MaxY, other.MaxY)
        );

    public Box Grown(double x, double y) => new(MinX - x, MinY - y, MaxX + x, MaxY + y);

    public Box Shifted(double x) => new(MinX + x, MinY, MaxX + x, MaxY);
}
