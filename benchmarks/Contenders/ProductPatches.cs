namespace TopologyDsl.Benchmarks;

internal sealed class ProductPatches : IContender
{
    private readonly Patches _world = new();
    private readonly ShapesInZones _workload;

    public ProductPatches(ShapesInZones workload)
    {
        _workload = workload;
        for (int zone = 0; zone < workload.Zones.Length; zone++)
            _world.Zones.Set(zone, workload.Zones[zone]);
    }

    public long Tick()
    {
        for (int shape = 0; shape < _workload.Shapes.Length; shape++)
            _world.Shapes.Set(shape, _workload.Shapes[shape]);
        _world.Evaluate();
        return Transitions.Read(_world.Meets) + Transitions.Read(_world.Holds);
    }

    public IEnumerable<Event> Events() => Transitions.ToEvents(_world.Meets, rule: 0).Concat(Transitions.ToEvents(_world.Holds, rule: 1));

    public void Dispose() => _world.Dispose();
}
