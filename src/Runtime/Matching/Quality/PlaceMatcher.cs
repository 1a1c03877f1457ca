using NetTopologySuite.Geometries;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>
/// What the matchers of gaps and nodes share: knowing where the layer changed, and turning what they find there into matches.
/// </summary>
internal abstract class PlaceMatcher : FeatureMatcher
{
    private readonly TypedStore<string, NoFields> _places;
    private readonly Func<int, bool> _takesPart;
    private readonly SlotSet _pending = new();
    private readonly Dictionary<string, (int Claims, Geometry Geometry)> _found = [];
    private readonly HashSet<string> _touched = [];
    private Shape?[] _shapes = [];

    protected PlaceMatcher(LayerIndexes features, TypedStore<string, NoFields> places, Func<int, bool> takesPart)
    {
        FeatureIndexes = features;
        _places = places;
        _takesPart = takesPart;
        Features.Changes.Subscribe(_pending, ChangeKinds.Any);
        Invalidate();
    }

    public override bool HasWork => !_pending.IsEmpty || _touched.Count > 0;

    protected LayerIndexes FeatureIndexes { get; }

    protected FeatureStore Features => FeatureIndexes.Store;

    protected bool IsGeographic => Features.Geometry.IsGeographic;

    public sealed override void Invalidate()
    {
        _pending.AddRange(0, Features.SlotCount);
        _touched.UnionWith(_places.Keys);
    }

    public override void Dispose() => Features.Changes.Unsubscribe(_pending);

    /// <summary>The feature's shape, or null if it is gone or takes no part.</summary>
    protected Shape? ShapeAt(int slot) => slot < _shapes.Length ? _shapes[slot] : null;

    protected void Claim(string id, Geometry geometry)
    {
        _found[id] = (_found.GetValueOrDefault(id).Claims + 1, geometry);
        _touched.Add(id);
    }

    protected void Release(string id)
    {
        _found[id] = _found[id] with { Claims = _found[id].Claims - 1 };
        _touched.Add(id);
    }

    /// <param name="changes">Each changed slot with its shape before and now.</param>
    /// <param name="work">Counts what is tested.</param>
    protected abstract void Search(List<(int Slot, Shape? Before, Shape? After)> changes, ref Work work);

    /// <summary>The loss of a feature needs geometry to judge, so it counts from the evaluation that follows.</summary>
    protected sealed override void Expire() { }

    protected sealed override void Update(ref Work work)
    {
        Arrays.Reserve(ref _shapes, Features.SlotCount);
        var changes = new List<(int, Shape?, Shape?)>(_pending.Count());
        foreach (int slot in _pending)
        {
            var after = Features.Geometry.Keep(slot) is { IsEmpty: false } shape && _takesPart(slot) ? shape : null;
            changes.Add((slot, _shapes[slot], after));
            _shapes[slot] = after;
        }

        _pending.Clear();
        Search(changes, ref work);

        foreach (string id in _touched.Order(StringComparer.Ordinal))
        {
            if (_found.TryGetValue(id, out var place) && place.Claims > 0)
                Decide(_places.SetDerived(id, Overlay.ToShape(place.Geometry, IsGeographic)), matches: true);
            else if (_places.RemoveDerived(id) is var slot and >= 0)
                Decide(slot, matches: false);
            if (place.Claims == 0)
                _found.Remove(id);
        }

        _touched.Clear();
    }
}
