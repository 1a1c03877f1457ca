using System.Runtime.InteropServices;
using TopologyDsl.Collections;
using TopologyDsl.Rules;

namespace TopologyDsl.Time;

/// <summary>A transition by slots. The reason is <see cref="ExitReason.None"/> for an enter.</summary>
/// <param name="Pair">What began or ended.</param>
/// <param name="Time">When, in ticks.</param>
/// <param name="Reason">Why it ended.</param>
/// <param name="Rank">Its place among the changes of one time: even for exits and odd for enters.</param>
internal record struct Change(SlotPair Pair, long Time, ExitReason Reason, int Rank) : IComparable<Change>
{
    public readonly int CompareTo(Change other) =>
        Time != other.Time ? Time.CompareTo(other.Time)
        : Rank != other.Rank ? Rank - other.Rank
        : Pair.CompareTo(other.Pair);
}

/// <summary>The transitions of one evaluation of a rule that can have them at several times.</summary>
internal sealed class ChangeList
{
    private readonly Buffer<Change> _changes = new();
    private readonly Dictionary<(SlotPair, long), int> _lastRanks = [];

    public Span<Change> Items => _changes.Items;

    public void Add(SlotPair pair, long time, ExitReason reason) =>
        _changes.Add(new(pair, time, reason, reason == ExitReason.None ? 1 : 0));

    public void Clear() => _changes.Clear();

    /// <summary>By time, then exits before enters, except that one pair's own changes keep their order.</summary>
    public void Sort()
    {
        _lastRanks.Clear();
        foreach (ref var change in Items)
        {
            ref int last = ref CollectionsMarshal.GetValueRefOrAddDefault(_lastRanks, (change.Pair, change.Time), out bool isRepeat);
            last = change.Rank = isRepeat ? last + 1 : change.Rank;
        }

        Items.SortInPlace();
    }
}
