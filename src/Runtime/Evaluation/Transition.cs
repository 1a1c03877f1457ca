using TopologyDsl.Evaluation;

namespace TopologyDsl;

/// <summary>Whether a match began or ended.</summary>
public enum TransitionKind
{
    /// <summary>The match began.</summary>
    Enter,

    /// <summary>The match ended.</summary>
    Exit,
}

/// <summary>A pair that began or ceased to match a rule.</summary>
public readonly record struct Transition<TSourceKey, TTargetKey>
{
    private readonly Stamp _stamp;

    internal Transition(TSourceKey source, TTargetKey target, Stamp stamp) => (Source, Target, _stamp) = (source, target, stamp);

    /// <summary>The id of the feature on the rule's left.</summary>
    public TSourceKey Source { get; }

    /// <summary>The id of the feature on the rule's right.</summary>
    public TTargetKey Target { get; }

    /// <summary>Whether the match began or ended.</summary>
    public TransitionKind Kind => _stamp.Kind;

    /// <summary>Why it ended.</summary>
    public ExitReason Reason => _stamp.Reason;

    /// <summary>
    /// When, in UTC: the due time of a timer, or else that of the evaluation. It is null if the engine has never been given a time.
    /// </summary>
    public DateTimeOffset? Time => _stamp.Time;

    internal Stamp Stamp => _stamp;
}

/// <summary>A single feature that began or ceased to match a rule.</summary>
public readonly record struct Transition<TKey>
{
    private readonly Stamp _stamp;

    internal Transition(TKey source, Stamp stamp) => (Source, _stamp) = (source, stamp);

    /// <summary>The feature's id.</summary>
    public TKey Source { get; }

    /// <summary>Whether the match began or ended.</summary>
    public TransitionKind Kind => _stamp.Kind;

    /// <summary>Why it ended.</summary>
    public ExitReason Reason => _stamp.Reason;

    /// <summary>
    /// When, in UTC: the due time of a timer, or else that of the evaluation. It is null if the engine has never been given a time.
    /// </summary>
    public DateTimeOffset? Time => _stamp.Time;

    internal Stamp Stamp => _stamp;
}

/// <summary>Two features that match a rule or a query.</summary>
/// <param name="Source">The id of the feature on the left.</param>
/// <param name="Target">The id of the feature on the right.</param>
public readonly record struct Pair<TSourceKey, TTargetKey>(TSourceKey Source, TTargetKey Target);
