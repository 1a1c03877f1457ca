namespace TopologyDsl.Collections;

internal interface IRadixKeyed
{
    /// <summary>Never negative.</summary>
    long Key { get; }
}

/// <summary>Sorts in linear time by keys of a known number of bits, and keeps its scratch space.</summary>
internal sealed class RadixSorter<T>
    where T : struct, IRadixKeyed
{
    private const int MostDigitBits = 12;

    private readonly Buffer<T> _scratch = new();
    private readonly int[] _starts = new int[1 << MostDigitBits];

    public void Sort(Span<T> items, int keyBits)
    {
        int passes = (keyBits + MostDigitBits - 1) / MostDigitBits,
            digitBits = (keyBits + passes - 1) / passes;
        var scratch = _scratch.Spare(items.Length + items.Length / 8)[..items.Length];
        for (int pass = 0; pass < passes; pass++)
        {
            SortByDigit(
                pass % 2 == 0 ? items : scratch,
                pass % 2 == 0 ? scratch : items,
                pass * digitBits,
                _starts.AsSpan(0, 1 << digitBits)
            );
        }

        if (passes % 2 == 1)
            scratch.CopyTo(items);
    }

    private static void SortByDigit(ReadOnlySpan<T> from, Span<T> to, int shift, Span<int> starts)
    {
        int mask = starts.Length - 1;
        starts.Clear();
        foreach (var item in from)
            starts[(int)(item.Key >> shift) & mask]++;
        for (int digit = 0, total = 0; digit < starts.Length; digit++)
            (starts[digit], total) = (total, total + starts[digit]);
        foreach (var item in from)
            to[starts[(int)(item.Key >> shift) & mask]++] = item;
    }
}
