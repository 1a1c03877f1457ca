using System.Numerics;

namespace TopologyDsl.Collections;

/// <summary>Reads the key that items are sorted by. It is never negative.</summary>
internal interface IRadixKey<T>
{
    long Of(in T item);
}

/// <summary>
/// Sorts in linear time by keys of a known number of bits, keeps equal items in their order, and keeps its scratch space.
/// </summary>
internal sealed class RadixSorter<T>
    where T : struct
{
    private const int MostDigitBits = 12;
    private const int MostInserted = 24;

    private readonly Buffer<T> _scratch = new();
    private readonly int[] _starts = new int[1 << MostDigitBits];

    public void Sort<TKey>(Span<T> items, TKey key, int keyBits)
        where TKey : struct, IRadixKey<T>
    {
        if (items.Length <= MostInserted)
        {
            SortByInsertion(items, key);
            return;
        }

        // Counters that far outnumber the items would cost more than a further pass.
        int mostBits = Math.Min(MostDigitBits, BitOperations.Log2((uint)items.Length) + 2);
        int passes = (keyBits + mostBits - 1) / mostBits;
        var from = items;
        var to = _scratch.Spare(items.Length + items.Length / 8)[..items.Length];
        for (int pass = 0; pass < passes; pass++)
        {
            int digitBits = (keyBits + passes - 1) / passes;
            SortByDigit(from, to, key, pass * digitBits, _starts.AsSpan(0, 1 << digitBits));
            var sorted = to;
            to = from;
            from = sorted;
        }

        if (passes % 2 == 1)
            from.CopyTo(items);
    }

    /// <inheritdoc cref="Buffer{T}.ClearAfterLoad"/>
    public void ClearAfterLoad(int itemsSorted)
    {
        _scratch.Count = itemsSorted;
        _scratch.ClearAfterLoad();
    }

    private static void SortByInsertion<TKey>(Span<T> items, TKey key)
        where TKey : struct, IRadixKey<T>
    {
        for (int i = 1; i < items.Length; i++)
        {
            var item = items[i];
            int at = i;
            for (; at > 0 && key.Of(items[at - 1]) > key.Of(item); at--)
                items[at] = items[at - 1];
            items[at] = item;
        }
    }

    private static void SortByDigit<TKey>(ReadOnlySpan<T> from, Span<T> to, TKey key, int shift, Span<int> starts)
        where TKey : struct, IRadixKey<T>
    {
        int mask = starts.Length - 1;
        starts.Clear();
        foreach (ref readonly var item in from)
            starts[(int)(key.Of(item) >> shift) & mask]++;
        for (int digit = 0, total = 0; digit < starts.Length; digit++)
            (starts[digit], total) = (total, total + starts[digit]);
        foreach (ref readonly var item in from)
            to[starts[(int)(key.Of(item) >> shift) & mask]++] = item;
    }
}

internal static class RadixKeys
{
    /// <summary>How many bits keys up to this one take.</summary>
    public static int BitsFor(long largest) => 64 - BitOperations.LeadingZeroCount((ulong)largest);
}
