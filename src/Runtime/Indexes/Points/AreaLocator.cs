using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>Finds the areas that each point lies in or on.</summary>
internal sealed class AreaLocator : Locator
{
    private readonly List<CellProbe> _probes = [];
    private readonly AreaRetest _retest;

    /// <summary>Where areas were edited while no point moved. The regions there are cancelled when one next does.</summary>
    private readonly Buffer<Box> _retested = new();

    /// <summary>Each area when the lists were last brought up to date.</summary>
    private Shape?[] _shapes = [];

    public AreaLocator(Whereabouts whereabouts, LayerIndexes areas)
        : base(whereabouts, areas) => _retest = new(whereabouts.Points, Lists, Changed);

    public override void Prepare(int lanes)
    {
        var index = Partners.Cells(Points.Count);
        RegionSide = Math.Max(RegionSide, index.Tree.Grid.SideOf(index.Table.Level));
        while (_probes.Count < lanes)
            _probes.Add(new(Points.Geometry, Partners.Store.Geometry, Lists, Changed));
    }

    public override void Locate(Escapees batch) => _probes[batch.Lane].Locate(batch, Partners.PreparedCells);

    public override bool IsClear(Vertex from, Vertex to) => CellPaths.IsClear(Partners.PreparedCells, from, to);

    public override void CancelStaleRegions()
    {
        if (_retested.Count > MostScanned || ManyMoved)
        {
            Whereabouts.Regions.ForgetAll();
        }
        else
        {
            foreach (var box in _retested.Items)
                CancelRegionsAround(box, scan: false);
        }
        _retested.Clear();
        HasStaleRegions = false;
    }

    protected override Box Read(int partner)
    {
        Arrays.Reserve(ref _shapes, Partners.Store.SlotCount);
        _shapes[partner] = Partners.Store.Geometry.Keep(partner);
        return Partners.Store.Geometry.BoxOf(partner);
    }

    protected override bool TryRetest(ref Work work)
    {
        if (!Whereabouts.Moved.IsEmpty || Edited.Count() > 1 + Partners.Store.SlotCount / 16)
            return false;

        foreach (int area in Edited)
        {
            var shapeBefore = area < _shapes.Length ? _shapes[area] : null;
            var (before, after) = Remember(area);
            var both = before.Union(after);
            foreach (var box in before.Meets(after) ? [both] : (ReadOnlySpan<Box>)[before, after])
            {
                if (box.IsEmpty)
                    continue;
                _retest.Run(area, shapeBefore, _shapes[area], box, both, reportStayers: Filters > 0, ref work);
                if (_retested.Count <= MostScanned)
                    _retested.Add(box);
                HasStaleRegions = true;
            }
        }
        return true;
    }
}
