using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// For each point, an open box inside which its answer cannot change. Single precision halves the memory traffic and is
/// safe: rounding keeps order, so a rounded point strictly inside the rounded box is inside the true one.
/// </summary>
internal sealed class SafeRegions(bool isGeographic)
{
    /// <summary>Regions stop short of the poles, where all longitudes are one place.</summary>
    private readonly double _limitY = isGeographic ? 90 : double.PositiveInfinity;

    private float[] _minX = [],
        _minY = [],
        _maxX = [],
        _maxY = [];

    /// <summary>The count must be a multiple of 64.</summary>
    public void Reserve(int slots)
    {
        Arrays.Reserve(ref _minX, slots);
        Arrays.Reserve(ref _minY, slots);
        Arrays.Reserve(ref _maxX, slots);
        Arrays.Reserve(ref _maxY, slots);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int slot, in Box region)
    {
        (_minX[slot], _minY[slot]) = ((float)region.MinX, (float)double.MaxNative(region.MinY, -_limitY));
        (_maxX[slot], _maxY[slot]) = ((float)region.MaxX, (float)double.MinNative(region.MaxY, _limitY));
    }

    public void Forget(int slot) => _minX[slot] = float.PositiveInfinity;

    public void ForgetAll() => _minX.AsSpan().Fill(float.PositiveInfinity);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchPoints(int word, ulong moved, double[] x, double[] y)
    {
        for (ulong rest = moved; rest != 0; rest &= rest - 1)
        {
            int slot = (word << 6) + BitOperations.TrailingZeroCount(rest);
            Prefetch.Line(ref _minX[slot]);
            Prefetch.Line(ref _minY[slot]);
            Prefetch.Line(ref _maxX[slot]);
            Prefetch.Line(ref _maxY[slot]);
            Prefetch.Line(ref x[slot]);
            Prefetch.Line(ref y[slot]);
        }
    }

    /// <summary>Of the given bits in a word of 64 slots, those whose points are not inside their regions.</summary>
    public ulong Escaped(int word, ulong moved, double[] x, double[] y)
    {
        if (!Vector128.IsHardwareAccelerated || BitOperations.PopCount(moved) < 12)
            return EscapedPlainly(word, moved, x, y);

        // The loop waits on memory, so wider vectors would gain nothing.
        int first = word << 6;
        ReadOnlySpan<double> xs = x.AsSpan(first, 64),
            ys = y.AsSpan(first, 64);
        ReadOnlySpan<float> minX = _minX.AsSpan(first, 64),
            minY = _minY.AsSpan(first, 64),
            maxX = _maxX.AsSpan(first, 64),
            maxY = _maxY.AsSpan(first, 64);
        ulong safe = 0;
        for (int i = 0; i <= 60; i += 4)
        {
            var fourX = Vector128.Narrow(Vector128.Create(xs.Slice(i, 2)), Vector128.Create(xs.Slice(i + 2, 2)));
            var fourY = Vector128.Narrow(Vector128.Create(ys.Slice(i, 2)), Vector128.Create(ys.Slice(i + 2, 2)));
            var inside =
                Vector128.GreaterThan(fourX, Vector128.Create(minX.Slice(i, 4)))
                & Vector128.LessThan(fourX, Vector128.Create(maxX.Slice(i, 4)))
                & Vector128.GreaterThan(fourY, Vector128.Create(minY.Slice(i, 4)))
                & Vector128.LessThan(fourY, Vector128.Create(maxY.Slice(i, 4)));
            safe |= (ulong)inside.ExtractMostSignificantBits() << i;
        }

        return moved & ~safe;
    }

    public ulong EscapedPlainly(int word, ulong moved, double[] x, double[] y)
    {
        ulong safe = 0;
        for (ulong rest = moved; rest != 0; rest &= rest - 1)
        {
            int slot = (word << 6) + BitOperations.TrailingZeroCount(rest);
            float atX = (float)x[slot],
                atY = (float)y[slot];
            safe |= (atX > _minX[slot] & atX < _maxX[slot] & atY > _minY[slot] & atY < _maxY[slot] ? 1UL : 0) << slot;
        }

        return moved & ~safe;
    }
}
