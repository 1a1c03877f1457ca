namespace TopologyDsl;

/// <summary>Names a rule to its engine. Ids are never reused, and the default one names no rule.</summary>
public readonly record struct RuleId
{
    private readonly long _number;

    internal RuleId(long number) => _number = number;

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"#{_number}");
}

/// <summary>How a rule runs, in words that may change between releases.</summary>
/// <param name="Index">How its candidates are found.</param>
/// <param name="Kernel">How each is decided.</param>
/// <param name="CanAllocate">Whether a warm evaluation may allocate, filter methods aside.</param>
public sealed record RulePlan(string Index, string Kernel, bool CanAllocate);

/// <summary>A rule as it stood when it was asked for. Later evaluations do not change it.</summary>
public sealed record RuleInfo
{
    internal RuleInfo(RuleId id, Rules.PlannedRule planned, RulePlan plan, RuleDefinition? definition) =>
        (Id, Planned, Plan, Definition) = (id, planned, plan, definition);

    /// <inheritdoc cref="Rule.Id"/>
    public RuleId Id { get; }

    /// <inheritdoc cref="Rule.Name"/>
    public string Name => Planned.Name;

    /// <summary>The condition in the words of the rule language.</summary>
    public string Text => Planned.Text;

    /// <summary>Whether its matches are violations.</summary>
    public bool IsForbidden => Planned.Definition.IsForbidden;

    /// <summary>How it runs.</summary>
    public RulePlan Plan { get; }

    /// <summary>The layer on its left.</summary>
    public Layer Source => Planned.Source;

    /// <summary>The layer on its right; null for a rule on one layer.</summary>
    public Layer? Target => Planned.Target;

    /// <summary>The layer whose single features it matches; null if it matches pairs, gaps or nodes.</summary>
    public Layer? Subject => Planned.Subject is { Role: not LayerRole.Places } subject ? subject : null;

    /// <summary>What it was added from; null for a compiled rule.</summary>
    public RuleDefinition? Definition { get; }

    /// <inheritdoc cref="Rule.MatchCount"/>
    public long MatchCount { get; internal init; }

    internal Rules.PlannedRule Planned { get; }
}
