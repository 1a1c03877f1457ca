using TopologyDsl.Collections;
using TopologyDsl.Layers;
using TopologyDsl.Rules;

namespace TopologyDsl.Time;

/// <summary>
/// Stands between a matcher and its rule when time plays a part: <c>for</c>, <c>linger</c>, <c>swept</c> or a layer that expires.
/// Other rules have none, and publish their matcher's changes directly.
/// </summary>
internal sealed class Timeline : IDisposable
{
    private readonly PlannedRule _rule;
    private readonly Matcher _matcher;
    private readonly (FeatureStore Store, Side Side, SlotSet Changed)[] _sides;

    private Timeline(PlannedRule rule, Matcher matcher)
    {
        (_rule, _matcher) = (rule, matcher);
        long enterDelay = rule.Definition.For?.Ticks ?? 0,
            exitDelay = rule.Definition.Linger?.Ticks ?? 0;
        Delays = enterDelay + exitDelay > 0 ? new(enterDelay, exitDelay, rule.Plan?.Unordered == true, Changes) : null;
        Sweep = rule.Definition.Swept ? new(rule, (PairMatcher)matcher) : null;
        _sides = rule.Subject is { } subject
            ? [(subject.Store, Side.Source, new())]
            : [(rule.Source.Store, Side.Source, new()), (rule.Target!.Store, Side.Target, new())];
        if (rule.Subject is { Role: LayerRole.Places } places && Delays is { } delays)
            places.Store.IsPinned = slot => delays.IsVisible(new(slot, 0));
        foreach (var (store, _, changed) in exitDelay > 0 && rule.Subject?.Role != LayerRole.Places ? _sides : [])
            store.Changes.Subscribe(changed, ChangeKinds.Fields);
    }

    public ChangeList Changes { get; } = new();

    public Delays? Delays { get; }

    public Sweep? Sweep { get; }

    public static Timeline? For(PlannedRule rule, Matcher matcher) =>
        rule.Definition is { For: not null } or { Linger: not null } or { Swept: true }
        || rule.Source.Store.Clock.Expires
        || rule.Target?.Store.Clock.Expires == true
            ? new(rule, matcher)
            : null;

    /// <summary>Drops the matches of features that expire at a time before this evaluation, as they stood then.</summary>
    public void Expire(long time)
    {
        Delays?.FireUntil(time - 1);
        _matcher.RunExpiry();
        foreach (var (store, side, _) in _sides)
        {
            foreach (int slot in store.Expiring)
                Delays?.EndAllOf(side, slot, time, ExitReason.Expired);
        }

        Sweep?.ForgetExpiring();
        Take(time, isExpiry: true);
    }

    /// <returns>Whether the layers had changed.</returns>
    public bool Run(long now, ref Work work)
    {
        Delays?.FireUntil(now);
        bool hasWork = _matcher.HasWork || Sweep?.HasWork == true;
        if (hasWork)
        {
            _matcher.Run(ref work);
            Take(now, isExpiry: false);
            Sweep?.Run(ref work);
            PassThrough(now);
        }

        foreach (var (store, side, changed) in _sides)
        {
            foreach (int slot in changed)
            {
                if (!store.IsLive(slot))
                    Delays!.EndAllOf(side, slot, now, store.ReasonFor(slot));
            }

            changed.Clear();
        }

        Changes.Sort();
        return hasWork;
    }

    public void Recheck()
    {
        foreach (var (store, _, changed) in Delays is null || _rule.Subject?.Role == LayerRole.Places ? [] : _sides)
            changed.AddRange(0, store.SlotCount);
    }

    public void Dispose()
    {
        Sweep?.Dispose();
        foreach (var (store, _, changed) in _sides)
            store.Changes.Unsubscribe(changed);
    }

    private void Take(long time, bool isExpiry)
    {
        foreach (var pair in _matcher.Exits.Items)
        {
            End(
                pair,
                time,
                !isExpiry ? _rule.ReasonFor(pair)
                    : IsExpiring(pair) ? ExitReason.Expired
                    : ExitReason.Changed
            );
        }

        foreach (var pair in _matcher.Enters.Items)
            Begin(pair, time);
    }

    private void PassThrough(long now)
    {
        foreach (var (pair, stays) in Sweep is null ? [] : Sweep.Passes.Items)
        {
            Begin(pair, now);
            if (!stays)
                End(pair, now, ExitReason.Changed);
        }
    }

    private bool IsExpiring(SlotPair pair) =>
        _sides[0].Store.Expiring.Contains(pair.Source) || (_sides.Length == 2 && _sides[1].Store.Expiring.Contains(pair.Target));

    private void Begin(SlotPair pair, long time)
    {
        if (Delays is null)
            Changes.Add(pair, time, ExitReason.None);
        else
            Delays.Begin(pair, time);
    }

    private void End(SlotPair pair, long time, ExitReason reason)
    {
        if (Delays is null)
            Changes.Add(pair, time, reason);
        else
            Delays.End(pair, time, reason);
    }
}
