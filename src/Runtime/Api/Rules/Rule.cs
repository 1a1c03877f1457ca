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
    public long MatchCount
    {
        get
        {
            using var _ = Gate.ReadRule();
            return Live.MatchCount;
        }
    }

    /// <summary>Whether evaluations from now on keep the details of its transitions. Until it is set, they cost nothing.</summary>
    public bool KeepsDetails
    {
        get => Info.Planned.Details is not null;
        set
        {
            using var _ = Gate.Enter();
            Live.KeepDetails(value);
        }
    }

    /// <summary>Inside one of its handlers, the details of the transition being raised.</summary>
    /// <exception cref="InvalidOperationException">No handler of it is running, or it kept no details.</exception>
    public TransitionDetails CurrentDetails =>
        Live.Raising >= 0
            ? GetDetails(Live.Raising)
            : throw new InvalidOperationException(
                $"No handler of '{Name}' is running. Elsewhere, call GetDetails with a transition's place."
            );

    internal RuleInfo Info { get; }

    internal abstract LiveRule Live { get; }

    private protected WriterGate Gate => Info.Source.Engine.Gate;

    /// <summary>The details of one of the last evaluation's transitions.</summary>
    /// <param name="index">Its place among the rule's <c>Transitions</c>.</param>
    /// <exception cref="InvalidOperationException">The evaluation kept none.</exception>
    public TransitionDetails GetDetails(int index)
    {
        using var _ = Gate.ReadRule();
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, Live.Enters + Live.Exits);
        return Info.Planned.Details is { } log && index < log.Order.Count
            ? new(log, log.Order[index])
            : throw new InvalidOperationException($"'{Name}' kept no details. Set its KeepsDetails before the evaluation.");
    }

    /// <inheritdoc/>
    public override string ToString() => $"{Name}: {Info.Text}";

    private protected Explainer Explain() =>
        Live.Matcher is null ? throw new InvalidOperationException($"The rule '{Name}' has been removed.") : new(Info, Live);

    internal RuleInfo Snapshot() => Info with { MatchCount = MatchCount };

    internal abstract string DescribeMatches();

    internal abstract UntypedRule Untyped();

    internal abstract IEnumerable<Finding> Findings();
}
