namespace TopologyDsl;

/// <summary>Names a rule to its engine. Ids are never reused, and the default one names no rule.</summary>
public readonly record struct RuleId
{
    private readonly long _number;

    internal RuleId(long number) => _number = number;

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"#{_number}");
}

/// <summary>A rule as it stood when it was asked for. Later evaluations do not change it.</summary>
public sealed record RuleInfo
{
    internal RuleInfo(RuleId id, string name, string text, string plan, Layer source, Layer? target, RuleDefinition? definition) =>
        (Id, Name, Text, Plan, Source, Target, Definition) = (id, name, text, plan, source, target, definition);

    /// <inheritdoc cref="Rule.Id"/>
    public RuleId Id { get; }

    /// <inheritdoc cref="Rule.Name"/>
    public string Name { get; }

    /// <summary>The condition in the words of the rule language.</summary>
    public string Text { get; }

    /// <summary>The index and kernel that it uses, in words. The wording may change between releases.</summary>
    public string Plan { get; }

    /// <summary>The layer on its left.</summary>
    public Layer Source { get; }

    /// <summary>The layer on its right; null for a rule on one layer.</summary>
    public Layer? Target { get; }

    /// <summary>What it was added from; null for a compiled rule.</summary>
    public RuleDefinition? Definition { get; }

    /// <inheritdoc cref="Rule.MatchCount"/>
    public long MatchCount { get; internal init; }
}
