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

    private readonly FeatureStore _points,
        _areas;
    private readonly SlotSet _moved = new(),
        _editedAreas = new(),
        _changed = new();
    private readonly SafeRegions _regions;
    private readonly Buffer<int> _nearby = new();
    private readonly List<CellProbe> _probes = [];
    private readonly AreaRetest _retest;

    /// <summary>Where areas were edited while no point moved. The regions there are cancelled when one next does.</summary>
    private readonly Buffer<Box> _retested = new();

    /// <summary>Each area, and its box, when the locations were last brought up to date.</summary>
    private (Shape? Shape, Box Box)[] _known = [];

    /// <summary>The side of the largest safe region ever handed out.</summary>
    private double _regionSide;

    public PointLocations(FeatureStore points, FeatureStore areas)
    {
        (_points, _areas, _regions) = (points, areas, new(points.Geometry.IsGeographic));
        _retest = new(points, Lists, _changed);
        points.Changes.Subscribe(_moved, ChangeKinds.Shape);
        areas.Changes.Subscribe(_editedAreas, ChangeKinds.Any);
        Invalidate();
    }

    /// <summary>For each point, its <see cref="AreaHit"/>s in order.</summary>
    public SlotLists Lists { get; } = new();

    /// <summary>Sets that receive each point whose list, or one of whose areas, has changed.</summary>
    public List<SlotSet> Listeners { get; } = [];

    /// <summary>How many of the listeners care about more of an area than which points it holds.</summary>
    public int Filters { get; set; }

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

        Lists.Reserve(_points.Capacity);
        _regions.Reserve(_points.Capacity);
        _changed.Reserve(_points.Capacity);
        int known = _known.Length;
        Arrays.Reserve(ref _known, _areas.SlotCount);
        _known.AsSpan(known).Fill((null, Box.Empty));
        if (_moved.IsEmpty && _editedAreas.Count() <= 1 + _areas.SlotCount / 16)
            RetestEditedAreas(ref work);
        else
            Relocate(isFirst: known == 0, ref work);

        foreach (var listener in Listeners)
            listener.UnionWith(_changed);
        _changed.Clear();
    }

    public void Dispose()
    {
        _points.Changes.Unsubscribe(_moved);
        _areas.Changes.Unsubscribe(_editedAreas);
    }

    private void RetestEditedAreas(ref Work work)
    {
        foreach (int area in _editedAreas)
        {
            var (before, after) = (_known[area], Remember(area));
            foreach (var box in before.Box.Meets(after.Box) ? [before.Box.Union(after.Box)] : (ReadOnlySpan<Box>)[before.Box, after.Box])
            {
                if (box.IsEmpty)
                    continue;
                _retest.Run(area, before.Shape, after.Shape, box, before.Box.Union(after.Box), reportStayers: Filters > 0, ref work);
                if (_retested.Count <= MostScannedAreas)
                    _retested.Add(box);
            }
        }

        _editedAreas.Clear();
    }

    private (Shape? Shape, Box Box) Remember(int area) => _known[area] = (_areas.Geometry.Keep(area), _areas.Geometry.BoxOf(area));

    private void Relocate(bool isFirst, ref Work work)
    {
        var index = _areas.Indexes.Cells(_points.Count);
        _regionSide = Math.Max(_regionSide, index.Tree.Grid.SideOf(index.Table.Level));
        int moved = _moved.Count();
        bool manyMoved = moved > 64 + _points.SlotCount / 8;
        CancelRetestedRegions(manyMoved);
        if (!_editedAreas.IsEmpty)
            DisturbEditedAreas(isFirst, manyMoved);

        int lanes = Lanes.For(moved, work.Threads);
        while (_probes.Count < lanes)
            _probes.Add(new(_points.Geometry, _areas.Geometry, Lists, _regions, _changed));
        if (lanes == 1)
            _probes[0].Run(_moved, 0, int.MaxValue, index);
        else
            ProbeInParallel(lanes, index);
        for (int lane = 0; lane < lanes; lane++)
            _probes[lane].MoveTallyTo(ref work);
        _moved.Clear();
    }

    private void ProbeInParallel(int lanes, CellIndex index)
    {
        var (shares, slots) = (lanes * Lanes.SharesPerLane, _points.SlotCount);
        Lanes.RunShares(lanes, (lane, share) =>
            _probes[lane].Run(_moved, Lanes.FirstWord(share, shares, slots), Lanes.FirstWord(share + 1, shares, slots), index)
        );
    }

    private void CancelRetestedRegions(bool manyMoved)
    {
        bool cancelAll = _retested.Count > (manyMoved ? 0 : MostScannedAreas);
        if (cancelAll)
            _regions.ForgetAll();
        foreach (var box in cancelAll ? [] : _retested.Items)
        {
            _points.Indexes.Boxes().Search(box.Grown(_regionSide, _regionSide), _nearby);
            foreach (int point in _nearby.Items)
                _regions.Forget(point);
        }

        _retested.Clear();
    }

    private void DisturbEditedAreas(bool isFirst, bool manyMoved)
    {
        int edited = _editedAreas.Count();
        bool disturbAll = isFirst || (edited > MostScannedAreas && (manyMoved || edited == _areas.SlotCount));
        if (disturbAll)
        {
            _regions.ForgetAll();
            _moved.AddRange(0, _points.SlotCount);
            _changed.AddRange(0, _points.SlotCount);
        }

        foreach (int area in _editedAreas)
        {
            Box before = _known[area].Box,
                after = Remember(area).Box;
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

    /// <summary>
    /// Queues the points that were in the area or may be now. Others nearby only lose their regions, which may reach into it.
    /// </summary>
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
