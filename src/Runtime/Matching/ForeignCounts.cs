using TopologyDsl.Collections;

namespace TopologyDsl.Matching;

/// <summary>
/// Changes in how many partners features have in other engines, for the next evaluation to add to its own counts. Each is played at the
/// step of the evaluation at which it happened there, so that a count which dips when a partner expires does so here too.
/// </summary>
internal sealed class ForeignCounts(MatchContext context)
{
    /// <summary>The step at which an evaluation looks at what has changed, after all that fell due.</summary>
    public const long LastStep = long.MaxValue;

    private readonly PriorityQueue<(CountMatcher Counter, int Rule, int Slot, int Change), long> _changes = new();

    /// <summary>The time of the next step before the last.</summary>
    public long NextDue => _changes.TryPeek(out _, out long step) && step != LastStep ? step / 2 : DueTimes.NeverDue;

    /// <summary>The positions of the rules whose counts the step in hand has changed.</summary>
    public SlotSet Changed { get; } = new();

    public static long StepOfExpiry(long due) => 2 * due;

    public static long StepOfInstant(long time) => 2 * time + 1;

    public void Add(long step, CountMatcher counter, int rule, int slot, int change)
    {
        _changes.Enqueue((counter, rule, slot, change), step);
        context.Ledger.NextExpiry = Math.Min(context.Ledger.NextExpiry, NextDue);
    }

    /// <summary>Hands the changes of the next step to their counts.</summary>
    public void TakeStep()
    {
        _changes.TryPeek(out _, out long first);
        while (_changes.TryPeek(out var next, out long step) && step == first)
        {
            _changes.Dequeue();
            next.Counter.AddForeign(next.Slot, next.Change, isBetweenEvaluations: step != LastStep);
            context.Agenda.Add(next.Rule);
            if (step != LastStep)
                Changed.Add(next.Rule);
        }
    }
}
