namespace TopologyDsl.Matching;

internal enum Phase : byte
{
    /// <summary>The condition holds, but not yet for long enough.</summary>
    Waiting,

    In,

    /// <summary>The condition has failed, but not yet for long enough.</summary>
    Lingering,
}

/// <summary>A match, and when its timer was set if it has one.</summary>
internal readonly record struct TimedMatch(SlotPair Pair, Phase Phase, long Since);

/// <summary>The <c>for</c> and <c>linger</c> timers of one rule.</summary>
internal interface ITimers
{
    /// <summary>No timer falls due before this time.</summary>
    long NextDue { get; }

    /// <summary>Those with timers come in the order in which they were set.</summary>
    IEnumerable<TimedMatch> States { get; }

    /// <summary>Fires the timers that are due at or before the time.</summary>
    void FireUntil(long time, ChangeList changes);

    /// <summary>Timers that were set before the engine had any time run from its first.</summary>
    void StartClock(long now);

    /// <summary>Takes a match as it was saved, without reporting it.</summary>
    void Restore(TimedMatch match);
}
