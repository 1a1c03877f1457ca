using TopologyDsl.Collections;
using TopologyDsl.Rules;

namespace TopologyDsl;

/// <summary>A rule that matches pairs of features, such as <c>zones contains trucks</c>.</summary>
public sealed class PairRule<TSourceKey, TTargetKey> : Rule
    where TSourceKey : notnull
    where TTargetKey : notnull
{
    private readonly Layer<TSourceKey> _source;
    private readonly Layer<TTargetKey> _target;
    private readonly Buffer<Transition<TSourceKey, TTargetKey>> _transitions = new();

    internal PairRule(RuleInfo info, PairMatcher matcher, Layer<TSourceKey> source, Layer<TTargetKey> target)
        : base(info, matcher) => (_source, _target) = (source, target);

    /// <summary>Raised for each pair that begins to match, once the evaluation's state is committed.</summary>
    public event Action<Transition<TSourceKey, TTargetKey>>? Entered;

    /// <summary>Raised for each pair that ceases to match, once the evaluation's state is committed.</summary>
    public event Action<Transition<TSourceKey, TTargetKey>>? Exited;

    /// <summary>The last evaluation's transitions, in the order of their events. The next evaluation overwrites them.</summary>
    public ReadOnlySpan<Transition<TSourceKey, TTargetKey>> Transitions => _transitions.Items;

    private PairMatcher? Pairs => (PairMatcher?)Matcher;

    /// <summary>A copy of all the pairs that match.</summary>
    public IReadOnlyList<Pair<TSourceKey, TTargetKey>> GetMatches()
    {
        using var _ = _source.Engine.Gate.Enter();
        return [.. VisibleMatches().Select(KeysOf)];
    }

    /// <summary>
    /// The sources that match one target: for <c>zones contains trucks</c>, the zones that a truck is in.
    /// Where a self-join reports each pair once, all of the feature's partners.
    /// </summary>
    public IReadOnlyList<TSourceKey> GetSources(TTargetKey target) => PartnersOf(Side.Target, _target, target, _source);

    /// <summary>
    /// The targets that match one source: for <c>zones contains trucks</c>, the trucks in a zone.
    /// Where a self-join reports each pair once, all of the feature's partners.
    /// </summary>
    public IReadOnlyList<TTargetKey> GetTargets(TSourceKey source) => PartnersOf(Side.Source, _source, source, _target);

    /// <summary>Describes a match as a fault, from the two features as they stand now. Null if they do not match, or one is gone.</summary>
    public Violation? GetViolation(TSourceKey source, TTargetKey target)
    {
        using var _ = _source.Engine.Gate.Enter();
        var (sourceSlot, targetSlot) = (_source.FindLive(source), _target.FindLive(target));
        return VisiblePartners(Side.Target, targetSlot).Items.Contains(sourceSlot)
            ? new Quality.ViolationWriter(Planned).OfPair(sourceSlot, targetSlot)
            : null;
    }

    internal Pair<TSourceKey, TTargetKey> KeysOf(SlotPair pair) => new(_source.KeyColumn[pair.Source], _target.KeyColumn[pair.Target]);

    internal override string DescribeMatches() => $"pairs of {typeof(TSourceKey).Name} and {typeof(TTargetKey).Name}";

    internal override long? NextEventTime =>
        EventsRaised < _transitions.Count && (Entered ?? Exited) is not null ? _transitions[EventsRaised].Ticks : null;

    internal override void RaiseEvents(long until, FaultLog faults)
    {
        while (NextEventTime <= until)
        {
            var transition = _transitions[EventsRaised++];
            Raise(transition.Kind == TransitionKind.Enter ? Entered : Exited, transition, faults);
        }
    }

    private protected override void ClearTransitions() => _transitions.Clear();

    private protected override void Publish(SlotPair match, Stamp stamp) =>
        _transitions.Add(new(_source.KeyColumn[match.Source], _target.KeyColumn[match.Target], stamp));

    /// <summary>A tick can have millions of transitions, so the usual case has a loop of its own.</summary>
    private protected override void PublishAll(long now, in Work work)
    {
        if (_source.Store.HasRemoved || _target.Store.HasRemoved)
        {
            base.PublishAll(now, work);
            return;
        }

        int count = Matcher!.Exits.Count + Matcher.Enters.Count,
            lanes = Lanes.For(count / 8, work.Threads);
        _transitions.Spare(count);
        if (lanes == 1)
            PublishShare(now, share: 0, shares: 1);
        else
            PublishInParallel(now, lanes);
        _transitions.Count += count;
    }

    private void PublishInParallel(long now, int lanes) =>
        Lanes.RunShares(lanes, (_, share) => PublishShare(now, share, lanes * Lanes.SharesPerLane));

    private void PublishShare(long now, int share, int shares)
    {
        ReadOnlySpan<SlotPair> exits = Matcher!.Exits.Items,
            enters = Matcher.Enters.Items;
        var all = _transitions.Spare(exits.Length + enters.Length);
        var (ofExits, ofEnters) = (Lanes.Share(share, shares, exits.Length), Lanes.Share(share, shares, enters.Length));
        PublishEach(exits[ofExits], all[..exits.Length][ofExits], new(now, ExitReason.Changed));
        PublishEach(enters[ofEnters], all[exits.Length..][ofEnters], new(now, ExitReason.None));
    }

    private void PublishEach(ReadOnlySpan<SlotPair> pairs, Span<Transition<TSourceKey, TTargetKey>> transitions, Stamp stamp)
    {
        var (sources, targets) = (_source.KeyColumn, _target.KeyColumn);
        for (int i = 0; i < transitions.Length; i++)
            transitions[i] = new(sources[pairs[i].Source], targets[pairs[i].Target], stamp);
    }

    /// <summary>The partners that users have been told of, which timers can make differ from those for which the condition holds.</summary>
    private Buffer<int> VisiblePartners(Side side, int slot)
    {
        var partners = new Buffer<int>();
        if (Timeline?.Delays is not { } delays)
        {
            if (slot >= 0)
                Pairs?.PartnersOf(side, slot, partners);
            return partners;
        }

        for (int link = slot < 0 ? 0 : delays.Table.First(side, slot); link != 0; link = delays.Table.Next(link))
        {
            if (delays.IsVisible(delays.Table.PairAt(link)))
                partners.Add(delays.Table.PartnerAt(link));
        }

        return partners;
    }

    private TPartner[] PartnersOf<TOwn, TPartner>(Side side, Layer<TOwn> layer, TOwn key, Layer<TPartner> partnerLayer)
        where TOwn : notnull
        where TPartner : notnull
    {
        using var _ = layer.Engine.Gate.Enter();
        var partners = VisiblePartners(side, layer.Find(key));
        partners.Items.Sort();
        return Array.ConvertAll(partners.Items.ToArray(), partner => partnerLayer.KeyColumn[partner]);
    }
}
