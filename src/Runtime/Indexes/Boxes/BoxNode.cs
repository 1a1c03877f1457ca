using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>A box in single precision. Rounding keeps order, so boxes that meet as doubles still meet as floats.</summary>
internal readonly record struct FloatBox(float MinX, float MinY, float MaxX, float MaxY)
{
    /// <summary>Leaves room to add and multiply sides without overflow.</summary>
    private const double Limit = 1e18;

    public static FloatBox Empty => new(float.PositiveInfinity, float.PositiveInfinity, float.NegativeInfinity, float.NegativeInfinity);

    public float HalfPerimeter => MaxX - MinX + (MaxY - MinY);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FloatBox From(in Box box) => new(Narrow(box.MinX), Narrow(box.MinY), Narrow(box.MaxX), Narrow(box.MaxY));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public FloatBox Union(in FloatBox other) =>
        new(
            float.MinNative(MinX, other.MinX),
            float.MinNative(MinY, other.MinY),
            float.MaxNative(MaxX, other.MaxX),
            float.MaxNative(MaxY, other.MaxY)
        );

    public bool Meets(in FloatBox other) => MinX <= other.MaxX && other.MinX <= MaxX && MinY <= other.MaxY && other.MinY <= MaxY;

    public bool Covers(in FloatBox other) => MinX <= other.MinX && other.MaxX <= MaxX && MinY <= other.MinY && other.MaxY <= MaxY;

    /// <summary>Twice the centre, along x or y.</summary>
    public float Middle(bool alongX) => alongX ? MinX + MaxX : MinY + MaxY;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Narrow(double value) => (float)double.MinNative(double.MaxNative(value, -Limit), Limit);
}

/// <summary>A node of the <see cref="BoxTree"/>: eight boxes side by side, tested at once. Unused lanes hold the empty box.</summary>
internal struct BoxNode
{
    public const int Lanes = 8;

    private Eight<float> _minX,
        _minY,
        _maxX,
        _maxY;

    /// <summary>Slots in a leaf, nodes otherwise.</summary>
    public Eight<int> Children;

    /// <summary>The parent's node times eight plus this node's lane in it; -1 at the root. In a free node, the next free one.</summary>
    public int Place;

    public int Count;

    public bool IsLeaf;

    public FloatBox this[int lane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        readonly get => new(_minX[lane], _minY[lane], _maxX[lane], _maxY[lane]);
        set => (_minX[lane], _minY[lane], _maxX[lane], _maxY[lane]) = (value.MinX, value.MinY, value.MaxX, value.MaxY);
    }

    public readonly FloatBox Bounds()
    {
        var bounds = FloatBox.Empty;
        for (int lane = 0; lane < Count; lane++)
            bounds = bounds.Union(this[lane]);
        return bounds;
    }

    public void Empty()
    {
        Count = 0;
        for (int lane = 0; lane < Lanes; lane++)
            this[lane] = FloatBox.Empty;
    }

    /// <summary>One bit for each lane whose box meets the given one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint LanesMeeting(in FloatBox box)
    {
        if (!Vector256.IsHardwareAccelerated)
            return Vector128.IsHardwareAccelerated ? HalfMeeting(box, 0) | (HalfMeeting(box, 4) << 4) : LanesMeetingPlainly(box);
        return (
            Vector256.LessThanOrEqual(Vector256.Create<float>(_minX), Vector256.Create(box.MaxX))
            & Vector256.LessThanOrEqual(Vector256.Create<float>(_minY), Vector256.Create(box.MaxY))
            & Vector256.GreaterThanOrEqual(Vector256.Create<float>(_maxX), Vector256.Create(box.MinX))
            & Vector256.GreaterThanOrEqual(Vector256.Create<float>(_maxY), Vector256.Create(box.MinY))
        ).ExtractMostSignificantBits();
    }

    public readonly uint LanesMeetingPlainly(in FloatBox box)
    {
        uint lanes = 0;
        for (int lane = 0; lane < Lanes; lane++)
            lanes |= this[lane].Meets(box) ? 1u << lane : 0;
        return lanes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly uint HalfMeeting(in FloatBox box, int first) =>
        (
            Vector128.LessThanOrEqual(Vector128.Create<float>(_minX[first..]), Vector128.Create(box.MaxX))
            & Vector128.LessThanOrEqual(Vector128.Create<float>(_minY[first..]), Vector128.Create(box.MaxY))
            & Vector128.GreaterThanOrEqual(Vector128.Create<float>(_maxX[first..]), Vector128.Create(box.MinX))
            & Vector128.GreaterThanOrEqual(Vector128.Create<float>(_maxY[first..]), Vector128.Create(box.MinY))
        ).ExtractMostSignificantBits();

    [InlineArray(Lanes)]
    internal struct Eight<T>
    {
        private T _first;
    }
}
