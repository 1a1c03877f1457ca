using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopologyDsl.Collections;

namespace TopologyDsl.Features;

/// <summary>
/// The columns that a lone fix and its evaluation will read, whichever floor keeps them. In a large layer each is a cache miss, and
/// asking for them all as soon as the slot is known makes the misses overlap instead of queueing.
/// </summary>
internal sealed class HotColumns
{
    /// <summary>A smaller layer is in the cache anyway.</summary>
    private const int LeastSlots = 4096;

    private Column[] _columns = [];

    /// <summary>Lists an array in place of the one that it has grown from. An empty one lists nothing.</summary>
    /// <param name="old">The array that it replaces.</param>
    /// <param name="array">The column.</param>
    /// <param name="itemsPerSlot">How many of its items each slot has.</param>
    public void Replace<T>(T[] old, T[] array, int itemsPerSlot = 1)
    {
        _columns = Array.FindAll(_columns, column => column.Array != old);
        if (array.Length / itemsPerSlot >= LeastSlots)
            _columns = [.. _columns, new(array, itemsPerSlot * Unsafe.SizeOf<T>())];
    }

    /// <summary>Resizes a column, and keeps it listed.</summary>
    public void Resize<T>(ref T[] array, int length)
    {
        var old = array;
        Array.Resize(ref array, length);
        Replace(old, array);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchSlot(int slot)
    {
        foreach (ref readonly var column in _columns.AsSpan())
            Prefetch.Line(ref MemoryMarshal.GetArrayDataReference(Unsafe.As<byte[]>(column.Array)), (nint)slot * column.BytesPerSlot);
    }

    private readonly record struct Column(Array Array, int BytesPerSlot);
}
