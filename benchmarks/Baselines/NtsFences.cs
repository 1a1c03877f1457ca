using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Index;

namespace TopologyDsl.Benchmarks;

/// <summary>Points in polygons as a careful NetTopologySuite user writes it: no object is made for a point or a query.</summary>
internal sealed class NtsFences : IContender, IItemVisitor<int>
{
    private readonly PointsInZones _workload;
    private readonly ISpatialIndex<int> _tree;
    private readonly IndexedPointInAreaLocator[] _locators;
    private readonly MatchHistory _history;
    private readonly Envelope _probe = new();
    private readonly Coordinate _point = new();

    public NtsFences(PointsInZones workload, NtsTree tree)
    {
        (_workload, _history) = (workload, new(workload.X.Length));
        _locators = Array.ConvertAll(workload.Zones, zone => new IndexedPointInAreaLocator(zone));
        _tree = tree.Over(workload.Zones.Select(zone => zone.EnvelopeInternal));
    }

    public long Tick()
    {
        _history.BeginTick();
        for (int point = 0; point < _workload.X.Length; point++)
        {
            (_point.X, _point.Y) = (_workload.X[point], _workload.Y[point]);
            _probe.Init(_point);
            _tree.Query(_probe, this);
            _history.EndTarget(point);
        }

        return _history.EndTick();
    }

    public void VisitItem(int item)
    {
        if (_locators[item].Locate(_point) == Location.Interior)
            _history.Add(item);
    }

    public IEnumerable<Event> Events() => _history.Events;

    public void Dispose() { }
}
