using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>Matches the features of one layer, each on its own.</summary>
internal sealed class FilterMatcher<TEvaluator> : FeatureMatcher
    where TEvaluator : struct, IFeatureEvaluator
{
    private readonly FeatureStore _features;
    private readonly SlotSet _pending = new();
    private readonly TEvaluator _evaluator;

    public FilterMatcher(FeatureStore features, bool readsGeometry, TEvaluator evaluator)
    {
        (_features, _evaluator) = (features, evaluator);
        features.Changes.Subscribe(_pending, readsGeometry ? ChangeKinds.Any : ChangeKinds.Fields);
        Invalidate();
    }

    public override bool HasWork => !_pending.IsEmpty;

    public override void Invalidate() => _pending.AddRange(0, _features.SlotCount);

    public override void Dispose() => _features.Changes.Unsubscribe(_pending);

    protected override void Expire() => Drop(_features.Expiring);

    protected override void Update(ref Work work)
    {
        Members.Reserve(_features.Capacity);
        foreach (int slot in _pending)
        {
            work.Candidates++;
            Decide(slot, _features.IsLive(slot) && _evaluator.Matches(slot));
        }

        _pending.Clear();
    }
}
