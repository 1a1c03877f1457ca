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
    /// <param name="slotsPerGroup">How many slots have their items mixed together; a power of two.</param>
    public void Replace<T>(T[] old, T[] array, int itemsPerSlot = 1, int slotsPerGroup = 1)
    {
        _columns = Array.FindAll(_columns, column => column.Array != old);
        if (array.Length / itemsPerSlot < LeastSlots)
            return;

        // What is wider than a word may lie across two cache lines.
        int bytes = itemsPerSlot * Unsafe.SizeOf<T>();
        _columns = [.. _columns, new(array, bytes, -slotsPerGroup, Offset: 0)];
        if (bytes > sizeof(long))
            _columns = [.. _columns, new(array, bytes, -slotsPerGroup, Offset: bytes * slotsPerGroup - 1)];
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
        {
            ref byte start = ref MemoryMarshal.GetArrayDataReference(Unsafe.As<byte[]>(column.Array));
            Prefetch.Line(ref start, (nint)(slot & column.SlotMask) * column.BytesPerSlot + column.Offset);
        }
    }

    private readonly record struct Column(Array Array, int BytesPerSlot, int SlotMask, int Offset);
}
