using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// For each point, an open box inside which none of its answers can change. Single precision halves the memory traffic and is
/// safe: rounding keeps order, so a rounded point strictly inside the rounded box is inside the true one.
/// </summary>
internal sealed class SafeRegions
{
    // Four points share 64 bytes, side by side for each bound. That suits both a vector compare and a lone fix.
    private const int MinY = 4;
    private const int MaxX = 8;
    private const int MaxY = 12;

    private float[] _bounds = [];

    /// <summary>A bit for each point that has a region.</summary>
    private ulong[] _known = [];

    /// <summary>The count must be a multiple of 64.</summary>
    public void Reserve(int slots, HotColumns hot)
    {
        float[] old = _bounds;
        Array.Resize(ref _bounds, 4 * slots);
        Array.Resize(ref _known, slots >> 6);
        hot.Replace(old, _bounds, itemsPerSlot: 4, slotsPerGroup: 4);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int slot, in Box region)
    {
        var bounds = BoundsOf(slot);
        bounds[0] = (float)region.MinX;
        bounds[MinY] = (float)region.MinY;
        bounds[MaxX] = (float)region.MaxX;
        bounds[MaxY] = (float)region.MaxY;
        _known[slot >> 6] |= 1UL << slot;
    }

    public void Forget(int slot) => Forget(slot >> 6, 1UL << slot);

    public void Forget(int word, ulong bits) => _known[word] &= ~bits;

    public void ForgetAll() => _known.AsSpan().Clear();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchPoints(int word, ulong moved, double[] x, double[] y)
    {
        for (ulong rest = moved; rest != 0; rest &= rest - 1)
        {
            int slot = (word << 6) + BitOperations.TrailingZeroCount(rest);
            Prefetch.Line(ref BoundsOf(slot)[0]);
            Prefetch.Line(ref BoundsOf(slot)[MaxY]);
            Prefetch.Line(ref x[slot]);
            Prefetch.Line(ref y[slot]);
        }
    }

    /// <summary>Of the given bits in a word of 64 slots, those whose points are not inside their regions.</summary>
    public ulong Escaped(int word, ulong moved, double[] x, double[] y)
    {
        if (!Vector128.IsHardwareAccelerated || BitOperations.PopCount(moved & _known[word]) < 12)
            return EscapedPlainly(word, moved, x, y);

        // The loop waits on memory, so wider vectors would gain nothing.
        ref double xs = ref MemoryMarshal.GetReference(x.AsSpan(word << 6, 64));
        ref double ys = ref MemoryMarshal.GetReference(y.AsSpan(word << 6, 64));
        ref float bounds = ref MemoryMarshal.GetReference(_bounds.AsSpan(word << 8, 256));
        ulong safe = 0;
        for (nuint i = 0; i < 64; i += 4)
        {
            var fourX = Vector128.Narrow(Vector128.LoadUnsafe(ref xs, i), Vector128.LoadUnsafe(ref xs, i + 2));
            var fourY = Vector128.Narrow(Vector128.LoadUnsafe(ref ys, i), Vector128.LoadUnsafe(ref ys, i + 2));
            var inside =
                Vector128.GreaterThan(fourX, Vector128.LoadUnsafe(ref bounds, 4 * i))
                & Vector128.GreaterThan(fourY, Vector128.LoadUnsafe(ref bounds, 4 * i + MinY))
                & Vector128.LessThan(fourX, Vector128.LoadUnsafe(ref bounds, 4 * i + MaxX))
                & Vector128.LessThan(fourY, Vector128.LoadUnsafe(ref bounds, 4 * i + MaxY));
            safe |= (ulong)inside.ExtractMostSignificantBits() << (int)i;
        }
        return moved & ~(safe & _known[word]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong EscapedPlainly(int word, ulong moved, double[] x, double[] y)
    {
        ulong safe = 0;
        for (ulong rest = moved & _known[word]; rest != 0; rest &= rest - 1)
        {
            int slot = (word << 6) + BitOperations.TrailingZeroCount(rest);
            var bounds = BoundsOf(slot);
            float atX = (float)x[slot];
            float atY = (float)y[slot];
            safe |= (atX > bounds[0] & atX < bounds[MaxX] & atY > bounds[MinY] & atY < bounds[MaxY] ? 1UL : 0) << slot;
        }
        return moved & ~safe;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<float> BoundsOf(int slot) => _bounds.AsSpan(((slot & ~3) << 2) + (slot & 3), MaxY + 1);
}
