using System.Globalization;

namespace TopologyDsl.Benchmarks;

/// <summary>Points in polygons through the public API, with default options and text ids for the polygons.</summary>
internal sealed class CompiledFences : IContender
{
    private readonly Fences _world = new();
    private readonly PointsInZones _workload;
    private readonly FeatureHandle[] _handles;

    public CompiledFences(PointsInZones workload)
    {
        _workload = workload;
        for (int zone = 0; zone < workload.Zones.Length; zone++)
            _world.Zones.Set(zone.ToString(CultureInfo.InvariantCulture), workload.Zones[zone]);
        _handles = new FeatureHandle[workload.X.Length];
        _world.Points.SetRange([.. Enumerable.Range(0, _handles.Length).Select(point => (long)point)], workload.X, workload.Y, handles: _handles);
    }

    public long Tick()
    {
        _world.Points.Move(_handles, _workload.X, _workload.Y);
        _world.Evaluate();
        long sum = 0;
        foreach (ref readonly var transition in _world.Inside.Transitions)
            sum += transition.Target + transition.Source.Length + (int)transition.Kind;
        return sum;
    }

    public IEnumerable<Event> Events() => _world.Inside.Transitions.ToArray()
        .Select(each => new Event(0, each.Kind == TransitionKind.Enter, int.Parse(each.Source, CultureInfo.InvariantCulture), (int)each.Target));

    public void Dispose() => _world.Dispose();
}
