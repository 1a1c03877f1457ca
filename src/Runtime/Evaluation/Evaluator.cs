using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Matching;

namespace TopologyDsl.Evaluation;

/// <summary>
/// The order of one evaluation: what fell due, then what changed, then the events. It works from sets of what needs attention, so a rule
/// or a layer that nothing has touched costs it nothing.
/// </summary>
internal sealed partial class Evaluator
{
    private readonly Ledger _ledger;
    private readonly EventClock _clock;
    private readonly EngineMetrics _metrics;
    private readonly Action<Exception> _logFault;

    /// <summary>Places in <see cref="Wiring.Steps"/>.</summary>
    private readonly SlotSet _dueSteps = new();

    /// <summary>The rules that have transitions, in their order.</summary>
    private readonly List<LiveRule> _published = new(capacity: 16);

    /// <summary>Null after a rule has been added or removed.</summary>
    private Wiring? _wiring;

    public Evaluator(Space space, string topology)
    {
        Context = new(space);
        _ledger = Context.Ledger;
        _clock = new(Context);
        _metrics = new(topology);
        _logFault = fault => Context.Faults.Add(fault);
    }

    public MatchContext Context { get; }

    public WriterGate Gate { get; } = new();

    /// <summary>In the order in which they run.</summary>
    public LiveRule[] Rules { get; private set; } = [];

    /// <summary>
    /// For hosts that stop in the middle of a timestamp: the time of the edits that have not been evaluated, which snapshots keep.
    /// </summary>
    public long UnfinishedTime { get; set; } = FeatureClock.Never;

    public List<Derivation> Derivations { get; } = [];

    public void Add(LiveRule rule)
    {
        rule.Planned.Position = Rules.Length;
        rule.Gauge = _metrics.GaugeFor(rule.Planned.Name);
        Rules = [.. Rules, rule];
        Recount(rule);
        Wiring.NoteValidators(rule.Planned, Rules);
        _wiring = null;
    }

    public void Remove(LiveRule rule)
    {
        rule.Detach();
        Rules = Array.FindAll(Rules, other => other != rule);
        for (int position = 0; position < Rules.Length; position++)
            Rules[position].Planned.Position = position;
        Wiring.NoteValidators(rule.Planned, Rules);
        _wiring = null;
    }

    public void RemoveAll()
    {
        Array.ForEach(Rules, rule => rule.Detach());
        Rules = [];
        _wiring = null;
    }

    public LiveRule Find(RuleId id)
    {
        foreach (var rule in Rules)
        {
            if (rule.Id == id)
                return rule;
        }
        throw new ArgumentException($"The engine has no rule {id}.", nameof(id));
    }

    /// <summary>Has the next evaluation test everything again.</summary>
    public void InvalidateAll()
    {
        FlushChanges();
        foreach (var rule in Rules)
        {
            rule.Matcher!.Invalidate();
            rule.Timeline?.Recheck();
            Recount(rule);
            rule.Gauge!.Count = rule.MatchCount;
            rule.Gauge.Record();
        }
        _wiring = null;
    }

    /// <summary>For a rule whose parameter has changed.</summary>
    public void Invalidate(LiveRule rule)
    {
        var planned = rule.Planned;
        rule.Matcher!.Invalidate();
        if (planned.Condition?.DistanceOwner is { } owner)
            planned.StoreOf(owner).Changes.AddFields(0, planned.StoreOf(owner).SlotCount);
        WakeAll(_wiring ?? Rewire());
    }

    /// <param name="time">In ticks.</param>
    /// <param name="chosen">Null for all the rules.</param>
    /// <param name="inFull">Whether to test everything again.</param>
    /// <param name="releasesHeld">Whether to judge even the fixes that <c>reorder</c> holds.</param>
    public EvaluationSummary Evaluate(long time, IReadOnlyList<RuleId>? chosen = null, bool inFull = false, bool releasesHeld = false)
    {
        EvaluationSummary summary;
        using (Gate.Enter())
        {
            if (_ledger.IsRaisingEvents)
            {
                throw new InvalidOperationException(
                    "An evaluation cannot start while the last one's handlers run. Their edits are seen by the next."
                );
            }

            try
            {
                summary = BringUpToDate(time, chosen, inFull, releasesHeld);
            }
            catch (Exception fault) when (fault.GetBaseException() is OutOfMemoryException)
            {
                Gate.Break();
                throw;
            }
            _ledger.IsRaisingEvents = true;
        }

        foreach (var tracker in _ledger.Trackers)
            tracker.RaiseEvents(_logFault);
        if (_published.Count > 0)
            LiveRule.RaiseInOrder(_published, Context.Faults);
        if (!_ledger.WithRemoved.IsEmpty && Gate.IsOpen)
            ReleaseRemovedFeatures();
        var faults = Context.Faults.IsEmpty ? null : Context.Faults.Take();
        _ledger.IsRaisingEvents = false;
        return faults is null ? summary : throw faults;
    }

    /// <summary>Runs a rule that is not one of its own, once. The caller holds the gate.</summary>
    /// <returns>What matches.</returns>
    public SlotPair[] Query(LiveRule rule)
    {
        // A handler may be asking, and what other handlers have thrown is not this query's to report.
        Recount(rule);
        var faults = Context.Faults;
        var work = default(Work);
        Context.Faults = new();
        try
        {
            rule.Planned.InStep?.Step.Run(ref work);
            rule.Matcher!.Run(ref work);
            return Context.Faults.Take() is { } thrown ? throw thrown : rule.Matcher.Enters.Items.ToArray();
        }
        finally
        {
            Context.Faults = faults;
        }
    }

    /// <summary>Passes the layers' changes on to those who read them, and puts those on the agenda.</summary>
    public void FlushChanges()
    {
        var wiring = _wiring ?? Rewire();
        while (_ledger.Touched.TryTake(out int number))
        {
            var layer = _ledger[number];
            var readers = wiring.ReadersOf(layer);
            if (layer.Changes.HasPresence)
            {
                foreach (var rule in readers.All)
                    Context.Agenda.Add(rule.Planned.Position);
            }
            if (layer.Changes.Flush())
                Wake(readers, wiring);
            _metrics.RecordUpdates(layer);
            if (layer.IsDerivedFrom)
                Derive(layer);
        }
    }

    private EvaluationSummary BringUpToDate(long time, IReadOnlyList<RuleId>? chosen, bool inFull, bool releasesHeld)
    {
        long started = EngineMetrics.Start();
        var wiring = _wiring ?? Rewire();
        if (chosen is not null || Context.SittingOut > 0)
            Choose(chosen, wiring);
        ForgetTransitions();
        _clock.MoveTo(time, wiring, releasesHeld);
        Context.Foreign?.TakeStep();
        _ledger.Evaluation++;
        FlushChanges();
        if (inFull)
            InvalidateChosen(wiring);
        var summary = _ledger.Trackers.Length == 0 ? RunRules(wiring, work: default, run: 0) : PlayFixesAndRunRules(wiring);
        UnfinishedTime = FeatureClock.Never;
        _metrics.RecordEvaluation(started, Rules);
        return summary;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Wake(Wiring.Readers readers, Wiring wiring)
    {
        foreach (int position in readers.OfAnyChange)
            Context.Agenda.Add(position);
        foreach (var (step, rules) in readers.Steps)
        {
            wiring.Steps[step].Stale |= rules;
            _dueSteps.Add(step);
        }
    }

    private void Recount(LiveRule rule)
    {
        foreach (var refinement in rule.Planned.Refinements)
            refinement.Memberships.Recount(earlier => Rules[earlier.Position].Matches(), refinement);
    }

    private void Derive(FeatureStore origin)
    {
        foreach (var derivation in Derivations)
        {
            if (derivation.Origin == origin)
                derivation.Refresh();
        }
    }

    private Wiring Rewire()
    {
        _wiring = new(Rules);
        _published.EnsureCapacity(Rules.Length);
        Context.Agenda.Clear();
        _dueSteps.Clear();
        WakeAll(_wiring);
        return _wiring;
    }

    private void WakeAll(Wiring wiring)
    {
        Context.Agenda.AddRange(0, Rules.Length);
        _dueSteps.AddRange(0, wiring.Steps.Length);
        foreach (var rule in wiring.Timed)
            _clock.Watch(rule);
    }

    private void Choose(IReadOnlyList<RuleId>? chosen, Wiring wiring)
    {
        for (int i = 0; i < chosen?.Count; i++)
            Find(chosen[i]);

        bool anyRejoins = false;
        foreach (var rule in Rules)
        {
            if (chosen?.Contains(rule.Id) == false)
            {
                rule.SitOut(_ledger.Evaluation);
                continue;
            }
            anyRejoins |= rule.Planned.SitsOut;
            rule.Rejoin();
        }
        if (anyRejoins)
            WakeAll(wiring);
    }

    private void InvalidateChosen(Wiring wiring)
    {
        foreach (var rule in Rules)
        {
            if (!rule.Planned.SitsOut)
                rule.Matcher!.Invalidate();
        }
        WakeAll(wiring);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ForgetTransitions()
    {
        foreach (var rule in CollectionsMarshal.AsSpan(_published))
            rule.ForgetTransitions();
        _published.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int RunSteps(Wiring wiring, ref Work work)
    {
        int run = 0;
        while (_dueSteps.TryTake(out int step))
            run += wiring.Steps[step].Run(ref work);
        return run;
    }

    private EvaluationSummary RunRules(Wiring wiring, Work work, int run)
    {
        long enters = 0;
        long exits = 0;
        run += RunSteps(wiring, ref work);

        while (Context.Agenda.TryTake(out int position))
        {
            var rule = Rules[position];
            if (rule.Planned.SitsOut)
                continue;

            // A step has counted its own rules.
            if (!_ranEarly.Contains(position) && rule.Run(_ledger.Now, ref work) && rule.Planned.InStep is null)
                run++;
            _clock.Watch(rule);
            if (rule.Enters + rule.Exits == 0)
                continue;

            _published.Add(rule);
            rule.Gauge!.Count = rule.MatchCount;
            enters += rule.Enters;
            exits += rule.Exits;
        }

        return new()
        {
            RulesRun = run,
            Candidates = work.Candidates,
            ExactTests = work.ExactTests,
            Enters = enters,
            Exits = exits,
        };
    }

    /// <summary>It comes after the handlers, which may read them.</summary>
    private void ReleaseRemovedFeatures()
    {
        using var _ = Gate.EnterToEdit();
        foreach (int number in _ledger.WithRemoved)
        {
            long seenByAll = _ledger.Evaluation;
            if (Context.SittingOut > 0)
            {
                foreach (var rule in (_wiring ?? Rewire()).ReadersOf(_ledger[number]).All)
                    seenByAll = Math.Min(seenByAll, rule.LastEvaluation);
            }
            _ledger[number].Release(seenByAll);
        }
    }
}
