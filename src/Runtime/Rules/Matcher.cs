using TopologyDsl.Collections;

namespace TopologyDsl.Rules;

/// <summary>A match by slots. A match of a single feature has no target and leaves it at zero.</summary>
internal readonly record struct SlotPair(int Source, int Target) : IComparable<SlotPair>
{
    public static SlotPair Of(Side side, int slot, int other) => side == Side.Source ? new(slot, other) : new(other, slot);

    public int On(Side side) => side == Side.Source ? Source : Target;

    /// <summary>By source, then target. They sort faster as plain integers.</summary>
    public static void Sort(Span<SlotPair> pairs)
    {
        var packed = System.Runtime.InteropServices.MemoryMarshal.Cast<SlotPair, long>(pairs);
        for (int i = 0; i < pairs.Length; i++)
            packed[i] = (long)pairs[i].Source << 32 | (uint)pairs[i].Target;
        packed.SortInPlace();
        for (int i = 0; i < pairs.Length; i++)
            pairs[i] = new((int)(packed[i] >> 32), (int)packed[i]);
    }

    public int CompareTo(SlotPair other) => Source != other.Source ? Source - other.Source : Target - other.Target;
}

/// <summary>Holds a condition's current matches, and works out from the layers' changes which of them end and begin.</summary>
internal abstract class Matcher : IDisposable
{
    public Buffer<SlotPair> Exits { get; } = new();

    public Buffer<SlotPair> Enters { get; } = new();

    public long Count { get; private set; }

    public abstract bool HasWork { get; }

    /// <summary>Refills <see cref="Exits"/> and <see cref="Enters"/> with the net change since the last run.</summary>
    public void Run(ref Work work)
    {
        Exits.Clear();
        Enters.Clear();
        Update(ref work);
        Count += Enters.Count - Exits.Count;
    }

    /// <summary>
    /// Refills them with what the features that are expiring take with them. No geometry is looked at, since it may be newer than that
    /// time.
    /// </summary>
    public void RunExpiry()
    {
        Exits.Clear();
        Enters.Clear();
        Expire();
        Count += Enters.Count - Exits.Count;
    }

    /// <summary>Takes a match as holding, without reporting it.</summary>
    public void Restore(SlotPair match)
    {
        Add(match);
        Count++;
    }

    public abstract IEnumerable<SlotPair> Matches();

    /// <summary>Makes the next run test everything again.</summary>
    public abstract void Invalidate();

    public abstract void Dispose();

    protected abstract void Update(ref Work work);

    protected abstract void Expire();

    protected abstract void Add(SlotPair match);
}

internal abstract class PairMatcher : Matcher
{
    /// <summary>Appends the slots that are matched with one on the given side.</summary>
    public abstract void PartnersOf(Side side, int slot, Buffer<int> partners);

    /// <summary>Whether the pair passes the rule's filter, whatever its geometry.</summary>
    public abstract bool PassesFilter(SlotPair pair);
}

internal abstract class FeatureMatcher : Matcher
{
    public SlotSet Members { get; } = new();

    public sealed override IEnumerable<SlotPair> Matches()
    {
        foreach (int slot in Members)
            yield return new(slot, 0);
    }

    protected sealed override void Add(SlotPair match) => Members.Add(match.Source);

    protected void Drop(SlotSet expiring)
    {
        foreach (int slot in expiring)
            Decide(slot, matches: false);
    }

    protected void Decide(int slot, bool matches)
    {
        if (matches == Members.Contains(slot))
            return;
        (matches ? Enters : Exits).Add(new(slot, 0));
        if (matches)
            Members.Add(slot);
        else
            Members.Remove(slot);
    }
}
