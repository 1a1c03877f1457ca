using TopologyDsl.Collections;
using TopologyDsl.Layers;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// The areas of one layer that each point of another lies in or on. Every rule over the two layers shares it, and
/// hears of the points whose areas changed.
/// </summary>
internal sealed class PointLocations : IDisposable
{
    /// <summary>Scanning all points once for each edited area beats indexing points that move anyway, up to about this many.</summary>
    private const int MostScannedAreas = 32;

    private readonly FeatureStore _points, _areas;
    private readonly SlotSet _moved = new(), _editedAreas = new(), _changed = new();
    private readonly SafeRegions _regions;
    private readonly Buffer<int> _nearby = new();
    private readonly CellProbe _probe;

    /// <summary>Where each area was when the locations were last brought up to date.</summary>
    private Box[] _boxes = [];

    /// <summary>The side of the largest safe region ever handed out.</summary>
    private double _regionSide;

    public PointLocations(FeatureStore points, FeatureStore areas)
    {
        (_points, _areas, _regions) = (points, areas, new(points.Geometry.IsGeographic));
        _probe = new(points.Geometry, areas.Geometry, Lists, _regions, _changed);
        points.Changes.Subscribe(_moved, ChangeKinds.Shape);
        areas.Changes.Subscribe(_editedAreas, ChangeKinds.Any);
        Invalidate();
    }

    /// <summary>For each point, its <see cref="AreaHit"/>s in order.</summary>
    public SlotLists Lists { get; } = new();

    /// <summary>Sets that receive each point whose list, or one of whose areas, has changed.</summary>
    public List<SlotSet> Listeners { get; } = [];

    public bool IsStale => !_moved.IsEmpty || !_editedAreas.IsEmpty;

    public void Invalidate()
    {
        _regions.ForgetAll();
        _moved.AddRange(0, _points.SlotCount);
        _editedAreas.AddRange(0, _areas.SlotCount);
    }

    public void Update(ref Work work)
    {
        if (!IsStale)
            return;

        var (x, y, capacity) = (_points.Geometry.X, _points.Geometry.Y, _points.Capacity);
        Lists.Reserve(capacity);
        _regions.Reserve(capacity);
        _changed.Reserve(capacity);
        var index = _areas.Indexes.Cells();
        _regionSide = Math.Max(_regionSide, index.Tree.Grid.SideOf(index.Table.Level));
        if (!_editedAreas.IsEmpty)
            DisturbEditedAreas();

        for (int word = _moved.NextWord(0); word >= 0; word = _moved.NextWord(word + 1))
            _probe.Add(word, _regions.Escaped(word, _moved.WordAt(word), x, y), index, ref work);
        _probe.Flush(index, ref work);
        _moved.Clear();

        foreach (var listener in Listeners)
            listener.UnionWith(_changed);
        _changed.Clear();
    }

    public void Dispose()
    {
        _points.Changes.Unsubscribe(_moved);
        _areas.Changes.Unsubscribe(_editedAreas);
    }

    private void DisturbEditedAreas()
    {
        int known = _boxes.Length, edited = _editedAreas.Count();
        Arrays.Reserve(ref _boxes, _areas.SlotCount);
        _boxes.AsSpan(known).Fill(Box.Empty);
        bool manyMoved = _moved.Count() > 64 + _points.SlotCount / 8;
        bool disturbAll = known == 0 || (edited > MostScannedAreas && (manyMoved || edited == _areas.SlotCount));
        if (disturbAll)
        {
            _regions.ForgetAll();
            _moved.AddRange(0, _points.SlotCount);
            _changed.AddRange(0, _points.SlotCount);
        }

        foreach (int area in _editedAreas)
        {
            Box before = _boxes[area], after = _boxes[area] = _areas.Geometry.BoxOf(area);
            if (disturbAll)
                continue;
            if (before.Meets(after))
            {
                Disturb(area, before.Union(after), after, manyMoved);
                continue;
            }

            Disturb(area, before, Box.Empty, manyMoved);
            Disturb(area, after, after, manyMoved);
        }

        _editedAreas.Clear();
    }

    /// <summary>Queues the points that were in the area or may be now. Others nearby only lose their regions, which may reach into it.</summary>
    private void Disturb(int area, in Box searched, in Box after, bool scan)
    {
        var reach = searched.Grown(_regionSide, _regionSide);
        if (scan)
            _points.Geometry.FindPoints(reach, _nearby);
        else
            _points.Indexes.Boxes().Search(reach, _nearby);

        int single = 0;
        foreach (int point in _nearby.Items)
        {
            _regions.Forget(point);
            bool wasIn = Lists.Read(point, ref single).ContainsAny(AreaHit.Interior(area), AreaHit.Boundary(area));
            if (wasIn)
                _changed.Add(point);
            if (wasIn || _points.Geometry.LiesIn(point, after))
                _moved.Add(point);
        }
    }
}
