using System.Numerics;
using System.Runtime.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>Positions given as parallel spans. The heights are empty for a flat layer.</summary>
internal readonly ref struct PositionBatch(
    ReadOnlySpan<double> x,
    ReadOnlySpan<double> y,
    ReadOnlySpan<double> z,
    ReadOnlySpan<DateTimeOffset> times
)
{
    /// <summary>Empty if the positions come without.</summary>
    public ReadOnlySpan<DateTimeOffset> Times { get; } = times;

    public ReadOnlySpan<double> X { get; } = x;

    public ReadOnlySpan<double> Y { get; } = y;

    public ReadOnlySpan<double> Z { get; } = z;

    /// <summary>Whether every value lies within the limit, which NaN does not.</summary>
    public static bool AllWithin(ReadOnlySpan<double> values, double limit)
    {
        var (limits, within) = (new Vector<double>(limit), Vector<long>.AllBitsSet);
        for (; Vector.IsHardwareAccelerated && values.Length >= Vector<double>.Count; values = values[Vector<double>.Count..])
            within &= Vector.LessThanOrEqual(Vector.Abs(new Vector<double>(values)), limits);
        return within == Vector<long>.AllBitsSet && AllWithinPlainly(values, limit);
    }

    public static bool AllWithinPlainly(ReadOnlySpan<double> values, double limit)
    {
        bool within = true;
        foreach (double value in values)
            within &= Math.Abs(value) <= limit;
        return within;
    }

    public void CheckLengths(int count, bool hasHeights)
    {
        if (X.Length != count || Y.Length != count || Z.Length != (hasHeights ? count : 0))
        {
            throw new ArgumentException(
                $"There are {count} features but {X.Length} x{(hasHeights ? $", {Y.Length} y and {Z.Length} z" : $" and {Y.Length} y")} values."
            );
        }

        if (!Times.IsEmpty && Times.Length != count)
            throw new ArgumentException($"There are {count} features but {Times.Length} times.");
    }

    /// <summary>True if every position is good and can be stored as it is. False only means that they need a closer look.</summary>
    public bool IsPlain(Space space) =>
        AllWithin(X, Math.Min(CoordinateRange.LimitX(space), space == Space.Geographic ? 180 : double.MaxValue))
        && AllWithin(Y, CoordinateRange.LimitY(space))
        && AllWithin(Z, space == Space.Geographic ? -CoordinateRange.LowestHeight : CoordinateRange.PlanarLimit);

    public long TicksAt(int index) => Times.IsEmpty ? FeatureClock.Never : Times[index].UtcTicks;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vertex3 PositionAt(int index) => new(X[index], Y[index], Z.IsEmpty ? 0 : Z[index]);
}
