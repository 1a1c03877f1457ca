namespace TopologyDsl.Benchmarks;

internal sealed class ProductCrowd : IContender
{
    private readonly Crowd _world = new();
    private readonly NearPoints _workload;
    private readonly FeatureHandle[] _handles;

    public ProductCrowd(NearPoints workload)
    {
        (_workload, _handles) = (workload, new FeatureHandle[workload.X.Length]);
        _world.Points.SetRange(
            [.. Enumerable.Range(0, _handles.Length).Select(point => (long)point)],
            workload.X,
            workload.Y,
            handles: _handles
        );
    }

    public long Tick()
    {
        _world.Points.Move(_handles, _workload.X, _workload.Y);
        _world.Evaluate();
        return Transitions.Read(_world.Near);
    }

    public IEnumerable<Event> Events() => Transitions.ToEvents(_world.Near, rule: 0);

    public void Dispose() => _world.Dispose();
}
