using TopologyDsl.Collections;
using TopologyDsl.Indexes;

namespace TopologyDsl.Evaluation;

// An evaluation that has tracked layers.
internal sealed partial class Evaluator
{
    /// <summary>The positions of the rules that this evaluation has run before its fixes.</summary>
    private readonly SlotSet _ranEarly = new();

    /// <summary>
    /// The rules that judge each fix run after every round. The others pile their changes up meanwhile, and see where it all ends.
    /// </summary>
    private EvaluationSummary PlayFixesAndRunRules(Wiring wiring)
    {
        var work = default(Work);
        int run = 0;
        int runEarly = 0;
        for (bool isFirst = true; PlayRound(); isFirst = false)
        {
            FlushChanges();
            run = Math.Max(run, RunSteps(wiring, ref work));
            if (isFirst)
                runEarly = RunBeforeFixes(wiring, ref work);
            foreach (var timeline in wiring.PerFix)
            {
                timeline.Advance(_ledger.Now, ref work);
                Context.Agenda.Add(timeline.Position);
            }
        }

        IgnoredCounts ignored = default;
        long early = 0;
        foreach (var tracker in _ledger.Trackers)
        {
            var ofLayer = tracker.TakeIgnored();
            long earlyOfLayer = tracker.Queues.TakeReleasedEarly();
            _metrics.RecordFixes(tracker.Store, ofLayer, earlyOfLayer);
            ignored = ignored.Plus(ofLayer);
            early += earlyOfLayer;
        }
        var summary = RunRules(wiring, work, run + runEarly);
        _ranEarly.Clear();
        return summary with { Ignored = ignored, JudgedEarly = early };
    }

    /// <summary>They stay on the agenda, so that their transitions are published in their turn.</summary>
    private int RunBeforeFixes(Wiring wiring, ref Work work)
    {
        int run = 0;
        foreach (var rule in wiring.BeforeFixes)
        {
            if (rule.Planned.SitsOut || !Context.Agenda.Contains(rule.Planned.Position))
                continue;

            _ranEarly.Add(rule.Planned.Position);
            if (rule.Run(_ledger.Now, ref work) && rule.Planned.InStep is null)
                run++;
        }
        return run;
    }

    private bool PlayRound()
    {
        bool anyPlayed = false;
        foreach (var tracker in _ledger.Trackers)
            anyPlayed |= tracker.PlayRound(_ledger.Now);
        return anyPlayed;
    }
}
