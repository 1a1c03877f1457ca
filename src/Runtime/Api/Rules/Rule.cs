using TopologyDsl.Evaluation;

namespace TopologyDsl;

/// <summary>A live rule. Its matches and transitions are those of the last evaluation.</summary>
public abstract class Rule
{
    private protected Rule(RuleInfo info) => Info = info;

    /// <summary>Names it to its engine.</summary>
    public RuleId Id => Info.Id;

    /// <summary>The name that it was declared or added under.</summary>
    public string Name => Info.Name;

    /// <summary>How many pairs or features match.</summary>
    public long MatchCount => Live.MatchCount;

    internal RuleInfo Info { get; }

    internal abstract LiveRule Live { get; }

    private protected WriterGate Gate => Info.Source.Engine.Gate;

    /// <inheritdoc/>
    public override string ToString() => $"{Name}: {Info.Text}";

    internal RuleInfo Snapshot() => Info with { MatchCount = MatchCount };

    internal abstract string DescribeMatches();
}
