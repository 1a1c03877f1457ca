using TopologyDsl.Collections;
using TopologyDsl.Indexes;
using TopologyDsl.Matching;

namespace TopologyDsl.Evaluation;

/// <summary>A rule at work in an engine: it runs its matcher, and turns what that finds into transitions.</summary>
internal abstract class LiveRule(RuleId id, PlannedRule planned, Matcher matcher)
{
    private long _lastEvaluation;
    private bool _hasJustLoaded;

    public RuleId Id => id;

    public PlannedRule Planned => planned;

    /// <summary>Null once the rule has been removed.</summary>
    public Matcher? Matcher { get; private set; } = matcher;

    /// <summary>Null if time plays no part in the rule.</summary>
    public Timeline? Timeline { get; private set; } = CreateTimeline(planned, matcher);

    /// <summary>Null for a query.</summary>
    public MatchGauge? Gauge { get; set; }

    public long MatchCount => Timeline?.Shown?.Count ?? Matcher?.Count ?? 0;

    /// <summary>The number of the last evaluation that included the rule.</summary>
    public long LastEvaluation => planned.SitsOut ? _lastEvaluation : planned.Context.Ledger.Evaluation;

    /// <summary>How many of the last evaluation's transitions are enters.</summary>
    public int Enters { get; private set; }

    public int Exits { get; private set; }

    /// <summary>The place of the transition whose event is being raised, or -1.</summary>
    public int Raising { get; protected set; } = -1;

    /// <summary>The time of the next transition whose event is still to be raised, if anyone listens.</summary>
    public abstract long? NextEventTime { get; }

    /// <summary>The matches that users have been told of, which timers can make differ from those for which the condition holds.</summary>
    public IEnumerable<SlotPair> Matches() => Timeline?.Shown?.All() ?? Matcher?.Matches() ?? [];

    /// <summary>Raises the events of several rules: by time, then in the order of the list.</summary>
    public static void RaiseInOrder(List<LiveRule> rules, FaultLog faults)
    {
        while (true)
        {
            long earliest = long.MaxValue;
            foreach (var rule in rules)
                earliest = Math.Min(earliest, rule.NextEventTime ?? long.MaxValue);
            if (earliest == long.MaxValue)
                return;

            foreach (var rule in rules)
                rule.RaiseEvents(earliest, faults);
        }
    }

    /// <summary>Begins or ends the keeping of details, from the next evaluation on.</summary>
    public void KeepDetails(bool keeps)
    {
        if (keeps == planned.Details is not null || (keeps && Matcher is null))
            return;

        planned.Details?.Dispose();
        planned.Details = keeps ? new(planned) : null;
    }

    /// <summary>
    /// Leaves it out of evaluations, from the one after that given. A rule that judges each fix stays in, since a fix is played only once.
    /// </summary>
    public void SitOut(long lastEvaluation)
    {
        if (planned.SitsOut || Timeline is TrackedTimeline)
            return;

        _lastEvaluation = lastEvaluation;
        planned.SitsOut = true;
        planned.Context.SittingOut++;
    }

    public void Rejoin()
    {
        if (planned.SitsOut)
            planned.Context.SittingOut--;
        planned.SitsOut = false;
    }

    public void Detach()
    {
        Rejoin();
        KeepDetails(false);
        Gauge?.Dispose();
        planned.Undo?.Invoke();
        Timeline?.Dispose();
        Matcher?.Dispose();
        Timeline = null;
        Matcher = null;
        ForgetTransitions();
    }

    public void ForgetTransitions()
    {
        Enters = 0;
        Exits = 0;
        planned.Details?.Clear();
        ClearTransitions(_hasJustLoaded);
    }

    /// <summary>The last evaluation's transitions must have been forgotten.</summary>
    /// <returns>Whether the layers had changed.</returns>
    public bool Run(long now, ref Work work)
    {
        var matcher = Matcher!;
        bool hadWork = Timeline?.Run(now, ref work) ?? RunMatcher(matcher, ref work);
        if (Timeline is { Changes: { IsEmpty: false } changes })
        {
            PublishTimed(changes);
        }
        else if (matcher.Enters.Count + matcher.Exits.Count > 0)
        {
            Enters = matcher.Enters.Count;
            Exits = matcher.Exits.Count;
            _hasJustLoaded = matcher.HasJustLoaded;
            PublishAll(matcher, now);
            if (planned.Readers.Length > 0)
                TellReaders(matcher, now);
            if (planned.Details is { } details)
                AddDetails(details, matcher, now);
            matcher.ClearChanges();
        }
        return hadWork;
    }

    /// <summary>Raises the events of the transitions up to and including a time.</summary>
    public abstract void RaiseEvents(long until, FaultLog faults);

    protected abstract void ClearTransitions(bool afterLoad);

    protected abstract void Publish(SlotPair match, Stamp stamp);

    /// <summary>Turns the matcher's changes into transitions, exits first.</summary>
    protected virtual void PublishAll(Matcher matcher, long now)
    {
        foreach (var exit in matcher.Exits.Items)
            Publish(exit, new(now, planned.ReasonFor(exit)));
        foreach (var enter in matcher.Enters.Items)
            Publish(enter, new(now, ExitReason.None));
    }

    private static Timeline? CreateTimeline(PlannedRule rule, Matcher matcher)
    {
        if (!rule.DependsOnTime)
            return null;
        return rule.TrackUse.IsPerFix ? new TrackedTimeline(rule, matcher) : new EngineTimeline(rule, matcher);
    }

    private static void AddDetails(DetailLog details, Matcher matcher, long now)
    {
        foreach (var exit in matcher.Exits.Items)
            details.Order.Add(details.Add(exit, now, ExitReason.Changed));
        foreach (var enter in matcher.Enters.Items)
            details.Order.Add(details.Add(enter, now, ExitReason.None));
    }

    private static bool RunMatcher(Matcher matcher, ref Work work)
    {
        if (!matcher.HasWork)
            return false;

        matcher.Run(ref work);
        return true;
    }

    private void TellReaders(Matcher matcher, long now)
    {
        foreach (var exit in matcher.Exits.Items)
            planned.TellReaders(exit, now, -1);
        foreach (var enter in matcher.Enters.Items)
            planned.TellReaders(enter, now, 1);
    }

    private void PublishTimed(ChangeList changes)
    {
        foreach (var change in changes.Items)
        {
            Publish(change.Pair, new(change.Time, change.Reason));
            Enters += change.Reason == ExitReason.None ? 1 : 0;
            if (planned.Details is { } details)
                details.Order.Add(change.Detail >= 0 ? change.Detail : details.Add(change.Pair, change.Time, change.Reason));
        }
        Exits = changes.Items.Length - Enters;
        _hasJustLoaded = MatchCount - Enters + Exits < Enters / 4;
        if (_hasJustLoaded)
            changes.ClearAfterLoad();
        else
            changes.Clear();
    }
}

/// <summary>Keeps a rule's transitions, and raises their events.</summary>
internal abstract class LiveRule<TTransition>(RuleId id, PlannedRule planned, Matcher matcher) : LiveRule(id, planned, matcher)
    where TTransition : struct
{
    private int _raised;

    public event Action<TTransition>? Entered;

    public event Action<TTransition>? Exited;

    public Buffer<TTransition> Transitions { get; } = new();

    public sealed override long? NextEventTime =>
        _raised < Transitions.Count && (Entered ?? Exited) is not null ? StampOf(Transitions[_raised]).Ticks : null;

    public sealed override void RaiseEvents(long until, FaultLog faults)
    {
        while (NextEventTime <= until)
        {
            Raising = _raised++;
            var transition = Transitions[Raising];
            foreach (var handler in Delegate.EnumerateInvocationList(StampOf(transition).Kind == TransitionKind.Enter ? Entered : Exited))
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
        Raising = -1;
    }

    protected abstract Stamp StampOf(in TTransition transition);

    protected sealed override void ClearTransitions(bool afterLoad)
    {
        _raised = 0;
        if (afterLoad)
            Transitions.ClearAfterLoad();
        else
            Transitions.Clear();
    }
}
