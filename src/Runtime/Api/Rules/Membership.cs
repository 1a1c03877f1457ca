namespace TopologyDsl;

/// <summary>A test of whether a feature is part of a match of an earlier rule.</summary>
public sealed class Membership
{
    private Membership(Side side, Rule rule, bool isWanted)
    {
        Side = side;
        Rule = rule ?? throw new ArgumentNullException(nameof(rule));
        IsWanted = isWanted;
    }

    internal Side Side { get; }

    internal Rule Rule { get; }

    internal bool IsWanted { get; }

    /// <summary>The left feature, or the only one, must be in the rule.</summary>
    public static Membership SourceIn(Rule rule) => new(Side.Source, rule, isWanted: true);

    /// <summary>The left feature, or the only one, must not be in the rule.</summary>
    public static Membership SourceNotIn(Rule rule) => new(Side.Source, rule, isWanted: false);

    /// <summary>The right feature must be in the rule.</summary>
    public static Membership TargetIn(Rule rule) => new(Side.Target, rule, isWanted: true);

    /// <summary>The right feature must not be in the rule.</summary>
    public static Membership TargetNotIn(Rule rule) => new(Side.Target, rule, isWanted: false);

    /// <inheritdoc/>
    public override string ToString() => $"{(Side == Side.Source ? "source" : "target")} {(IsWanted ? "in" : "not in")} {Rule.Name}";
}
