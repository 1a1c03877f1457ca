using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>
/// The timeline of a rule on the engine's clock: one with <c>for</c>, <c>linger</c>, <c>swept</c> or a layer that expires.
/// </summary>
internal sealed class EngineTimeline : Timeline
{
    private readonly PlannedRule _rule;
    private readonly Matcher _matcher;
    private readonly (FeatureStore Store, Side Side, SlotSet ComeOrGone)[] _sides;

    public EngineTimeline(PlannedRule rule, Matcher matcher)
        : base(rule)
    {
        _rule = rule;
        _matcher = matcher;
        _sides = rule.Subject is { } subject
            ? [(subject, Side.Source, new())]
            : [(rule.Source, Side.Source, new()), (rule.Target!, Side.Target, new())];
        Sweep = rule.IsSwept ? new(rule, (PairMatcher)matcher) : null;
        Trails = Sweep?.Trails ?? [];
        Timers = matcher as ITimers;
        if (Timers is not null || rule.EnterDelay + rule.ExitDelay == 0)
            return;

        var delays = new Delays(matcher, rule.EnterDelay, rule.ExitDelay, rule.Plan?.Unordered == true);
        Delays = delays;
        Timers = delays;
        Shown = delays;
        if (rule.Subject is { Role: LayerRole.Places } places)
        {
            places.IsPinned = slot => delays.Contains(new(slot, 0));
        }
        else if (rule.ExitDelay > 0)
        {
            foreach (var (store, _, comeOrGone) in _sides)
                store.Changes.Subscribe(comeOrGone, ChangeKinds.Presence);
        }
    }

    /// <summary>Null also if the matcher keeps the timers itself.</summary>
    private Delays? Delays { get; }

    private Sweep? Sweep { get; }

    public override void Expire(long time)
    {
        Timers?.FireUntil(time - 1, Changes);
        _matcher.RunExpiry();
        if (Delays is not null)
        {
            foreach (var (store, side, _) in _sides)
            {
                foreach (int slot in store.Expiring)
                    Delays.EndAllOf(side, slot, time, ExitReason.Expired, Changes);
            }
        }

        Sweep?.ForgetExpiring();
        foreach (var pair in _matcher.Exits.Items)
            End(pair, time, IsExpiring(pair) ? ExitReason.Expired : ExitReason.Changed);
        TakeEnters(time);
    }

    public override bool Run(long now, ref Work work)
    {
        bool hasWork = _matcher.HasWork;
        if (hasWork)
            _matcher.Run(ref work);
        if (Sweep is not null)
        {
            hasWork |= Sweep.HasWork;
            Sweep.Run(ref work);
        }

        if (Delays is null && Changes.IsEmpty && Sweep is not { Passes.Count: > 0 })
        {
            _rule.Context.Sorter.Sort(_matcher);
            return hasWork;
        }

        foreach (var pair in _matcher.Exits.Items)
            End(pair, now, _rule.ReasonFor(pair));
        TakeEnters(now);
        if (Sweep is not null)
            PassThrough(Sweep, now);
        if (Delays is not null)
            EndLingeringOfLost(Delays, now);
        Changes.Sort();
        return hasWork;
    }

    public override void Recheck()
    {
        if (Delays is null || _rule.Subject?.Role == LayerRole.Places)
            return;

        foreach (var (store, _, comeOrGone) in _sides)
            comeOrGone.AddRange(0, store.SlotCount);
    }

    public override void Dispose()
    {
        Sweep?.Dispose();
        foreach (var (store, _, comeOrGone) in _sides)
            store.Changes.Unsubscribe(comeOrGone);
    }

    private void TakeEnters(long time)
    {
        foreach (var pair in _matcher.Enters.Items)
            Begin(pair, time);
        _matcher.ClearChanges();
    }

    private void PassThrough(Sweep sweep, long now)
    {
        foreach (var (pair, stays) in sweep.Passes.Items)
        {
            Begin(pair, now);
            if (!stays)
                End(pair, now, ExitReason.Changed);
        }
    }

    private void EndLingeringOfLost(Delays delays, long now)
    {
        foreach (var (store, side, comeOrGone) in _sides)
        {
            foreach (int slot in comeOrGone)
            {
                if (!store.IsLive(slot))
                    delays.EndAllOf(side, slot, now, store.ReasonFor(slot), Changes);
            }
            comeOrGone.Clear();
        }
    }

    private bool IsExpiring(SlotPair pair) =>
        _sides[0].Store.Expiring.Contains(pair.Source) || (_sides.Length == 2 && _sides[1].Store.Expiring.Contains(pair.Target));

    private void Begin(SlotPair pair, long time)
    {
        if (Delays is null)
            Changes.Add(pair, time, ExitReason.None);
        else
            Delays.Begin(pair, time, Changes);
    }

    private void End(SlotPair pair, long time, ExitReason reason)
    {
        if (Delays is null)
            Changes.Add(pair, time, reason);
        else
            Delays.End(pair, time, reason, Changes);
    }
}
