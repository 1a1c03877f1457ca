using TopologyDsl.Collections;

namespace TopologyDsl.Matching;

/// <summary>A transition by slots. The reason is <see cref="ExitReason.None"/> for an enter.</summary>
/// <param name="Time">When, in ticks.</param>
/// <param name="Pair">What began or ended.</param>
/// <param name="Reason">Why it ended.</param>
/// <param name="Rank">Its place among the changes of one time: even for exits and odd for enters.</param>
/// <param name="Detail">Its place in the rule's <see cref="DetailLog"/>, or -1 if it has none there yet.</param>
internal record struct Change(long Time, SlotPair Pair, ExitReason Reason, int Rank, int Detail)
{
    /// <summary>While it is being sorted under a later time than its own: the place of its own in a list, plus one.</summary>
    public int OwnTime { get; set; }
}

/// <summary>The transitions of one evaluation of a rule that can have them at several times.</summary>
internal sealed class ChangeList(PlannedRule rule)
{
    private readonly Buffer<Change> _changes = new();
    private readonly RadixSorter<Change> _sorter = new();
    private readonly Buffer<long> _ownTimes = new();

    public Span<Change> Items => _changes.Items;

    public bool IsEmpty => _changes.Count == 0;

    public void Add(SlotPair pair, long time, ExitReason reason, int detail = -1)
    {
        _changes.Add(new(time, pair, reason, reason == ExitReason.None ? 1 : 0, detail));
        if (rule.Readers.Length > 0)
            rule.TellReaders(pair, time, reason == ExitReason.None ? 1 : -1);
    }

    public void Clear() => _changes.Clear();

    /// <inheritdoc cref="Buffer{T}.ClearAfterLoad"/>
    public void ClearAfterLoad()
    {
        _sorter.ClearAfterLoad(_changes.Count);
        _changes.ClearAfterLoad();
    }

    /// <summary>By time, then exits before enters, then pair, except that one pair's own changes keep their order.</summary>
    public void Sort()
    {
        var changes = Items;
        if (changes.Length < 2)
            return;

        int sourceBits = 0;
        int targetBits = 0;
        long earliest = long.MaxValue;
        long latest = long.MinValue;
        foreach (ref readonly var change in changes)
        {
            sourceBits |= change.Pair.Source;
            targetBits |= change.Pair.Target;
            earliest = Math.Min(earliest, change.Time);
            latest = Math.Max(latest, change.Time);
        }

        int shift = RadixKeys.BitsFor(targetBits);
        _sorter.Sort(changes, new ByPair(shift), shift + RadixKeys.BitsFor(sourceBits));
        _sorter.Sort(changes, default(ByRank), RadixKeys.BitsFor(RankRepeats(changes)));
        _sorter.Sort(changes, new ByTime(earliest), RadixKeys.BitsFor(latest - earliest));
        if (_ownTimes.Count == 0)
            return;

        foreach (ref var change in changes)
            change.Time = change.OwnTime == 0 ? change.Time : _ownTimes[change.OwnTime - 1];
        _ownTimes.Clear();
    }

    /// <summary>One pair's changes lie together, in the order in which they happened.</summary>
    /// <returns>The highest rank.</returns>
    private int RankRepeats(Span<Change> changes)
    {
        int highest = 1;
        for (int i = 1; i < changes.Length; i++)
        {
            if (changes[i].Pair != changes[i - 1].Pair || changes[i].Time > changes[i - 1].Time)
                continue;
            if (changes[i].Time < changes[i - 1].Time)
            {
                // A crossing can turn out to lie before a timer that has fired. Enters and exits must still alternate.
                _ownTimes.Add(changes[i].Time);
                changes[i] = changes[i] with { Time = changes[i - 1].Time, OwnTime = _ownTimes.Count };
            }
            changes[i].Rank = changes[i - 1].Rank + 1;
            highest = Math.Max(highest, changes[i].Rank);
        }
        return highest;
    }

    private readonly struct ByPair(int shift) : IRadixKey<Change>
    {
        public long Of(in Change item) => (long)item.Pair.Source << shift | (uint)item.Pair.Target;
    }

    private readonly struct ByRank : IRadixKey<Change>
    {
        public long Of(in Change item) => item.Rank;
    }

    private readonly struct ByTime(long earliest) : IRadixKey<Change>
    {
        public long Of(in Change item) => item.Time - earliest;
    }
}
