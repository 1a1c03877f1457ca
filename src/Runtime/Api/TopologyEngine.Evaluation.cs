using TopologyDsl.Evaluation;
using TopologyDsl.Features;

namespace TopologyDsl;

// Evaluating.
public partial class TopologyEngine
{
    /// <summary>The latest time that an evaluation was given, in UTC.</summary>
    public DateTimeOffset? Time => EventTimes.From(Evaluator.Context.Ledger.Now);

    /// <summary>
    /// How many threads may share large batches of moves, and rules on many points; 1 by default. Events and their order stay the
    /// same, and your own filter methods and handlers still run on the caller's thread.
    /// </summary>
    public int MaxThreads
    {
        get => Evaluator.Context.Ledger.Crew.Threads;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value);
            Evaluator.Context.Ledger.Crew.Threads = value;
        }
    }

    /// <summary>Brings every rule up to date with what has changed, then raises the events.</summary>
    /// <exception cref="AggregateException">Filters or handlers threw. The evaluation is complete all the same.</exception>
    public EvaluationSummary Evaluate() => Evaluator.Evaluate(FeatureClock.Never);

    /// <summary>
    /// Moves the clock to an event time, fires what has fallen due, brings every rule up to date, then raises the events.
    /// </summary>
    /// <inheritdoc cref="Evaluate()"/>
    public EvaluationSummary Evaluate(DateTimeOffset time) => Evaluator.Evaluate(time.UtcTicks);

    /// <summary>Evaluates chosen rules, or everything afresh, then raises the events.</summary>
    /// <inheritdoc cref="Evaluate()"/>
    public EvaluationSummary Evaluate(in EvaluationOptions options) =>
        Evaluator.Evaluate(EventTimes.TicksOf(options.Time), options.Rules, options.Full, options.ReleaseHeldFixes);
}
