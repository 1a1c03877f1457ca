using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// Keeps a <see cref="CellTree"/> and its <see cref="CellTable"/> in step with a layer of areas, and chooses how fine they are.
/// </summary>
internal sealed class CellIndex(GeometryColumns areas, bool isGeographic, IndexOptions options)
{
    private const int MostTableEntries = 1 << 22,
        PointsPerSharedCell = 8,
        MostSharedCells = 1 << 21;

    private static readonly Box World = new(-180, -90, 180, 90);
    private static readonly Box Plane = new(
        double.NegativeInfinity,
        double.NegativeInfinity,
        double.PositiveInfinity,
        double.PositiveInfinity
    );

    /// <summary>Boundary cells that the layer may spend beyond what its edges need. About 20 MB, or more for millions of points.</summary>
    private int _sharedCells = 1 << 17;

    private Shape?[] _indexed = [];
    private long _edges,
        _tabledEdges,
        _edgesBeyondTable;

    public CellTree Tree { get; } = new(isGeographic ? World : Plane, options.MaxEdgesPerCell);

    /// <summary>Null until the first update.</summary>
    public CellTable Table { get; private set; } = null!;

    /// <summary>The areas that reach a pole.</summary>
    public SlotSet Polar { get; } = new();

    public void Update(SlotSet changed, int slotCount, int points)
    {
        Arrays.Reserve(ref _indexed, slotCount);
        bool isOutgrown = RaiseBudget(slotCount, points);
        bool startsOver = Table is null || isOutgrown || (_edges == 0 && !changed.IsEmpty) || changed.Count() > 16 + slotCount / 2;
        if (startsOver || !TryEdit(changed, slotCount))
        {
            Build(slotCount);
        }
        else if (_edges > 2 * _tabledEdges || _edgesBeyondTable > _tabledEdges / 8)
        {
            var extent = ExtentOfIndexed(withCopies: false);
            int level = (CellGrid.Exponent(TableSide(extent) * Tree.Grid.Scale) + 1) & ~1;
            BuildTable(extent, Math.Clamp(level, 0, Tree.Top.Level));
        }

        changed.Clear();
    }

    /// <returns>Whether a new build would now have finer cells.</returns>
    private bool RaiseBudget(int slotCount, int points)
    {
        var (deserved, before) = (Math.Min(points / PointsPerSharedCell, MostSharedCells), SharedCellsEach(slotCount));
        if (deserved >= 2 * _sharedCells)
            _sharedCells = deserved;
        return options.CellsPerBoundary is null && SharedCellsEach(slotCount) > before;
    }

    private int SharedCellsEach(int slotCount) => Math.Clamp(_sharedCells / Math.Max(slotCount, 1), 4, 128);

    private bool TryEdit(SlotSet changed, int slotCount)
    {
        foreach (int slot in changed)
        {
            if (_indexed[slot] is { } old)
                Tree.Remove(slot, old.Box);
            if (Track(slot) is { } shape)
            {
                if (!Tree.TryReach(shape.Box))
                    return false;
                Add(slot, shape, slotCount);
                _edgesBeyondTable += Table.Bounds.Meets(shape.Box) ? 0 : shape.Edges.Vertices.Length;
            }

            Table.Refresh(Tree.Changed);
            Tree.Changed = Box.Empty;
        }

        return true;
    }

    private void Build(int slotCount)
    {
        for (int slot = 0; slot < slotCount; slot++)
            Track(slot);

        Box extent = ExtentOfIndexed(withCopies: false),
            reach = ExtentOfIndexed(withCopies: true);
        var grid = CellGrid.For(isGeographic ? reach.Union(World) : reach, TableSide(extent), out int level);
        Tree.Reset(grid, new(grid.ToUnits(extent.MinX) >> level << level, grid.ToUnits(extent.MinY) >> level << level, level));
        if (!Tree.TryReach(reach))
            throw new System.Diagnostics.UnreachableException("The grid was made to fit this extent.");
        for (int slot = 0; slot < slotCount; slot++)
        {
            if (_indexed[slot] is { } shape)
                Add(slot, shape, slotCount);
        }

        BuildTable(extent, level);
    }

    private void BuildTable(in Box extent, int level)
    {
        Table = new(Tree, extent, level, isGeographic);
        (Tree.WatchedLevel, Tree.Changed, _tabledEdges, _edgesBeyondTable) = (level, Box.Empty, _edges, 0);
    }

    /// <summary>Records the slot's current shape as the indexed one, and returns it.</summary>
    private Shape? Track(int slot)
    {
        var shape = areas.Keep(slot) is { IsEmpty: false } current ? current.Seamless : null;
        _edges += (shape?.Edges.Vertices.Length ?? 0) - (_indexed[slot]?.Edges.Vertices.Length ?? 0);
        if (shape is not null && (shape.ReachesPole(90) || shape.ReachesPole(-90)))
            Polar.Add(slot);
        else
            Polar.Remove(slot);
        return _indexed[slot] = shape;
    }

    private void Add(int slot, Shape shape, int slotCount)
    {
        double perimeter = 0;
        for (int edge = 0; edge < shape.Edges.Kinds.Length; edge++)
        {
            if (shape.Edges.BoxOf(edge) is { IsEmpty: false } box)
                perimeter += Math.Max(box.Width, box.Height);
        }

        int cells = options.CellsPerBoundary ?? Math.Max(SharedCellsEach(slotCount), shape.Edges.Kinds.Length / 8);
        Tree.Add(slot, shape, perimeter / cells);
    }

    private Box ExtentOfIndexed(bool withCopies)
    {
        var extent = Box.Empty;
        foreach (var shape in _indexed)
            extent = shape is null ? extent : extent.Union(shape.Box);
        return extent.IsEmpty ? new(0, 0, 1, 1)
            : isGeographic && !withCopies ? extent.Intersection(World)
            : extent;
    }

    private double TableSide(in Box extent)
    {
        double entries = Math.Clamp(64 * _edges, 1024, MostTableEntries);
        return Math.Max(Math.Sqrt(extent.Width) * Math.Sqrt(extent.Height / entries), Math.Max(extent.Width, extent.Height) / entries);
    }
}
