using TopologyDsl.Time;

namespace TopologyDsl;

// The steps of an evaluation: what fell due, then what changed, then the events.
public partial class TopologyEngine
{
    private readonly EngineMetrics _metrics;
    private bool _isRaisingEvents;

    /// <summary>The latest time that an evaluation was given, in UTC.</summary>
    public DateTimeOffset? Time => Now == FeatureClock.Never ? null : new(Now, TimeSpan.Zero);

    /// <summary>
    /// How many threads may share large batches of moves, and rules on many points in areas; 1 by default. Events and their order
    /// stay the same, and filters and handlers still run on the caller's thread.
    /// </summary>
    public int MaxThreads
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value);
            field = value;
        }
    } = 1;

    internal long Now { get; set; } = FeatureClock.Never;

    internal long EvaluationCount { get; set; }

    /// <summary>Brings every rule up to date with what has changed, then raises the events.</summary>
    /// <exception cref="AggregateException">Filters or handlers threw. The evaluation is complete all the same.</exception>
    public EvaluationSummary Evaluate() => Evaluate(default(EvaluationOptions));

    /// <summary>
    /// Moves the clock to an event time, fires what has fallen due, brings every rule up to date, then raises the events.
    /// </summary>
    /// <inheritdoc cref="Evaluate()"/>
    public EvaluationSummary Evaluate(DateTimeOffset time) => Evaluate(new EvaluationOptions { Time = time });

    /// <summary>Evaluates chosen rules, or everything afresh, then raises the events.</summary>
    /// <inheritdoc cref="Evaluate()"/>
    public EvaluationSummary Evaluate(in EvaluationOptions options)
    {
        EvaluationSummary summary;
        Rule[] rules;
        using (Gate.Enter())
        {
            if (_isRaisingEvents)
            {
                throw new InvalidOperationException(
                    "An evaluation cannot start while the last one's handlers run. Their edits are seen by the next."
                );
            }

            for (int i = 0; i < options.Rules?.Count; i++)
                Find(options.Rules[i]);

            long started = EngineMetrics.Start();
            ChooseRules(options);
            MoveClock(options.Time?.UtcTicks ?? Now);
            EvaluationCount++;
            (summary, rules) = (RunRules(options.Full), _rules);
            ReleaseRemovedFeatures();
            _metrics.Record(started, _layers, rules);
            _isRaisingEvents = true;
        }

        RaiseEvents(rules);
        var faults = Faults.Take();
        _isRaisingEvents = false;
        return faults is null ? summary : throw faults;
    }

    private void ChooseRules(in EvaluationOptions options)
    {
        foreach (var rule in _rules)
        {
            rule.BeginEvaluation();
            if (options.Rules?.Contains(rule.Id) != false)
                rule.LastEvaluation = EvaluationCount + 1;
        }
    }

    /// <summary>
    /// Plays the expiries since the last evaluation in order. They act on the matches alone, which still show the state of that time.
    /// </summary>
    private void MoveClock(long time)
    {
        if (Now == FeatureClock.Never && time != Now)
            StartTimers(time);
        long previous = Now;
        Now = Math.Max(Now, time);
        for (long due; (due = NextExpiry()) <= Now;)
        {
            bool anyExpire = false;
            foreach (var layer in _layers)
                anyExpire |= layer.Store.TakeExpiring(due);
            foreach (var rule in anyExpire ? _rules : [])
            {
                if (rule.LastEvaluation > EvaluationCount)
                    rule.Timeline?.Expire(Math.Max(due, previous));
            }

            foreach (var layer in _layers)
                layer.Store.FinishExpiring(due, EvaluationCount);
        }

        foreach (var layer in _layers)
        {
            if (layer.Store.Clock.Expires && Now != FeatureClock.Never)
                layer.Store.Clock.Stamp(Now, layer.Store.Capacity);
        }
    }

    private void StartTimers(long time) => Array.ForEach(_rules, rule => rule.Timeline?.Delays?.StartClock(time));

    private long NextExpiry()
    {
        long next = long.MaxValue;
        foreach (var layer in _layers)
            next = Math.Min(next, layer.Store.Clock.NextDue);
        return next;
    }

    private EvaluationSummary RunRules(bool inFull)
    {
        FlushChanges();
        foreach (var rule in inFull ? _rules : [])
        {
            if (rule.LastEvaluation == EvaluationCount)
                rule.Matcher!.Invalidate();
        }

        var work = new Work { Threads = MaxThreads };
        var (run, enters, exits) = (0, 0L, 0L);
        foreach (var rule in _rules)
        {
            run += rule.LastEvaluation == EvaluationCount && rule.Run(Now, ref work) ? 1 : 0;
            (enters, exits) = (enters + rule.Published.Enters, exits + rule.Published.Exits);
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

    /// <summary>By time, then rules as declared.</summary>
    private void RaiseEvents(Rule[] rules)
    {
        while (true)
        {
            long earliest = long.MaxValue;
            foreach (var rule in rules)
                earliest = Math.Min(earliest, rule.NextEventTime ?? long.MaxValue);
            if (earliest == long.MaxValue)
                return;
            foreach (var rule in rules)
                rule.RaiseEvents(earliest, Faults);
        }
    }

    private void FlushChanges()
    {
        // A derived layer always comes after the one that it is derived from.
        foreach (var layer in _layers)
        {
            layer.Refresh();
            layer.Store.Changes.Flush();
        }
    }

    private void ReleaseRemovedFeatures()
    {
        foreach (var layer in _layers)
        {
            if (!layer.Store.HasRemoved)
                continue;
            long seenByAll = EvaluationCount;
            foreach (var rule in _rules)
                seenByAll = rule.Reads(layer) ? Math.Min(seenByAll, rule.LastEvaluation) : seenByAll;
            layer.Release(seenByAll);
        }
    }
}
