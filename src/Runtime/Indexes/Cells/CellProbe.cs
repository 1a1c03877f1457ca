using System.Numerics;
using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// Looks points up in a <see cref="CellIndex"/> a batch at a time. Each step is a short loop over the whole batch with few
/// branches, so the cache misses of many points overlap instead of queueing.
/// </summary>
internal sealed class CellProbe(GeometryColumns points, GeometryColumns areas, SlotLists locations, SlotSet changed)
{
    /// <summary>Inlined together, the steps run out of registers.</summary>
    private const MethodImplOptions OwnLoop = MethodImplOptions.NoInlining;

    private readonly Lookup[] _batch = new Lookup[Escapees.Room];
    private readonly int[] _unsettled = new int[Escapees.Room + 1];
    private readonly Buffer<int> _hits = new();

    /// <summary>As <see cref="Escapees.IsRestless"/> says of the batch in hand.</summary>
    private bool _isRestless;

    public void Locate(Escapees escapees, CellIndex index)
    {
        var batch = _batch.AsSpan(0, escapees.Slots.Length);
        _isRestless = escapees.IsRestless;
        FindTableEntries(escapees.Slots, batch, index);
        Descend(batch, index);
        var unsettled = _unsettled.AsSpan(0, SettlePlainAnswers(batch, escapees));
        PrefetchLeaves(unsettled, index.Tree.Pool.Data);
        if (_isRestless)
            unsettled = unsettled[..SettleRoughly(unsettled, index, ref escapees.Work)];
        else
            NarrowToCells(batch, escapees.Regions, index);

        foreach (int i in unsettled)
        {
            var region = Settle(batch[i], index, ref escapees.Work);
            if (!_isRestless)
                escapees.Regions[i] = escapees.Regions[i].Intersection(region);
        }
    }

    [MethodImpl(OwnLoop)]
    private void FindTableEntries(ReadOnlySpan<int> slots, Span<Lookup> batch, CellIndex index)
    {
        var (table, grid, bounds) = (index.Table, index.Tree.Grid, index.Table.Bounds);
        var (xs, ys, entries, level) = (points.X, points.Y, table.Entries, table.Level);
        for (int i = 0; i < batch.Length; i++)
        {
            ref var lookup = ref batch[i];
            lookup.Slot = slots[i];
            double x = xs[lookup.Slot],
                y = ys[lookup.Slot];
            (lookup.X, lookup.Y, lookup.Level) = (grid.ToUnits(x) - table.X, grid.ToUnits(y) - table.Y, level);
            lookup.Entry =
                x >= bounds.MinX && x < bounds.MaxX && y >= bounds.MinY && y < bounds.MaxY
                    ? (int)((lookup.Y >> level) * table.Columns + (lookup.X >> level))
                    : entries.Length - 1;
            Prefetch.Line(ref entries[lookup.Entry]);
        }
    }

    [MethodImpl(OwnLoop)]
    private void Descend(Span<Lookup> batch, CellIndex index)
    {
        int[] entries = index.Table.Entries,
            data = index.Tree.Pool.Data,
            unsettled = _unsettled;
        int count = 0;
        foreach (ref var lookup in batch)
            lookup.Entry = entries[lookup.Entry];
        for (int i = 0; i < batch.Length; i++)
        {
            unsettled[count] = i;
            count += CellEntry.Tag(batch[i].Entry) == CellEntry.Node ? 1 : 0;
        }

        for (int level = index.Table.Level - 2; count > 0; level -= 2)
        {
            foreach (int i in unsettled.AsSpan(0, count))
            {
                ref var lookup = ref batch[i];
                (lookup.Entry, lookup.Level) = (
                    CellEntry.Offset(lookup.Entry) + (int)((lookup.Y >> level & 3) * 4 + (lookup.X >> level & 3)),
                    level
                );
                Prefetch.Line(ref data[lookup.Entry]);
            }

            int deeper = 0;
            foreach (int i in unsettled.AsSpan(0, count))
            {
                int entry = batch[i].Entry = data[batch[i].Entry];
                unsettled[deeper] = i;
                deeper += CellEntry.Tag(entry) == CellEntry.Node ? 1 : 0;
            }

            count = deeper;
        }
    }

    /// <summary>Takes the answers that need no edges, with no branch that depends on them.</summary>
    /// <returns>How many lookups are left in <see cref="_unsettled"/>.</returns>
    [MethodImpl(OwnLoop)]
    private int SettlePlainAnswers(Span<Lookup> batch, Escapees escapees)
    {
        int[] heads = locations.Heads,
            unsettled = _unsettled;
        int count = 0,
            candidates = 0,
            leavers = 0,
            word = batch.IsEmpty ? 0 : batch[0].Slot >> 6;
        ulong differing = 0;
        for (int i = 0; i < batch.Length; i++)
        {
            int slot = batch[i].Slot,
                entry = batch[i].Entry,
                before = heads[slot];
            if (slot >> 6 != word)
            {
                changed.AddWord(word, differing);
                (word, differing) = (slot >> 6, 0);
            }

            int left = (-CellEntry.Tag(entry) | before) >> 31,
                difference = (before ^ (entry >> 2)) & ~left;
            heads[slot] = before ^ difference;
            differing |= (ulong)((uint)-difference >> 31) << slot;
            unsettled[count] = i;
            count -= left;
            candidates += (int)((uint)(-entry & ~left) >> 31);
            leavers += (int)((uint)(-difference & -before) >> 31);
        }

        if (differing != 0)
            changed.AddWord(word, differing);
        escapees.Work.Candidates += candidates;
        escapees.Leavers += leavers;
        return count;
    }

    [MethodImpl(OwnLoop)]
    private void PrefetchLeaves(ReadOnlySpan<int> unsettled, int[] data)
    {
        foreach (int i in unsettled)
        {
            locations.PrefetchList(_batch[i].Slot);
            if (CellEntry.Tag(_batch[i].Entry) != CellEntry.Leaf)
                continue;
            ref int record = ref data[CellEntry.Offset(_batch[i].Entry)];
            Prefetch.Line(ref record);
            Prefetch.Line(ref record, 64);
            Prefetch.Line(ref record, 128);
        }
    }

    /// <summary>Gives each point that the table has led to a cell that cell. Those that are not yet settled get less afterwards.</summary>
    [MethodImpl(OwnLoop)]
    private static void NarrowToCells(ReadOnlySpan<Lookup> batch, Span<Box> regions, CellIndex index)
    {
        var table = index.Table;
        var grid = index.Tree.Grid;
        for (int i = 0; i < batch.Length; i++)
        {
            if (!CellEntry.IsNode(batch[i].Entry))
                regions[i] = regions[i].Intersection(grid.BoxOf(batch[i].CellIn(table)));
        }
    }

    /// <returns>How many lookups are still left, now at the front.</returns>
    [MethodImpl(OwnLoop)]
    private int SettleRoughly(Span<int> unsettled, CellIndex index, ref Work work)
    {
        var (tree, table, heads, data, count) = (index.Tree, index.Table, locations.Heads, index.Tree.Pool.Data, 0);
        var (grid, x, y) = (tree.Grid, points.X, points.Y);
        foreach (int i in unsettled)
        {
            ref readonly var lookup = ref _batch[i];
            int slot = lookup.Slot,
                after = -1;
            if (CellEntry.Tag(lookup.Entry) == CellEntry.Leaf && heads[slot] >= 0)
            {
                var leaf = CellAt(table.X + lookup.X, table.Y + lookup.Y, CellRecords.LevelOf(data, lookup.Entry), tree);
                after = LeafLocator.LocateRoughly(data, lookup.Entry, grid.CornerOf(leaf), new(x[slot], y[slot]));
            }

            if (after < 0)
            {
                unsettled[count++] = i;
                continue;
            }

            changed.AddWord(slot >> 6, (ulong)((uint)-(heads[slot] ^ after) >> 31) << slot);
            heads[slot] = after;
        }

        work.Candidates += unsettled.Length - count;
        work.ExactTests += unsettled.Length - count;
        return count;
    }

    /// <returns>The region in which the answer holds.</returns>
    private Box Settle(in Lookup lookup, CellIndex index, ref Work work)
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
            _hits.Items.SortInPlace();
        if (locations.Write(lookup.Slot, _hits.Items))
            changed.Add(lookup.Slot);
        return region;
    }

    private Box WalkFromTop(Vertex point, CellIndex index, ref Work work)
    {
        var (tree, cell, entry) = (index.Tree, index.Tree.Top, index.Tree.TopEntry);
        long x = tree.Grid.ToUnits(point.X),
            y = tree.Grid.ToUnits(point.Y);
        if ((ulong)((x - cell.X) | (y - cell.Y)) >> cell.Level != 0)
            entry = CellEntry.Outside;
        while (CellEntry.IsNode(entry))
        {
            int node = CellEntry.Offset(entry),
                child = cell.ChildAt(x, y);
            if (CellEntry.Tag(entry) == CellEntry.CoveredNode)
            {
                LeafLocator.Locate(
                    tree.Pool.Data,
                    tree.Pool.Data[node + CellEntry.CoverIndex],
                    default,
                    point,
                    _hits,
                    withClearance: false,
                    ref work
                );
            }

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
        double clearance = LeafLocator.Locate(tree.Pool.Data, entry, tree.Grid.CornerOf(leaf), point, _hits, !_isRestless, ref work);
        return _isRestless ? Box.Empty : tree.Grid.BoxOf(cell).Intersection(Box.Around(point).Grown(clearance, clearance));
    }

    private Box LocatePole(double latitude, CellIndex index, ref Work work)
    {
        foreach (int area in index.Polar)
        {
            work.Candidates++;
            work.ExactTests++;
            if (PointLocator.LocatePole(latitude, areas.ShapeAt(area).Shape!) is var part and not Part.Exterior)
                _hits.Add(part == Part.Interior ? AreaHit.Interior(area) : AreaHit.Boundary(area));
        }

        return Box.Empty;
    }

    private struct Lookup
    {
        /// <summary>In grid units from the table's corner.</summary>
        public long X,
            Y;

        public int Slot,
            Entry,
            Level;

        public readonly Cell CellIn(CellTable table) => new(table.X + (X >> Level << Level), table.Y + (Y >> Level << Level), Level);
    }
}
