using TopologyDsl.Rules;
using TopologyDsl.Time;

namespace TopologyDsl;

/// <summary>A live rule. Its matches and transitions are those of the last evaluation.</summary>
public abstract class Rule
{
    private readonly RuleInfo _info;

    private protected Rule(RuleInfo info, Matcher matcher) =>
        (_info, Matcher, Timeline) = (info, matcher, Timeline.For(info.Planned, matcher));

    /// <summary>Names it to its engine.</summary>
    public RuleId Id => _info.Id;

    /// <summary>The name that it was declared or added under.</summary>
    public string Name => _info.Name;

    /// <summary>How many pairs or features match.</summary>
    public long MatchCount => Timeline?.Delays?.Count ?? Matcher?.Count ?? 0;

    internal PlannedRule Planned => _info.Planned;

    /// <summary>Null once the rule has been removed.</summary>
    internal Matcher? Matcher { get; private set; }

    /// <summary>Null if time plays no part in the rule.</summary>
    internal Timeline? Timeline { get; private set; }

    /// <summary>The number of the last evaluation that included the rule.</summary>
    internal long LastEvaluation { get; set; }

    internal (int Enters, int Exits) Published { get; private set; }

    /// <summary>The time of the next transition whose event is still to be raised, if anyone listens.</summary>
    internal abstract long? NextEventTime { get; }

    private protected int EventsRaised { get; set; }

    /// <inheritdoc/>
    public override string ToString() => $"{Name}: {_info.Text}";

    internal RuleInfo Snapshot() => _info with { MatchCount = MatchCount };

    internal bool Reads(Layer layer) => Planned.Source == layer || Planned.Target == layer || Planned.Subject == layer;

    internal void Detach()
    {
        Timeline?.Dispose();
        Matcher?.Dispose();
        (Matcher, Timeline) = (null, null);
        BeginEvaluation();
    }

    internal void BeginEvaluation()
    {
        (Published, EventsRaised) = ((0, 0), 0);
        Timeline?.Changes.Clear();
        ClearTransitions();
    }

    /// <returns>Whether the layers had changed.</returns>
    internal bool Run(long now, ref Work work)
    {
        if (Timeline is not null)
        {
            bool hadWork = Timeline.Run(now, ref work);
            foreach (var change in Timeline.Changes.Items)
            {
                Publish(change.Pair, new(change.Time, change.Reason));
                Published =
                    change.Reason == ExitReason.None ? (Published.Enters + 1, Published.Exits) : (Published.Enters, Published.Exits + 1);
            }

            return hadWork;
        }

        if (!Matcher!.HasWork)
            return false;
        Matcher.Run(ref work);
        PublishAll(now, work);
        Published = (Matcher.Enters.Count, Matcher.Exits.Count);
        return true;
    }

    internal abstract string DescribeMatches();

    /// <summary>Raises the events of the transitions up to and including a time.</summary>
    internal abstract void RaiseEvents(long until, FaultLog faults);

    private protected IEnumerable<SlotPair> VisibleMatches() =>
        Timeline?.Delays is { } delays ? delays.Table.Pairs().Where(delays.IsVisible).Order() : Matcher?.Matches() ?? [];

    private protected abstract void ClearTransitions();

    private protected abstract void Publish(SlotPair match, Stamp stamp);

    /// <summary>Turns the matcher's changes into transitions, exits first.</summary>
    private protected virtual void PublishAll(long now, in Work work)
    {
        foreach (var exit in Matcher!.Exits.Items)
            Publish(exit, new(now, Planned.ReasonFor(exit)));
        foreach (var enter in Matcher.Enters.Items)
            Publish(enter, new(now, ExitReason.None));
    }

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
