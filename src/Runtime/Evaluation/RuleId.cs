namespace TopologyDsl;

/// <summary>Names a rule to its engine. Ids are never reused, and the default one names no rule.</summary>
public readonly record struct RuleId
{
    private readonly long _number;

    internal RuleId(long number) => _number = number;

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"#{_number}");
}
