using NetTopologySuite.Geometries.Prepared;
using NetTopologySuite.Index;

namespace TopologyDsl.Benchmarks;

/// <summary>One search serves both rules, and a zone is asked whether it contains a shape only if it meets it.</summary>
internal sealed class NtsPatches(ShapesInZones workload, NtsTree kind) : IContender, IItemVisitor<int>
{
    private readonly ISpatialIndex<int> _tree = kind.Over(workload.Zones.Select(zone => zone.EnvelopeInternal));
    private readonly IPreparedGeometry[] _zones = Array.ConvertAll(workload.Zones, PreparedGeometryFactory.Prepare);
    private readonly MatchHistory _meets = new(workload.Shapes.Length, rule: 0),
        _holds = new(workload.Shapes.Length, rule: 1);
    private int _shape;

    public long Tick()
    {
        _meets.BeginTick();
        _holds.BeginTick();
        for (_shape = 0; _shape < workload.Shapes.Length; _shape++)
        {
            _tree.Query(workload.Shapes[_shape].EnvelopeInternal, this);
            _meets.EndTarget(_shape);
            _holds.EndTarget(_shape);
        }

        return _meets.EndTick() + _holds.EndTick();
    }

    public void VisitItem(int item)
    {
        if (!_zones[item].Intersects(workload.Shapes[_shape]))
            return;
        _meets.Add(item);
        if (_zones[item].Contains(workload.Shapes[_shape]))
            _holds.Add(item);
    }

    public IEnumerable<Event> Events() => _meets.Events.Concat(_holds.Events);

    public void Dispose() { }
}
