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
        return [.. (Pairs?.Pairs() ?? []).Select(KeysOf)];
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
        var (sourceSlot, targetSlot, sources) = (_source.FindLive(source), _target.FindLive(target), new Buffer<int>());
        if (targetSlot >= 0)
            Pairs?.PartnersOf(Side.Target, targetSlot, sources);
        return sources.Items.Contains(sourceSlot) ? new Quality.ViolationWriter(Planned).OfPair(sourceSlot, targetSlot) : null;
    }

    internal Pair<TSourceKey, TTargetKey> KeysOf(SlotPair pair) => new(_source.KeyColumn[pair.Source], _target.KeyColumn[pair.Target]);

    internal override string DescribeMatches() => $"pairs of {typeof(TSourceKey).Name} and {typeof(TTargetKey).Name}";

    internal override void ClearTransitions() => _transitions.Clear();

    internal override void Publish(DateTimeOffset? time)
    {
        var (sources, targets) = (_source.KeyColumn, _target.KeyColumn);
        Stamp entered = new(time, ExitReason.None), changed = new(time, ExitReason.Changed), removed = new(time, ExitReason.Removed);
        Span<SlotPair> exits = Matcher!.Exits.Items, enters = Matcher.Enters.Items;
        var transitions = _transitions.Spare(exits.Length + enters.Length);
        bool anyRemoved = _source.Store.HasRemoved || _target.Store.HasRemoved;
        for (int i = 0; i < exits.Length; i++)
        {
            var (source, target) = exits[i];
            bool lostFeature = anyRemoved && !(_source.Store.IsLive(source) && _target.Store.IsLive(target));
            transitions[i] = new(sources[source], targets[target], lostFeature ? removed : changed);
        }

        for (int i = 0; i < enters.Length; i++)
            transitions[exits.Length + i] = new(sources[enters[i].Source], targets[enters[i].Target], entered);
        _transitions.Count += transitions.Length;
    }

    internal override void RaiseEvents(FaultLog faults)
    {
        for (int i = 0; i < _transitions.Count && (Entered ?? Exited) is not null; i++)
            Raise(_transitions[i].Kind == TransitionKind.Enter ? Entered : Exited, _transitions[i], faults);
    }

    private TPartner[] PartnersOf<TOwn, TPartner>(Side side, Layer<TOwn> layer, TOwn key, Layer<TPartner> partnerLayer)
        where TOwn : notnull
        where TPartner : notnull
    {
        using var _ = layer.Engine.Gate.Enter();
        var partners = new Buffer<int>();
        if (layer.Find(key) is var slot and >= 0)
            Pairs?.PartnersOf(side, slot, partners);
        partners.Items.Sort();
        return Array.ConvertAll(partners.Items.ToArray(), partner => partnerLayer.KeyColumn[partner]);
    }
}
