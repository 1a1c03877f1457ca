using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Layers;

namespace TopologyDsl.Rules;

/// <summary>Matches any two layers. Each changed feature probes the other side, and what is left over in its own list exits.</summary>
internal sealed class BoxMatcher<TEvaluator> : PairMatcher
    where TEvaluator : struct, IPairEvaluator
{
    private readonly SlotSet[] _changed = [new(), new()];
    private readonly Buffer<int> _candidates = new();
    private readonly CandidateFinder _finder;
    private readonly PairTable _pairs;
    private readonly PlannedRule _rule;

    /// <summary>Restored pairs that are the wrong way round, because the rule has become symmetric.</summary>
    private readonly Buffer<SlotPair> _reversed = new();
    private readonly bool _isSelfJoin, _isUnordered;
    private readonly TEvaluator _evaluator;

    /// <summary>While one feature is being tested: for each of its partners not yet seen to match still, their link.</summary>
    private int[] _unconfirmed = [];

    public BoxMatcher(PlannedRule rule, TEvaluator evaluator)
    {
        (_evaluator, _finder, _rule) = (evaluator, new(rule), rule);
        (_isSelfJoin, _isUnordered) = (rule.Condition!.IsSelfJoin, rule.Plan!.Unordered);
        _pairs = new(_isUnordered);
        Store(Side.Source).Changes.Subscribe(Changed(Side.Source), ChangeKinds.Any);
        Store(Side.Target).Changes.Subscribe(Changed(Side.Target), ChangeKinds.Any);
        Invalidate();
    }

    public override bool HasWork => !Changed(Side.Source).IsEmpty || !Changed(Side.Target).IsEmpty;

    public override void Invalidate()
    {
        Changed(Side.Source).AddRange(0, Store(Side.Source).SlotCount);
        Changed(Side.Target).AddRange(0, Store(Side.Target).SlotCount);
    }

    public override void Dispose()
    {
        Store(Side.Source).Changes.Unsubscribe(Changed(Side.Source));
        Store(Side.Target).Changes.Unsubscribe(Changed(Side.Target));
    }

    public override void PartnersOf(Side side, int slot, Buffer<int> partners)
    {
        for (int link = _pairs.First(side, slot); link != 0; link = _pairs.Next(link))
            partners.Add(_pairs.PartnerAt(link));
    }

    public override IEnumerable<SlotPair> Matches() => _pairs.Pairs().Concat(_reversed.Items.ToArray()).Order();

    public override bool PassesFilter(SlotPair pair) => Passes(pair.Source, pair.Target) || (_isUnordered && Passes(pair.Target, pair.Source));

    protected override void Add(SlotPair match)
    {
        if (_rule.Canonical(match) == match)
            _pairs.Add(match);
        else
            _reversed.Add(match);
    }

    protected override void Expire()
    {
        for (var side = Side.Source; side <= Side.Target; side++)
        {
            foreach (int slot in Store(side).Expiring)
            {
                for (int link; (link = _pairs.First(side, slot)) != 0; _pairs.Remove(link))
                    Exits.Add(_pairs.PairAt(link));
            }
        }
    }

    protected override void Update(ref Work work)
    {
        _pairs.Reserve(Side.Source, Store(Side.Source).Capacity);
        _pairs.Reserve(Side.Target, Store(Side.Target).Capacity);
        Arrays.Reserve(ref _unconfirmed, Math.Max(Store(Side.Source).Capacity, Store(Side.Target).Capacity));
        Exits.AddRange(_reversed.Items);
        _reversed.Clear();
        _finder.ReadDistances(Changed(Side.Source), Changed(Side.Target));

        // A side that changed throughout covers every pair by itself, and then never needs an index of its own.
        bool allSources = AllChanged(Side.Source), allTargets = AllChanged(Side.Target);
        var first = allTargets && (!allSources || Store(Side.Target).Count > Store(Side.Source).Count) ? Side.Target : Side.Source;
        UpdateSide(first, done: null, ref work);
        if (!allSources && !allTargets && !_isUnordered)
            UpdateSide(first.Other(), done: Changed(first), ref work);

        Changed(Side.Source).Clear();
        Changed(Side.Target).Clear();

        // The order of probing depends on the index's history, which events must not.
        SlotPair.Sort(Exits.Items);
        SlotPair.Sort(Enters.Items);
    }

    private FeatureStore Store(Side side) => _finder.StoreOf(side);

    private SlotSet Changed(Side side) => _changed[(int)side];

    private bool AllChanged(Side side) => CandidateFinder.AllLive(Store(side), Changed(side));

    private void UpdateSide(Side side, SlotSet? done, ref Work work)
    {
        var changed = Changed(side);
        if (changed.IsEmpty)
            return;
        _finder.Begin(side, changed);
        foreach (int slot in changed)
        {
            if (_finder.IsJoined)
            {
                _pairs.PrefetchAhead(side, slot);
                _finder.PrefetchPartners(slot + 4);
            }

            UpdateFeature(side, slot, _isUnordered ? changed : done, doneBelow: _isUnordered ? slot : int.MaxValue, ref work);
        }
    }

    /// <summary>Partners in <paramref name="done"/> below the given slot have had their own turn, which settled the pair.</summary>
    private void UpdateFeature(Side side, int slot, SlotSet? done, int doneBelow, ref Work work)
    {
        int unconfirmed = 0;
        for (int link = _pairs.First(side, slot); link != 0; link = _pairs.Next(link))
        {
            if (!IsDone(_pairs.PartnerAt(link)))
                (_unconfirmed[_pairs.PartnerAt(link)], unconfirmed) = (link, unconfirmed + 1);
        }

        foreach (int other in _finder.Find(slot, _candidates))
        {
            if ((_isSelfJoin && other == slot) || IsDone(other) || !Matches(SlotPair.Of(side, slot, other), ref work))
                continue;
            if (_unconfirmed[other] != 0)
                (_unconfirmed[other], unconfirmed) = (0, unconfirmed - 1);
            else
                Enter(SlotPair.Of(side, slot, other));
        }

        for (int link = _pairs.First(side, slot), next; unconfirmed > 0; link = next)
        {
            next = _pairs.Next(link);
            if (_unconfirmed[_pairs.PartnerAt(link)] == 0)
                continue;
            (_unconfirmed[_pairs.PartnerAt(link)], unconfirmed) = (0, unconfirmed - 1);
            var pair = _pairs.PairAt(link);
            if (_rule.HasMargin && _rule.IsInsideMargin(pair, _finder.DistanceFor(pair.Source, pair.Target)) && PassesFilter(pair))
                continue;
            Exits.Add(pair);
            _pairs.Remove(link);
        }

        bool IsDone(int other) => other < doneBelow && done is not null && done.Contains(other);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Matches(SlotPair pair, ref Work work)
    {
        var (source, target) = pair;
        work.Candidates++;
        bool forwards = _evaluator.Accepts(source, target), backwards = _isUnordered && _evaluator.Accepts(target, source);
        if (!forwards && !backwards)
            return false;

        work.ExactTests++;
        return _evaluator.Test(source, target, _finder.DistanceFor(source, target)) &&
            ((forwards && _evaluator.Confirms(source, target)) || (backwards && _evaluator.Confirms(target, source)));
    }

    private bool Passes(int source, int target) => _evaluator.Accepts(source, target) && _evaluator.Confirms(source, target);

    private void Enter(SlotPair pair)
    {
        _pairs.Add(pair = _rule.Canonical(pair));
        Enters.Add(pair);
    }
}
