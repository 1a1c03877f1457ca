using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>
/// Finds the features on the other side that one feature could match. Where each feature has its own distance, their boxes are
/// indexed already grown, so one huge radius costs only its own probes.
/// </summary>
internal sealed class CandidateFinder(PlannedRule rule) : IBoxSource
{
    private readonly FeatureStore _source = rule.Source,
        _target = rule.Target!;
    private readonly Side? _owner = rule.Condition!.DistanceOwner;
    private readonly Probe _probe = rule.Plan!.Probe;
    private readonly bool _in3D = rule.Condition.In3D == true,
        _isGeographic = rule.Source.Geometry.IsGeographic;
    private readonly double _fixedDistance = rule.FixedDistance;
    private readonly Func<int, double>? _readDistance = rule.ReadDistance;
    private readonly BoxIndex _grown = new(rule.Source.Geometry.IsGeographic);
    private double[] _distances = [];
    private BoxIndex? _searched;
    private Side _side;

    public FeatureStore StoreOf(Side side) => side == Side.Source ? _source : _target;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double DistanceFor(int source, int target) =>
        _owner is null ? _fixedDistance : _distances[_owner == Side.Source ? source : target];

    public void ReadDistances(SlotSet changedSources, SlotSet changedTargets)
    {
        if (_owner is not { } owner)
            return;
        var changed = owner == Side.Source ? changedSources : changedTargets;
        Arrays.Reserve(ref _distances, StoreOf(owner).Capacity);
        foreach (int slot in changed)
            _distances[slot] = StoreOf(owner).IsLive(slot) ? _readDistance!(slot) : double.NaN;
        _grown.Stale.UnionWith(changed);
    }

    /// <summary>Readies the other side's index for probes from this one.</summary>
    public void Begin(Side side)
    {
        var other = StoreOf(side.Other());
        _side = side;
        if (_owner == side.Other())
            _grown.Update(this, other.SlotCount);
        _searched =
            _probe == Probe.AllPairs ? null
            : _owner == side.Other() ? _grown
            : rule.IndexesOf(side.Other()).Boxes();
    }

    /// <summary>A box round a feature or its path, grown by that side's share of the distance.</summary>
    public Box Reach(Side side, int slot, in Box box) => (_owner ?? Side.Source) == side ? Grow(box, DistanceFor(slot, slot)) : box;

    /// <returns>False if it stopped early, at about <paramref name="most"/> candidates.</returns>
    public bool Find(int slot, in Box box, Buffer<int> candidates, int most = int.MaxValue)
    {
        if (_searched is not null)
        {
            return _searched.Search(
                _probe is Probe.Boxes or Probe.Cells || _searched == _grown ? box : Grow(box, DistanceFor(slot, slot)),
                candidates,
                most
            );
        }

        candidates.Clear();
        var others = StoreOf(_side.Other());
        for (int other = 0; other < others.SlotCount && StoreOf(_side).IsLive(slot); other++)
        {
            if (candidates.Count == most)
                return false;
            if (others.IsLive(other))
                candidates.Add(other);
        }
        return true;
    }

    Box IBoxSource.BoxOf(int slot) => Grow(StoreOf(_owner!.Value).Geometry.BoxOf(slot), _distances[slot]);

    private Box Grow(in Box box, double distance) => Indexes.Reach.Grow(box, distance, _isGeographic, _in3D);
}
