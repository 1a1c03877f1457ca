using System.Runtime.CompilerServices;
using TopologyDsl.Collections;

namespace TopologyDsl.Matching;

/// <summary>A match by slots. A match of a single feature has no target and leaves it at zero.</summary>
internal readonly record struct SlotPair(int Source, int Target) : IComparable<SlotPair>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SlotPair Of(Side side, int slot, int other) => side == Side.Source ? new(slot, other) : new(other, slot);

    public int On(Side side) => side == Side.Source ? Source : Target;

    public int CompareTo(SlotPair other) => Source != other.Source ? Source - other.Source : Target - other.Target;
}

/// <summary>Sorts pairs by source, then target.</summary>
internal sealed class PairSorter
{
    private readonly RadixSorter<SlotPair> _sorter = new();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Sort(Matcher matcher)
    {
        if (matcher.Exits.Count > 1)
            Sort(matcher.Exits.Items);
        if (matcher.Enters.Count > 1 && Sort(matcher.Enters.Items) && matcher.HasJustLoaded)
            _sorter.ClearAfterLoad(matcher.Enters.Count);
    }

    /// <returns>False if they were in order already.</returns>
    private bool Sort(Span<SlotPair> pairs)
    {
        int sourceBits = pairs[0].Source;
        int targetBits = pairs[0].Target;
        bool isSorted = true;
        bool targetsAscend = true;
        for (int i = 1; i < pairs.Length; i++)
        {
            sourceBits |= pairs[i].Source;
            targetBits |= pairs[i].Target;
            isSorted &= pairs[i - 1].CompareTo(pairs[i]) <= 0;
            targetsAscend &= pairs[i - 1].Target <= pairs[i].Target;
        }
        if (isSorted)
            return false;

        if (!targetsAscend)
            _sorter.Sort(pairs, default(ByTarget), RadixKeys.BitsFor(targetBits));
        _sorter.Sort(pairs, default(BySource), RadixKeys.BitsFor(sourceBits));
        return true;
    }

    private readonly struct BySource : IRadixKey<SlotPair>
    {
        public long Of(in SlotPair item) => item.Source;
    }

    private readonly struct ByTarget : IRadixKey<SlotPair>
    {
        public long Of(in SlotPair item) => item.Target;
    }
}
