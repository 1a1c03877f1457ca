using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>The matches that users have been told of, where those differ from a matcher's.</summary>
internal interface IShownPairs
{
    long Count { get; }

    /// <summary>By source, then target.</summary>
    IEnumerable<SlotPair> All();

    bool Contains(SlotPair pair);

    /// <summary>Appends the partners of a slot, in ascending order.</summary>
    void PartnersOf(Side side, int slot, Buffer<int> partners);
}

/// <summary>
/// Stands between a matcher and its rule when time plays a part. After a run, the rule's transitions are in <see cref="Changes"/>, or if
/// that is empty, still with the matcher.
/// </summary>
internal abstract class Timeline(PlannedRule rule) : IDisposable
{
    public ChangeList Changes { get; } = new(rule);

    /// <summary>Null unless the rule has delays on the engine's clock.</summary>
    public ITimers? Timers { get; protected init; }

    /// <summary>Null if the matcher already shows what users see.</summary>
    public IShownPairs? Shown { get; protected init; }

    /// <summary>For a swept rule, one for each side, which is null unless that side's points are followed. Otherwise empty.</summary>
    public Trail?[] Trails { get; protected init; } = [];

    /// <summary>Drops the matches of features that expire at a time before this evaluation, as they stood then.</summary>
    public abstract void Expire(long time);

    /// <summary>
    /// Plays the timers, the edges of windows and the events of earlier rules that are due at a time before this evaluation.
    /// </summary>
    public void PlayInstant(long time)
    {
        Timers?.FireUntil(time, Changes);
        bool isDue = false;
        foreach (var refinement in rule.Refinements)
            isDue |= refinement.NextEdge <= time || refinement.Memberships.HasWaiting;
        if (!isDue)
            return;

        rule.Context.Instant = (time, -1);
        Expire(time);
        rule.Context.Instant = MatchContext.NoInstant;
    }

    /// <summary>The timers that are due must have been fired.</summary>
    /// <returns>Whether the layers had changed.</returns>
    public abstract bool Run(long now, ref Work work);

    /// <summary>Has the next run look for lost features among all of them.</summary>
    public abstract void Recheck();

    public abstract void Dispose();
}
