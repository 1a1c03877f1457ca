using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl.Evaluation;

/// <summary>Moves an engine's event time on, and plays what falls due on the way: expiries, and the timers of its rules.</summary>
internal sealed class EventClock(MatchContext context)
{
    private readonly Ledger _ledger = context.Ledger;

    /// <summary>No timer of a rule that takes part falls due before this time.</summary>
    private long _nextTimer = DueTimes.NeverDue;

    /// <summary>For a rule whose timers may have changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Watch(LiveRule rule)
    {
        if (rule.Timeline?.Timers is { } timers)
            _nextTimer = Math.Min(_nextTimer, timers.NextDue);
    }

    /// <summary>Expiries act on the matches alone, which still show the state of their time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MoveTo(long time, Wiring wiring, bool releasesHeld)
    {
        long previous = _ledger.Now;
        if (previous == FeatureClock.Never && time != FeatureClock.Never)
            StartTimers(time, wiring);

        // Fixes at hand go first, so they are taken in before anything reads a feature's clock.
        long now = _ledger.Now = Math.Max(previous, time);
        foreach (var tracker in _ledger.Trackers)
            tracker.Collect(now, releasesHeld);
        if (now == FeatureClock.Never)
            return;

        if (wiring.Linked.Length > 0)
            PlayInstants(previous, now, wiring);
        if (_ledger.NextExpiry <= now)
            PlayExpiries(previous, now, wiring);
        context.Step = ForeignCounts.LastStep;
        while (_ledger.Unstamped.TryTake(out int layer))
            _ledger[layer].Clock.Stamp(now);
        if (_nextTimer <= now)
            FireTimers(now, wiring);
    }

    private void StartTimers(long time, Wiring wiring)
    {
        foreach (var tracker in _ledger.Trackers)
            tracker.Clocks.Start(time);
        foreach (var timeline in wiring.PerFix)
            timeline.Delays.StartClock();
        foreach (var rule in wiring.Timed)
        {
            rule.Timeline!.Timers!.StartClock(time);
            Watch(rule);
        }
    }

    private void FireTimers(long now, Wiring wiring)
    {
        _nextTimer = DueTimes.NeverDue;
        foreach (var rule in wiring.Timed)
        {
            if (rule.Planned.SitsOut)
                continue;

            var timeline = rule.Timeline!;
            timeline.Timers!.FireUntil(now, timeline.Changes);
            if (!timeline.Changes.IsEmpty)
                context.Agenda.Add(rule.Planned.Position);
            Watch(rule);
        }
    }

    /// <summary>
    /// Takes the linked rules through each time before this one at which any of them changes, with the expiries on the way.
    /// </summary>
    private void PlayInstants(long previous, long now, Wiring wiring)
    {
        long played = previous - 1;
        while (previous != FeatureClock.Never)
        {
            played = Math.Max(previous, NextInstant(wiring, played));
            if (played >= now)
                break;

            PlayExpiries(previous, played, wiring);
            context.Step = ForeignCounts.StepOfInstant(played);
            foreach (var rule in wiring.Linked)
            {
                if (rule.Planned.SitsOut)
                    continue;

                rule.Timeline!.PlayInstant(played);
                context.Agenda.Add(rule.Planned.Position);
                Watch(rule);
            }
        }

        foreach (var rule in wiring.Linked)
        {
            foreach (var refinement in rule.Planned.Refinements)
            {
                if (refinement.NextEdge <= now)
                    context.Agenda.Add(rule.Planned.Position);
            }
        }
    }

    private long NextInstant(Wiring wiring, long played)
    {
        long next = NextExpiry();
        foreach (var rule in wiring.Linked)
        {
            if (rule.Planned.SitsOut)
                continue;
            if (rule.Planned.Readers.Length > 0 && rule.Timeline!.Timers?.NextDue is { } due && due > played)
                next = Math.Min(next, due);
            foreach (var refinement in rule.Planned.Refinements)
                next = Math.Min(next, refinement.NextEdge);
        }
        return next;
    }

    private void PlayExpiries(long previous, long now, Wiring wiring)
    {
        for (long due; (due = NextExpiry()) <= now;)
        {
            bool anyExpire = false;
            foreach (var layer in _ledger.Mortal)
            {
                layer.Clock.TakeDue(due, layer.Expiring);
                anyExpire |= !layer.Expiring.IsEmpty;
            }
            context.Step = ForeignCounts.StepOfExpiry(due);
            if (context.Foreign?.NextDue == due)
                PlayForeign(context.Foreign, Math.Max(due, previous), wiring);
            if (anyExpire)
                Expire(due, Math.Max(due, previous), wiring);
        }
        _ledger.NextExpiry = NextExpiry();
    }

    /// <summary>A rule that loses features of its own at this time is played once, with those.</summary>
    private void PlayForeign(ForeignCounts foreign, long reportedAt, Wiring wiring)
    {
        foreign.TakeStep();
        foreach (var rule in wiring.Rules)
        {
            if (!foreign.Changed.Contains(rule.Planned.Position) || !rule.Planned.Subject!.Expiring.IsEmpty)
                continue;

            rule.Timeline?.Expire(reportedAt);
            Watch(rule);
        }
        foreign.Changed.Clear();
    }

    private void Expire(long due, long reportedAt, Wiring wiring)
    {
        foreach (var layer in _ledger.Mortal)
        {
            if (layer.Expiring.IsEmpty)
                continue;

            foreach (var rule in wiring.ReadersOf(layer).All)
            {
                // A rule between two layers that both lose features now is played once, for its source.
                bool isPlayedForSource = layer != rule.Planned.Source && !rule.Planned.Source.Expiring.IsEmpty;
                if (rule.Planned.SitsOut || isPlayedForSource)
                    continue;
                rule.Timeline!.Expire(reportedAt);
                context.Agenda.Add(rule.Planned.Position);
                Watch(rule);
            }
        }

        foreach (var layer in _ledger.Mortal)
            layer.FinishExpiring(due);
    }

    private long NextExpiry()
    {
        long next = context.Foreign?.NextDue ?? DueTimes.NeverDue;
        foreach (var layer in _ledger.Mortal)
            next = Math.Min(next, layer.Clock.NextDue);
        return next;
    }
}
