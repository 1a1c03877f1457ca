using System.Globalization;

namespace TopologyDsl.Benchmarks;

internal enum Feeding
{
    BatchOfHandles,
    OneByOneByKey,
}

/// <summary>Points in polygons through the public API, with default options and text ids for the polygons.</summary>
internal sealed class ProductFences : IContender
{
    private readonly Fences _world = new();
    private readonly PointsInZones _workload;
    private readonly FeatureHandle[] _handles;
    private readonly Feeding _feeding;

    public ProductFences(PointsInZones workload, Feeding feeding = Feeding.BatchOfHandles, int threads = 1)
    {
        (_workload, _feeding, _world.MaxThreads, _handles) = (workload, feeding, threads, new FeatureHandle[workload.X.Length]);
        for (int zone = 0; zone < workload.Zones.Length; zone++)
            _world.Zones.Set(zone.ToString(CultureInfo.InvariantCulture), workload.Zones[zone]);
        _world.Points.SetRange(
            [.. Enumerable.Range(0, _handles.Length).Select(point => (long)point)],
            workload.X,
            workload.Y,
            handles: _handles
        );
    }

    public long Tick()
    {
        foreach (int zone in _workload.EditedZones)
            _world.Zones.Set(zone.ToString(CultureInfo.InvariantCulture), _workload.Zones[zone]);
        MovePoints(_world.Points, _workload.X, _workload.Y);
        _world.Evaluate();
        long sum = 0;
        foreach (ref readonly var transition in _world.Inside.Transitions)
            sum += transition.Target + transition.Source.Length + (int)transition.Kind;
        return sum;
    }

    public IEnumerable<Event> Events() =>
        _world
            .Inside.Transitions.ToArray()
            .Select(each => new Event(
                0,
                each.Kind == TransitionKind.Enter,
                int.Parse(each.Source, CultureInfo.InvariantCulture),
                (int)each.Target
            ));

    public void Dispose() => _world.Dispose();

    private void MovePoints(PointLayer<long> points, double[] x, double[] y)
    {
        if (_workload.MovedPoints is { } few)
        {
            Span<FeatureHandle> handles = stackalloc FeatureHandle[few.Length];
            Span<double> fewX = stackalloc double[few.Length],
                fewY = stackalloc double[few.Length];
            for (int i = 0; i < few.Length; i++)
                (handles[i], fewX[i], fewY[i]) = (_handles[few[i]], x[few[i]], y[few[i]]);
            points.Move(handles, fewX, fewY);
        }
        else if (_feeding == Feeding.BatchOfHandles)
        {
            points.Move(_handles, x, y);
        }
        else
        {
            for (int point = 0; point < x.Length; point++)
                points.Move(point, x[point], y[point]);
        }
    }
}
