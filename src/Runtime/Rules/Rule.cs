using TopologyDsl.Rules;

namespace TopologyDsl;

/// <summary>A live rule. Its matches and transitions are those of the last evaluation.</summary>
public abstract class Rule
{
    private readonly RuleInfo _info;

    private protected Rule(RuleInfo info, Matcher matcher) => (_info, Matcher) = (info, matcher);

    /// <summary>Names it to its engine.</summary>
    public RuleId Id => _info.Id;

    /// <summary>The name that it was declared or added under.</summary>
    public string Name => _info.Name;

    /// <summary>How many pairs or features match.</summary>
    public long MatchCount => Matcher?.Count ?? 0;

    internal PlannedRule Planned => _info.Planned;

    /// <summary>Null once the rule has been removed.</summary>
    internal Matcher? Matcher { get; private set; }

    /// <summary>The number of the last evaluation that included the rule.</summary>
    internal long LastEvaluation { get; set; }

    /// <inheritdoc/>
    public override string ToString() => $"{Name}: {_info.Text}";

    internal RuleInfo Snapshot() => _info with { MatchCount = MatchCount };

    internal bool Reads(Layer layer) => Planned.Source == layer || Planned.Target == layer || Planned.Subject == layer;

    internal void Detach()
    {
        Matcher?.Dispose();
        Matcher = null;
        ClearTransitions();
    }

    internal abstract string DescribeMatches();

    internal abstract void ClearTransitions();

    /// <summary>Turns the matcher's changes into transitions, exits first.</summary>
    internal abstract void Publish(DateTimeOffset? time);

    internal abstract void RaiseEvents(FaultLog faults);

    private protected static void Raise<TTransition>(Action<TTransition>? handlers, in TTransition transition, FaultLog faults)
    {
        foreach (var handler in Delegate.EnumerateInvocationList(handlers))
        {
            try
            {
                handler(transition);
            }
            catch (Exception fault)
            {
                faults.Add(fault);
            }
        }
    }
}
