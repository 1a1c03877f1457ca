using System.Numerics;
using TopologyDsl.Collections;
using TopologyDsl.Kernels;
using TopologyDsl.Layers;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// Looks points up in a <see cref="CellIndex"/> a batch at a time. Each step is a short loop over the whole batch with few
/// branches, so the cache misses of many points overlap instead of queueing.
/// </summary>
internal sealed class CellProbe(GeometryColumns points, GeometryColumns areas, SlotLists locations, SafeRegions regions, SlotSet changed)
{
    private const int BatchSize = 256;

    private readonly Lookup[] _batch = new Lookup[BatchSize + 64];
    private readonly int[] _unsettled = new int[BatchSize + 65];
    private readonly Buffer<int> _hits = new();
    private int _count;

    /// <summary>Queues the points of one word of 64 slots.</summary>
    public void Add(int word, ulong bits, CellIndex index, ref Work work)
    {
        for (; bits != 0; bits &= bits - 1)
            _batch[_count++].Slot = (word << 6) + BitOperations.TrailingZeroCount(bits);
        if (_count >= BatchSize)
            Flush(index, ref work);
    }

    public void Flush(CellIndex index, ref Work work)
    {
        var batch = _batch.AsSpan(0, _count);
        _count = 0;
        FindTableEntries(batch, index);
        Descend(batch, index);
        foreach (int i in _unsettled.AsSpan(0, SettlePlainAnswers(batch, index, ref work)))
            Settle(batch[i], index, ref work);
    }

    private void FindTableEntries(Span<Lookup> batch, CellIndex index)
    {
        var (table, grid, bounds) = (index.Table, index.Tree.Grid, index.Table.Bounds);
        var (xs, ys, entries, level) = (points.X, points.Y, table.Entries, table.Level);
        foreach (ref var lookup in batch)
        {
            double x = xs[lookup.Slot], y = ys[lookup.Slot];
            (lookup.X, lookup.Y, lookup.Level) = (grid.ToUnits(x) - table.X, grid.ToUnits(y) - table.Y, level);
            lookup.Entry = x >= bounds.MinX && x < bounds.MaxX && y >= bounds.MinY && y < bounds.MaxY
                ? (int)((lookup.Y >> level) * table.Columns + (lookup.X >> level))
                : entries.Length - 1;
            Prefetch.Line(ref entries[lookup.Entry]);
        }
    }

    private void Descend(Span<Lookup> batch, CellIndex index)
    {
        int[] entries = index.Table.Entries, data = index.Tree.Pool.Data, unsettled = _unsettled;
        int count = 0;
        for (int i = 0; i < batch.Length; i++)
        {
            int entry = batch[i].Entry = entries[batch[i].Entry];
            unsettled[count] = i;
            count += CellEntry.Tag(entry) == CellEntry.Node ? 1 : 0;
        }

        for (int level = index.Table.Level - 2; count > 0; level -= 2)
        {
            int deeper = 0;
            for (int i = 0; i < count; i++)
            {
                ref var lookup = ref batch[unsettled[i]];
                int entry = data[CellEntry.Offset(lookup.Entry) + (int)((lookup.Y >> level & 3) * 4 + (lookup.X >> level & 3))];
                (lookup.Entry, lookup.Level) = (entry, level);
                unsettled[deeper] = unsettled[i];
                deeper += CellEntry.Tag(entry) == CellEntry.Node ? 1 : 0;
            }

            count = deeper;
        }
    }

    /// <returns>How many lookups are left in <see cref="_unsettled"/>.</returns>
    private int SettlePlainAnswers(Span<Lookup> batch, CellIndex index, ref Work work)
    {
        int[] heads = locations.Heads, data = index.Tree.Pool.Data;
        var (table, grid) = (index.Table, index.Tree.Grid);
        int count = 0, candidates = 0;
        for (int i = 0; i < batch.Length; i++)
        {
            ref readonly var lookup = ref batch[i];
            int before = heads[lookup.Slot], after = lookup.Entry >> 2;
            if (CellEntry.Tag(lookup.Entry) != CellEntry.Answer || before < 0)
            {
                _unsettled[count++] = i;
                if (CellEntry.Tag(lookup.Entry) == CellEntry.Leaf)
                {
                    Prefetch.Line(ref data[CellEntry.Offset(lookup.Entry)]);
                    Prefetch.Line(ref data[CellEntry.Offset(lookup.Entry)], 64);
                    Prefetch.Line(ref data[CellEntry.Offset(lookup.Entry)], 128);
                }

                continue;
            }

            heads[lookup.Slot] = after;
            changed.AddWord(lookup.Slot >> 6, (before != after ? 1UL : 0) << lookup.Slot);
            regions.Set(lookup.Slot, grid.BoxOf(lookup.CellIn(table)));
            candidates += after != 0 ? 1 : 0;
        }

        work.Candidates += candidates;
        return count;
    }

    private void Settle(in Lookup lookup, CellIndex index, ref Work work)
    {
        var (tree, point) = (index.Tree, new Vertex(points.X[lookup.Slot], points.Y[lookup.Slot]));
        _hits.Clear();
        Box region;
        if (points.IsGeographic && Math.Abs(point.Y) == 90)
            region = LocatePole(point.Y, index, ref work);
        else if (!CellEntry.IsNode(lookup.Entry))
            region = LocateInLeaf(lookup.Entry, lookup.CellIn(index.Table), point, tree, ref work);
        else
            region = tree.Grid.Reaches(point) ? WalkFromTop(point, index, ref work) : Box.Empty;

        if (_hits.Count > 1)
            _hits.Items.Sort();
        regions.Set(lookup.Slot, region);
        if (locations.Write(lookup.Slot, _hits.Items))
            changed.Add(lookup.Slot);
    }

    private Box WalkFromTop(Vertex point, CellIndex index, ref Work work)
    {
        var (tree, cell, entry) = (index.Tree, index.Tree.Top, index.Tree.TopEntry);
        long x = tree.Grid.ToUnits(point.X), y = tree.Grid.ToUnits(point.Y);
        if ((ulong)((x - cell.X) | (y - cell.Y)) >> cell.Level != 0)
            entry = CellEntry.Outside;
        while (CellEntry.IsNode(entry))
        {
            int node = CellEntry.Offset(entry), child = cell.ChildAt(x, y);
            if (CellEntry.Tag(entry) == CellEntry.CoveredNode)
                LeafLocator.Locate(tree.Pool.Data, tree.Pool.Data[node + CellEntry.CoverIndex], default, point, _hits, ref work);
            (cell, entry) = (cell.Child(child), tree.Pool.Data[node + child]);
        }

        // No region is larger than a table cell, which bounds how far an edit must look for regions to cancel.
        return LocateInLeaf(entry, CellAt(x, y, Math.Min(cell.Level, index.Table.Level), tree), point, tree, ref work);
    }

    private static Cell CellAt(long x, long y, int level, CellTree tree) =>
        new(tree.Top.X + ((x - tree.Top.X) >> level << level), tree.Top.Y + ((y - tree.Top.Y) >> level << level), level);

    /// <summary>The given cell is the leaf, or a table cell inside it.</summary>
    private Box LocateInLeaf(int entry, in Cell cell, Vertex point, CellTree tree, ref Work work)
    {
        var leaf = CellEntry.Tag(entry) == CellEntry.Leaf ? CellAt(cell.X, cell.Y, CellRecords.LevelOf(tree.Pool.Data, entry), tree) : cell;
        double clearance = LeafLocator.Locate(tree.Pool.Data, entry, tree.Grid.CornerOf(leaf), point, _hits, ref work);
        return tree.Grid.BoxOf(cell).Intersection(Box.Around(point).Grown(clearance, clearance));
    }

    private Box LocatePole(double latitude, CellIndex index, ref Work work)
    {
        foreach (int area in index.Polar)
        {
            work.Candidates++;
            work.ExactTests++;
            if (PointLocator.LocatePole(latitude, areas.Shapes[area]!) is var part and not Part.Exterior)
                _hits.Add(part == Part.Interior ? AreaHit.Interior(area) : AreaHit.Boundary(area));
        }

        return Box.Empty;
    }

    private struct Lookup
    {
        /// <summary>In grid units from the table's corner.</summary>
        public long X, Y;

        public int Slot, Entry, Level;

        public readonly Cell CellIn(CellTable table) => new(table.X + (X >> Level << Level), table.Y + (Y >> Level << Level), Level);
    }
}
