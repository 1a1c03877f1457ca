using System.Numerics;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// Cells over a layer of areas, split four by four wherever edges crowd or an area is small for its cell. Adding or removing
/// an area touches only the cells that it reaches.
/// </summary>
internal sealed class CellTree(Box domain, int maxEdgesPerCell)
{
    /// <summary>
    /// When a cell splits, up to this many areas that hold all of it are copied into the children. More become its cover.
    /// </summary>
    private const int MostCopiedDown = 2;

    /// <summary>The edges that each level of the recursion is working on, as a stack.</summary>
    private readonly Buffer<CellEdge> _edges = new();
    private readonly Buffer<ushort> _childMasks = new();
    private readonly Buffer<Run> _runs = new();

    /// <summary>For each area, the largest cell that may hold its edges.</summary>
    private double[] _coarsest = [];

    public BlockPool Pool { get; } = new();

    public CellGrid Grid { get; private set; }

    public Cell Top { get; private set; }

    public int TopEntry { get; private set; }

    /// <summary>Changes to cells at this level or above are gathered in <see cref="Changed"/>.</summary>
    public int WatchedLevel { get; set; }

    public Box Changed { get; set; } = Box.Empty;

    public void Reset(CellGrid grid, Cell top)
    {
        (Grid, Top, TopEntry) = (grid, top, CellEntry.Outside);
        Pool.Clear();
    }

    /// <summary>Adds levels above the top until it holds the box.</summary>
    /// <returns>False if that would outrun the grid's precision.</returns>
    public bool TryReach(in Box box)
    {
        while (!Grid.BoxOf(Top).Grown(-Grid.Unit, -Grid.Unit).Covers(box))
        {
            int column = box.MinX <= Grid.CornerOf(Top).X ? 2 : 1,
                row = box.MinY <= Grid.CornerOf(Top).Y ? 2 : 1;
            var top = new Cell(Top.X - ((long)column << Top.Level), Top.Y - ((long)row << Top.Level), Top.Level + 2);
            if (Math.Max(Math.Abs(top.X), Math.Abs(top.Y)) + (1L << top.Level) >= CellGrid.Reach)
                return false;

            int node = NewNode();
            Pool.Data[node + row * 4 + column] = TopEntry;
            (Top, TopEntry) = (top, CellEntry.PointingTo(node, CellEntry.Node));
        }

        return true;
    }

    public void Add(int area, Shape shape, double coarsest)
    {
        Arrays.Reserve(ref _coarsest, area + 1);
        _coarsest[area] = coarsest;
        for (int edge = 0; edge < shape.Edges.Kinds.Length; edge++)
        {
            if (shape.Edges.Kinds[edge] == EdgeKind.Ring)
                _edges.Add(new(shape[edge], shape[edge + 1]));
        }

        TopEntry = Noting(Top, TopEntry, Insert(TopEntry, Top, new(area, HoldsCorner: false, 0, _edges.Count)));
        _edges.Trim(keep: 1 << 16);
    }

    public void Remove(int area, in Box box) => TopEntry = Noting(Top, TopEntry, Remove(TopEntry, Top, area, box));

    private int Insert(int entry, in Cell cell, Run run)
    {
        if (run.Count == 0 && !run.HoldsCorner)
            return entry;
        if (!CellEntry.IsNode(entry))
        {
            if (!ShouldSplit(entry, cell, run))
                return CellRecords.Add(Pool, entry, ShareOf(run), cell, Grid);
            entry = Split(entry, cell);
        }

        int node = CellEntry.Offset(entry);
        if (run.Count == 0)
            AddCover(node, cell, run);
        else
            Distribute(node, cell, run);
        return EntryOf(node);
    }

    private bool ShouldSplit(int entry, in Cell cell, Run run)
    {
        double side = Grid.SideOf(cell.Level);
        return run.Count > 0
            && cell.Level >= 2
            && (
                side > _coarsest[run.Area]
                || CellRecords.ShortEdgesOf(Pool.Data, entry) + CellRecords.CountShort(ShareOf(run).Edges, side) > maxEdgesPerCell
            );
    }

    private int Split(int entry, in Cell cell)
    {
        int firstEdge = _edges.Count,
            firstRun = _runs.Count,
            whole = 0;
        foreach (var share in CellRecords.SharesOf(Pool.Data, entry))
        {
            _runs.Add(new(share.Area, share.HoldsCorner, _edges.Count, share.Edges.Length));
            _edges.AddRange(share.Edges);
            whole += share.Edges.IsEmpty ? 1 : 0;
        }

        CellRecords.Free(Pool, entry);
        int node = NewNode();
        for (int i = firstRun; i < _runs.Count; i++)
        {
            if (_runs[i].Count == 0 && whole > MostCopiedDown)
                AddCover(node, cell, _runs[i]);
            else
                Distribute(node, cell, _runs[i]);
        }

        (_edges.Count, _runs.Count) = (firstEdge, firstRun);
        return EntryOf(node);
    }

    /// <summary>Hands each child the edges that touch it. Those same edges carry the corner's side on to the next child.</summary>
    private void Distribute(int node, in Cell cell, Run run)
    {
        int firstMask = _childMasks.Count,
            firstEdge = _edges.Count,
            touched = 0;
        for (int i = 0; i < run.Count; i++)
        {
            _childMasks.Add(ChildrenTouchedBy(_edges[run.First + i], cell));
            touched |= _childMasks[firstMask + i];
        }

        bool holdsCorner = false,
            holdsNextRow = run.HoldsCorner;
        for (int index = 0; index < 16; index++)
        {
            holdsCorner = index % 4 == 0 ? holdsNextRow : holdsCorner;
            for (int i = 0; i < run.Count && (touched >> index & 1) != 0; i++)
            {
                if ((_childMasks[firstMask + i] >> index & 1) != 0)
                    _edges.Add(_edges[run.First + i]);
            }

            var share = new Run(run.Area, holdsCorner, firstEdge, _edges.Count - firstEdge);
            if (share is { Count: 0, HoldsCorner: false })
                continue;

            var child = cell.Child(index);
            var box = Grid.BoxOf(child);
            foreach (ref readonly var edge in ShareOf(share).Edges)
            {
                holdsNextRow ^= index is 0 or 4 or 8 && edge.Separates(new(box.MinX, box.MinY), new(box.MinX, box.MaxY));
                holdsCorner ^= index % 4 != 3 && edge.Separates(new(box.MinX, box.MinY), new(box.MaxX, box.MinY));
            }

            if (box.Meets(domain))
                SetChild(node, index, child, Insert(Pool.Data[node + index], child, share));
            _edges.Count = firstEdge;
        }

        _childMasks.Count = firstMask;
    }

    private ushort ChildrenTouchedBy(in CellEdge edge, in Cell cell)
    {
        var (corner, side, box) = (Grid.CornerOf(cell), Grid.SideOf(cell.Level - 2), edge.Box);
        int columns = 0,
            rows = 0;
        for (int i = 0; i < 4; i++)
        {
            columns |= (box.MinX <= corner.X + (i + 1) * side & corner.X + i * side <= box.MaxX ? 1 : 0) << i;
            rows |= (box.MinY <= corner.Y + (i + 1) * side & corner.Y + i * side <= box.MaxY ? 1 : 0) << (4 * i);
        }

        int mask = columns * rows;
        for (int rest = BitOperations.IsPow2(mask) ? 0 : mask; rest != 0; rest &= rest - 1)
        {
            int index = BitOperations.TrailingZeroCount(rest);
            mask &= edge.Touches(Grid.BoxOf(cell.Child(index))) ? -1 : ~(1 << index);
        }

        return (ushort)mask;
    }

    private int Remove(int entry, in Cell cell, int area, in Box box)
    {
        if (!CellEntry.IsNode(entry))
        {
            CellRecords.Remove(Pool, ref entry, area, Grid.SideOf(cell.Level));
            return entry;
        }

        int node = CellEntry.Offset(entry),
            cover = Pool.Data[node + CellEntry.CoverIndex];
        if (CellRecords.Remove(Pool, ref cover, area, side: 0))
        {
            Pool.Data[node + CellEntry.CoverIndex] = cover;
            return EntryOf(node);
        }

        for (int index = 0; index < 16; index++)
        {
            var child = cell.Child(index);
            if (Pool.Data[node + index] != CellEntry.Outside && Grid.BoxOf(child).Meets(box))
                SetChild(node, index, child, Remove(Pool.Data[node + index], child, area, box));
        }

        return MergeIfSparse(node, cell);
    }

    /// <summary>Undoes a split that nothing needs any more, so that a long run of edits does not leave ever more cells behind.</summary>
    private int MergeIfSparse(int node, in Cell cell)
    {
        if (!IsSparse(node, cell))
            return EntryOf(node);

        int merged = CellEntry.Outside;
        for (int index = 0; index < CellEntry.NodeLength; index++)
        {
            foreach (var share in CellRecords.SharesOf(Pool.Data, Pool.Data[node + index]))
            {
                if (!HasRun(share.Area))
                    _runs.Add(GatherRun(node, share.Area));
            }
        }

        for (int index = 0; index < CellEntry.NodeLength; index++)
            CellRecords.Free(Pool, Pool.Data[node + index]);
        Pool.Free(node, CellEntry.NodeLength);
        foreach (var run in _runs.Items)
            merged = CellRecords.Add(Pool, merged, ShareOf(run), cell, Grid);
        _runs.Clear();
        _edges.Clear();
        return merged;
    }

    private bool IsSparse(int node, in Cell cell)
    {
        // Children beyond the domain were never filled, so they cannot be put back together.
        int edges = 0;
        bool isWhole = domain.Covers(Grid.BoxOf(cell));
        for (int index = 0; index < 16; index++)
        {
            int child = Pool.Data[node + index];
            if (CellEntry.IsNode(child) || (!isWhole && child != CellEntry.Outside))
                return false;
            foreach (var share in CellRecords.SharesOf(Pool.Data, child))
            {
                edges += share.Edges.Length;
                if (edges > 2 * maxEdgesPerCell || (!share.Edges.IsEmpty && Grid.SideOf(cell.Level) > _coarsest[share.Area]))
                    return false;
            }
        }

        return true;
    }

    private bool HasRun(int area)
    {
        foreach (var run in _runs.Items)
        {
            if (run.Area == area)
                return true;
        }

        return false;
    }

    private Run GatherRun(int node, int area)
    {
        int first = _edges.Count;
        bool holdsCorner = false;
        for (int index = 0; index < CellEntry.NodeLength; index++)
        {
            foreach (var share in CellRecords.SharesOf(Pool.Data, Pool.Data[node + index]))
            {
                holdsCorner |= share.Area == area && share.HoldsCorner && index is 0 or CellEntry.CoverIndex;
                foreach (var edge in share.Area == area ? share.Edges : [])
                {
                    if (_edges.Items[first..].IndexOfAny(edge, new(edge.B, edge.A)) < 0)
                        _edges.Add(edge);
                }
            }
        }

        return new(area, holdsCorner, first, _edges.Count - first);
    }

    private void AddCover(int node, in Cell cell, Run run)
    {
        int cover = CellRecords.Add(Pool, Pool.Data[node + CellEntry.CoverIndex], ShareOf(run), cell, Grid);
        Pool.Data[node + CellEntry.CoverIndex] = cover;
    }

    private void SetChild(int node, int index, in Cell child, int entry) =>
        Pool.Data[node + index] = Noting(child, Pool.Data[node + index], entry);

    private int Noting(in Cell cell, int before, int after)
    {
        if (before != after && cell.Level >= WatchedLevel)
            Changed = Changed.Union(Grid.BoxOf(cell));
        return after;
    }

    private int EntryOf(int node) =>
        CellEntry.PointingTo(node, Pool.Data[node + CellEntry.CoverIndex] == CellEntry.Outside ? CellEntry.Node : CellEntry.CoveredNode);

    private int NewNode()
    {
        int node = Pool.Allocate(CellEntry.NodeLength);
        Array.Clear(Pool.Data, node, CellEntry.NodeLength);
        return node;
    }

    private CellShare ShareOf(Run run) => new(run.Area, run.HoldsCorner, _edges.Items.Slice(run.First, run.Count));

    /// <summary>A share whose edges lie on the stack.</summary>
    private readonly record struct Run(int Area, bool HoldsCorner, int First, int Count);
}
