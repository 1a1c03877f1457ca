namespace TopologyDsl;

/// <summary>Lets each feature of one side keep only its best partner. Ties go to the smaller id, and NaN loses to any number.</summary>
public sealed class Pick
{
    private Pick(Side side, bool wantsHighest, RuleValue<double> score)
    {
        Side = side;
        WantsHighest = wantsHighest;
        Score = score ?? throw new ArgumentNullException(nameof(score));
    }

    internal Side Side { get; }

    internal bool WantsHighest { get; }

    internal RuleValue<double> Score { get; }

    /// <summary>Each target keeps the source with the lowest score.</summary>
    public static Pick SourceByLowest(RuleValue<double> score) => new(Side.Source, wantsHighest: false, score);

    /// <summary>Each target keeps the source with the highest score.</summary>
    public static Pick SourceByHighest(RuleValue<double> score) => new(Side.Source, wantsHighest: true, score);

    /// <summary>Each source keeps the target with the lowest score.</summary>
    public static Pick TargetByLowest(RuleValue<double> score) => new(Side.Target, wantsHighest: false, score);

    /// <summary>Each source keeps the target with the highest score.</summary>
    public static Pick TargetByHighest(RuleValue<double> score) => new(Side.Target, wantsHighest: true, score);

    /// <inheritdoc/>
    public override string ToString() =>
        $"pick {(Side == Side.Source ? "source" : "target")} by {(WantsHighest ? "highest" : "lowest")} {Score}";
}
