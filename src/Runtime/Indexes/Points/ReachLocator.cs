using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>Finds the features that each point is within a distance of: the circles, corridors and buffers that it lies in.</summary>
internal sealed class ReachLocator : Locator
{
    private readonly List<ReachProbe> _probes = [];
    private readonly SlotSet _reshaped = new();
    private readonly ReachIndex _index;

    /// <summary>Null unless the partners are areas.</summary>
    private readonly AreaLocator? _insides;

    public ReachLocator(Whereabouts whereabouts, LayerIndexes partners, Reach reach)
        : base(whereabouts, partners)
    {
        Reach = reach;
        _index = new(partners.Store, reach);
        _insides = partners.Store.Geometry.Kind.IsArea() ? whereabouts.Inside(partners) : null;
        partners.Reaches.Add(_index);
        partners.Store.Changes.Subscribe(_reshaped, ChangeKinds.Shape);
    }

    public Reach Reach { get; }

    /// <summary>A tree of boxes takes one search at a time.</summary>
    public override bool CanShare => _index.Boxes is null;

    public override double ReachOf(int partner) => _index.ReachOf(partner);

    public override void Invalidate()
    {
        base.Invalidate();
        _insides?.Invalidate();
    }

    public override void Prepare(int lanes)
    {
        _index.Update();
        RegionSide = Math.Max(RegionSide, _index.RegionSide);
        while (_probes.Count < lanes)
            _probes.Add(new(Points.Geometry, Partners.Store.Geometry, _index, _insides?.Lists));
    }

    public override void Locate(Escapees batch) => _probes[batch.Lane].Locate(batch, Lists, Changed);

    public override void Dispose()
    {
        base.Dispose();
        Partners.Store.Changes.Unsubscribe(_reshaped);
        Partners.Reaches.Remove(_index);
        if (_insides is not null)
            Whereabouts.Release(_insides);
    }

    protected override Box Read(int partner)
    {
        _index.NoteEdit(partner, _reshaped.Contains(partner));
        _reshaped.Remove(partner);
        return _index.BoxOf(partner);
    }
}
