using TopologyDsl.Collections;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>Holds a condition's current matches, and works out from the layers' changes which of them end and begin.</summary>
internal abstract class Matcher : IDisposable
{
    public Buffer<SlotPair> Exits { get; } = new();

    public Buffer<SlotPair> Enters { get; } = new();

    public long Count { get; protected set; }

    public abstract bool HasWork { get; }

    /// <summary>Whether the changes in hand are a bulk of new matches, as after loading, and so no sign of what is to come.</summary>
    public bool HasJustLoaded => Enters.Count > 4096 && Count - Enters.Count + Exits.Count < Enters.Count / 4;

    /// <summary>
    /// Fills <see cref="Exits"/> and <see cref="Enters"/> with the net change since the last run. Whoever reads them clears them.
    /// </summary>
    public void Run(ref Work work)
    {
        Update(ref work);
        Count += Enters.Count - Exits.Count;
    }

    public void ClearChanges()
    {
        if (HasJustLoaded)
            Enters.ClearAfterLoad();
        Exits.Clear();
        Enters.Clear();
    }

    /// <summary>
    /// Fills them with what the features that are expiring take with them. No geometry is looked at, since it may be newer than that
    /// time.
    /// </summary>
    public void RunExpiry()
    {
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

    public abstract bool Contains(SlotPair match);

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

    public sealed override bool Contains(SlotPair match) => Members.Contains(match.Source);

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
