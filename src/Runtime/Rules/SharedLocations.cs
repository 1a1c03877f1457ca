using TopologyDsl.Collections;
using TopologyDsl.Indexes;
using TopologyDsl.Layers;

namespace TopologyDsl.Rules;

/// <summary>One <see cref="PointLocations"/> for each pair of layers, alive while some rule listens to it.</summary>
internal sealed class SharedLocations
{
    private readonly Dictionary<(FeatureStore Points, FeatureStore Areas), PointLocations> _locations = [];

    public PointLocations Join(FeatureStore points, FeatureStore areas, SlotSet listener)
    {
        if (!_locations.TryGetValue((points, areas), out var locations))
            _locations[(points, areas)] = locations = new(points, areas);
        locations.Listeners.Add(listener);
        return locations;
    }

    public void Leave(FeatureStore points, FeatureStore areas, SlotSet listener)
    {
        var locations = _locations[(points, areas)];
        locations.Listeners.Remove(listener);
        if (locations.Listeners.Count == 0 && _locations.Remove((points, areas)))
            locations.Dispose();
    }
}
