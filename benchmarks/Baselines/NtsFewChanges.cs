using System.Runtime.InteropServices;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Index;

namespace TopologyDsl.Benchmarks;

/// <summary>
/// Tests only the points that moved or lie in an edited polygon's box. It finds the latter in a tree of the points, built once.
/// </summary>
internal sealed class NtsFewChanges : IContender, IItemVisitor<int>
{
    /// <summary>A point's count of zones, then the zones.</summary>
    private const int Stride = 4;

    private readonly PointsInZones _workload;
    private readonly NtsTree _kind;
    private readonly IndexedPointInAreaLocator[] _locators;
    private readonly Envelope[] _boxes;
    private readonly int[] _state;
    private readonly List<int> _hits = [];
    private readonly List<Event> _events = [];
    private readonly Envelope _probe = new();
    private readonly Coordinate _point = new();
    private readonly Retester _retester;
    private ISpatialIndex<int> _zones;
    private ISpatialIndex<int>? _points;
    private bool _hasStarted;

    public NtsFewChanges(PointsInZones workload, NtsTree kind)
    {
        (_workload, _kind, _state, _retester) = (workload, kind, new int[workload.X.Length * Stride], new(this));
        _locators = Array.ConvertAll(workload.Zones, zone => new IndexedPointInAreaLocator(zone));
        _zones = kind.Over(_boxes = Array.ConvertAll(workload.Zones, zone => zone.EnvelopeInternal));
    }

    public long Tick()
    {
        _events.Clear();
        for (int point = 0; !_hasStarted && point < _workload.X.Length; point++)
            Test(point);
        _hasStarted = true;
        if (_workload.EditedZones.Length > 0)
            Edit(_workload.EditedZones);
        foreach (int point in _workload.MovedPoints!)
            Test(point);
        return MatchHistory.Read(_events);
    }

    public void VisitItem(int item)
    {
        if (_locators[item].Locate(_point) == Location.Interior)
            _hits.Add(item);
    }

    public IEnumerable<Event> Events() => _events;

    public void Dispose() { }

    private void Edit(int[] edited)
    {
        _points ??= _kind.Over(_workload.X.Zip(_workload.Y, (x, y) => new Envelope(x, x, y, y)));
        var changed = Array.ConvertAll(edited, zone => _boxes[zone].ExpandedBy(_workload.Zones[zone].EnvelopeInternal));
        foreach (int zone in edited)
            (_locators[zone], _boxes[zone]) = (new(_workload.Zones[zone]), _workload.Zones[zone].EnvelopeInternal);
        _zones = _kind.Over(_boxes);
        foreach (var box in changed)
            _points.Query(box, _retester);
    }

    private void Test(int point)
    {
        (_point.X, _point.Y) = (_workload.X[point], _workload.Y[point]);
        _probe.Init(_point);
        _hits.Clear();
        _zones.Query(_probe, this);
        var state = _state.AsSpan(point * Stride, Stride);
        MatchHistory.Compare(state.Slice(1, state[0]), CollectionsMarshal.AsSpan(_hits), rule: 0, point, _events);
        state[0] = _hits.Count;
        _hits.CopyTo(state[1..]);
    }

    private sealed class Retester(NtsFewChanges owner) : IItemVisitor<int>
    {
        public void VisitItem(int item) => owner.Test(item);
    }
}
