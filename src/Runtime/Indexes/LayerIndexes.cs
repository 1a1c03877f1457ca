using TopologyDsl.Collections;
using TopologyDsl.Features;

namespace TopologyDsl.Indexes;

/// <summary>A layer's indexes. Each is built when first asked for, and brought up to date each time after.</summary>
internal sealed class LayerIndexes(FeatureStore store)
{
    private readonly SlotSet _staleCells = new();
    private BoxIndex? _boxes;
    private CellIndex? _cells;
    private IndexOptions _options = new();

    public FeatureStore Store => store;

    /// <summary>For a layer of points, where they stand towards other layers.</summary>
    public Whereabouts Whereabouts => field ??= new(this);

    /// <summary>One for each distance at which a step looks for this layer's features.</summary>
    public List<ReachIndex> Reaches { get; } = [];

    public bool Exist => _boxes is not null || _cells is not null || Reaches.Exists(reach => reach.IsBuilt);

    /// <summary>As <see cref="Cells"/> last returned them.</summary>
    public CellIndex PreparedCells => _cells!;

    public BoxIndex Boxes()
    {
        if (_boxes is null)
            store.Changes.Subscribe((_boxes = new(store.Geometry.IsGeographic)).Stale, ChangeKinds.Shape);
        _boxes.Update(store.Geometry, store.SlotCount);
        return _boxes;
    }

    /// <param name="points">How many points will be looked up in them.</param>
    public CellIndex Cells(int points = 0)
    {
        if (_cells is null)
        {
            _cells = new(store.Geometry, store.Geometry.IsGeographic, _options);
            store.Changes.Subscribe(_staleCells, ChangeKinds.Shape);
        }

        _cells.Update(_staleCells, store.SlotCount, points);
        return _cells;
    }

    public void Prepare(IndexOptions? options)
    {
        if (options is not null && options != _options)
        {
            Drop();
            _options = options;
        }

        Boxes();
        if (store.Geometry.Kind.IsArea())
            Cells();
    }

    public void Drop()
    {
        if (_boxes is not null)
            store.Changes.Unsubscribe(_boxes.Stale);
        store.Changes.Unsubscribe(_staleCells);
        _boxes = null;
        _cells = null;
        Reaches.ForEach(reach => reach.Drop());
    }
}
