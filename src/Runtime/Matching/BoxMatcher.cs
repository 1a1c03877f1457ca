using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>Matches any two layers. Each changed feature probes the other side, and what is left over in its own list exits.</summary>
internal sealed class BoxMatcher<TEvaluator> : PairMatcher
    where TEvaluator : struct, IPairEvaluator
{
    private readonly SlotSet _changedSources = new(),
        _changedTargets = new();
    private readonly Buffer<int> _candidates = new();
    private readonly CandidateFinder _finder;
    private readonly Clearings? _clearings;
    private readonly PairTable _pairs;
    private readonly PlannedRule _rule;

    /// <summary>Restored pairs that are the wrong way round, because the rule has become symmetric.</summary>
    private readonly Buffer<SlotPair> _reversed = new();
    private readonly bool _isSelfJoin,
        _isUnordered;
    private readonly TEvaluator _evaluator;

    /// <summary>While one feature is being tested: for each of its partners not yet seen to match still, their link.</summary>
    private int[] _unconfirmed = [];

    private PairMerge? _merge;

    public BoxMatcher(PlannedRule rule, TEvaluator evaluator)
    {
        (_evaluator, _finder, _rule) = (evaluator, new(rule), rule);
        (_isSelfJoin, _isUnordered) = (rule.Condition!.IsSelfJoin, rule.Plan!.Unordered);
        _pairs = new(_isUnordered);
        _clearings = Clearings.Suit(rule) ? new(_finder) : null;
        Store(Side.Source).Changes.Subscribe(Changed(Side.Source), ChangeKinds.Any);
        Store(Side.Target).Changes.Subscribe(Changed(Side.Target), ChangeKinds.Any);
        Invalidate();
    }

    public override bool HasWork => !Changed(Side.Source).IsEmpty || !Changed(Side.Target).IsEmpty;

    public override void Invalidate()
    {
        _clearings?.ForgetAll();
        Changed(Side.Source).AddRange(0, Store(Side.Source).SlotCount);
        Changed(Side.Target).AddRange(0, Store(Side.Target).SlotCount);
    }

    public override void Dispose()
    {
        Store(Side.Source).Changes.Unsubscribe(Changed(Side.Source));
        Store(Side.Target).Changes.Unsubscribe(Changed(Side.Target));
    }

    public override void PartnersOf(Side side, int slot, Buffer<int> partners) => _pairs.PartnersOf(side, slot, partners);

    public override bool Contains(SlotPair match) => _pairs.Contains(match);

    public override IEnumerable<SlotPair> Matches() => _pairs.Pairs().Concat(_reversed.Items.ToArray()).Order();

    public override bool PassesFilter(SlotPair pair) =>
        Passes(pair.Source, pair.Target) || (_isUnordered && Passes(pair.Target, pair.Source));

    protected override void Add(SlotPair match)
    {
        if (_rule.Canonical(match) == match)
            _pairs.Add(match);
        else
            _reversed.Add(match);
    }

    protected override void Expire()
    {
        _clearings?.ForgetAll();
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

        if (!TryUpdateTogether(ref work))
            UpdateOneByOne(ref work);

        Changed(Side.Source).Clear();
        Changed(Side.Target).Clear();

        // The order of probing depends on the index's history, which events must not.
        _rule.Context.Sorter.Sort(this);
    }

    private FeatureStore Store(Side side) => _finder.StoreOf(side);

    private SlotSet Changed(Side side) => side == Side.Source ? _changedSources : _changedTargets;

    private bool AllChanged(Side side)
    {
        int unchanged = Store(side).Count;
        foreach (int slot in Changed(side))
            unchanged -= Store(side).IsLive(slot) ? 1 : 0;
        return unchanged == 0;
    }

    /// <summary>For a fixed distance between points, many of which have changed.</summary>
    private bool TryUpdateTogether(ref Work work)
    {
        var (sources, targets) = (Store(Side.Source), Store(Side.Target));
        bool pays =
            sources.Geometry.HoldsPoints
            && targets.Geometry.HoldsPoints
            && _rule.Condition is { DistanceOwner: null, In3D: not true }
            && _rule.Plan!.Probe != Probe.AllPairs
            && Changed(Side.Source).Count() + Changed(Side.Target).Count() > (sources.SlotCount + targets.SlotCount) / 4;
        if (!pays || !(_merge ??= new()).TryLayOut(sources, targets, _rule.FixedDistance, _isUnordered, _pairs))
            return false;

        ReadOnlySpan<PairMerge.Entry> candidates = _merge.Candidates,
            current = _merge.Current;
        int next = 0;
        for (int i = 0; i < candidates.Length; i++)
        {
            int ahead = _merge.PairOf(candidates[Math.Min(i + 12, candidates.Length - 1)]).Target;
            Prefetch.Line(ref targets.Geometry.X[ahead]);
            Prefetch.Line(ref targets.Geometry.Y[ahead]);
            while (current[next].Key < candidates[i].Key)
                ExitIfChanged(current[next++].Link);

            var pair = _merge.PairOf(candidates[i]);
            if (!HasChanged(pair) || (_isSelfJoin && pair.Source == pair.Target) || !Matches(pair, ref work))
                continue;
            if (current[next].Key == candidates[i].Key)
                next++;
            else
                Enter(pair);
        }

        foreach (var entry in current[next..^1])
            ExitIfChanged(entry.Link);
        return true;
    }

    private bool HasChanged(SlotPair pair) => _changedSources.Contains(pair.Source) || _changedTargets.Contains(pair.Target);

    private void ExitIfChanged(int link)
    {
        if (HasChanged(_pairs.PairAt(link)))
            ExitUnlessHeld(link);
    }

    private void ExitUnlessHeld(int link)
    {
        var pair = _pairs.PairAt(link);
        if (_rule.HasMargin && _rule.IsInsideMargin(pair, _finder.DistanceFor(pair.Source, pair.Target)) && PassesFilter(pair))
            return;
        Exits.Add(pair);
        _pairs.Remove(link);
    }

    private void UpdateOneByOne(ref Work work)
    {
        // A side that changed throughout covers every pair by itself, and then never needs an index of its own.
        bool allSources = AllChanged(Side.Source),
            allTargets = AllChanged(Side.Target);
        var first = allTargets && (!allSources || Store(Side.Target).Count > Store(Side.Source).Count) ? Side.Target : Side.Source;
        UpdateSide(first, done: null, ref work);
        if (!allSources && !allTargets && !_isUnordered)
            UpdateSide(first.Other(), done: Changed(first), ref work);
    }

    private void UpdateSide(Side side, SlotSet? done, ref Work work)
    {
        var changed = Changed(side);
        if (changed.IsEmpty)
            return;
        _finder.Begin(side);
        var clearings = Changed(side.Other()).IsEmpty ? _clearings : null;
        if (clearings is null)
            _clearings?.ForgetAll();
        clearings?.Begin(side);
        foreach (int slot in changed)
        {
            if (clearings?.StaysIn(slot) != true)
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

        _finder.Find(slot, Store(side).Geometry.BoxOf(slot), _candidates);
        foreach (int other in _candidates.Items)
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
            ExitUnlessHeld(link);
        }

        bool IsDone(int other) => other < doneBelow && done is not null && done.Contains(other);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Matches(SlotPair pair, ref Work work)
    {
        var (source, target) = pair;
        work.Candidates++;
        bool forwards = _evaluator.Accepts(source, target),
            backwards = _isUnordered && _evaluator.Accepts(target, source);
        if (!forwards && !backwards)
            return false;

        work.ExactTests++;
        return _evaluator.Test(source, target, _finder.DistanceFor(source, target))
            && ((forwards && _evaluator.Confirms(source, target)) || (backwards && _evaluator.Confirms(target, source)));
    }

    private bool Passes(int source, int target) => _evaluator.Accepts(source, target) && _evaluator.Confirms(source, target);

    private void Enter(SlotPair pair)
    {
        _pairs.Add(pair = _rule.Canonical(pair));
        Enters.Add(pair);
    }
}
