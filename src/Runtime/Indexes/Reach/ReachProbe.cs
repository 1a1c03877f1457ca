using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>Looks points up in a <see cref="ReachIndex"/> a batch at a time, so that their cache misses overlap.</summary>
/// <param name="points">The points' layer.</param>
/// <param name="partners">The layer that is indexed.</param>
/// <param name="index">Its index.</param>
/// <param name="insides">For polygons, the lists of those that each point lies in or on. Capsules cover only their edges.</param>
internal sealed class ReachProbe(GeometryColumns points, GeometryColumns partners, ReachIndex index, SlotLists? insides)
{
    /// <summary>Inlined together, the steps run out of registers.</summary>
    private const MethodImplOptions OwnLoop = MethodImplOptions.NoInlining;

    private readonly Lookup[] _batch = new Lookup[Escapees.Room];
    private readonly int[] _descending = new int[Escapees.Room + 1];

    /// <summary>The lists that the batch has passed on its way down. Each point's are chained, from its leaf upwards.</summary>
    private readonly Buffer<PassedList> _lists = new();

    private readonly Buffer<int> _hits = new();
    private readonly Buffer<int> _candidates = new();

    // The capsules round the point in hand, by where it stands towards them.
    private readonly Buffer<Measured> _clear = new();
    private readonly Buffer<Measured> _touched = new();

    public void Locate(Escapees escapees, SlotLists locations, SlotSet changed)
    {
        var slots = escapees.Slots;
        var batch = _batch.AsSpan(0, slots.Length);
        foreach (int slot in slots)
            Prefetch.Line(ref locations.Heads[slot]);
        if (index.Tree is { } tree)
        {
            Descend(slots, batch, tree);
            PrefetchCapsules(tree);
        }

        for (int i = 0; i < slots.Length; i++)
        {
            var point = new Vertex(points.X[slots[i]], points.Y[slots[i]]);
            var region = escapees.IsRestless ? Box.Empty : escapees.Regions[i];
            StartWithInsides(slots[i]);
            escapees.Regions[i] = Settle(point, batch[i], region, ref escapees.Work);
            if (_hits.Count > 1)
                _hits.Items.SortInPlace();
            if (locations.Write(slots[i], _hits.Items))
                changed.Add(slots[i]);
        }
    }

    [MethodImpl(OwnLoop)]
    private void PrefetchCapsules(ReachTree tree)
    {
        int[] capsules = tree.Capsules;
        foreach (var list in _lists.Items)
        {
            if (list.Entry == ReachTree.Crowded)
                continue;
            foreach (int capsule in tree.ListAt(list.Entry))
            {
                Prefetch.Line(ref capsules[capsule]);
                Prefetch.Line(ref capsules[capsule], sizeof(int) * (Capsule.Length - 1));
            }
        }
    }

    [MethodImpl(OwnLoop)]
    private void Descend(ReadOnlySpan<int> slots, Span<Lookup> batch, ReachTree tree)
    {
        int[] cells = tree.Cells;
        int[] descending = _descending;
        _lists.Clear();
        for (int i = 0; i < batch.Length; i++)
        {
            var (x, y) = tree.ToUnits(points.X[slots[i]], points.Y[slots[i]]);
            batch[i] = new()
            {
                X = x,
                Y = y,
                Entry = tree.Top,
                Level = ReachTree.TopLevel,
                LastList = -1,
            };
            descending[i] = i;
        }

        int count = tree.Top > 0 ? batch.Length : 0;
        for (int level = ReachTree.TopLevel - 2; count > 0; level -= 2)
        {
            int deeper = 0;
            foreach (int i in descending.AsSpan(0, count))
            {
                ref var lookup = ref batch[i];
                int node = lookup.Entry & ~ReachTree.HasOwnList;
                if (node != lookup.Entry)
                    Pass(ref lookup, cells[node + ReachTree.OwnList], cells);
                int entry = cells[node + ReachTree.ChildAt(lookup.X, lookup.Y, level)];
                lookup.Entry = entry;
                lookup.Level = level;

                // What the next round will read, if this is a node.
                int next = entry & ~(entry >> 31);
                Prefetch.Line(ref cells[(next & ~ReachTree.HasOwnList) + ReachTree.ChildAt(lookup.X, lookup.Y, level - 2)]);
                Prefetch.Line(ref cells[(next & ~ReachTree.HasOwnList) + (next & ReachTree.HasOwnList) * ReachTree.OwnList]);
                descending[deeper] = i;
                deeper += entry > 0 ? 1 : 0;
            }
            count = deeper;
        }

        foreach (ref var lookup in batch)
        {
            if (lookup.Entry != ReachTree.Empty)
                Pass(ref lookup, lookup.Entry, cells);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Pass(ref Lookup lookup, int list, int[] cells)
    {
        Prefetch.Line(ref cells[-list]);
        _lists.Add(new(list, Previous: lookup.LastList));
        lookup.LastList = _lists.Count - 1;
    }

    private void StartWithInsides(int slot)
    {
        _hits.Clear();
        if (insides is null)
            return;

        int single = 0;
        foreach (int hit in insides.Read(slot, ref single))
        {
            if (index.ReachOf(AreaHit.Area(hit)) >= 0)
                _hits.Add(AreaHit.Interior(AreaHit.Area(hit)));
        }
    }

    /// <returns>The part of the region in which the hits stay as they are.</returns>
    [MethodImpl(OwnLoop)]
    private Box Settle(Vertex point, in Lookup lookup, Box region, ref Work work)
    {
        if (double.IsNaN(point.X))
            return Box.Empty;
        if (index.Tree is not { } tree)
            return TestCandidates(point, ref work);

        double half = index.RegionSide / 2;
        if (!tree.Bounds.Covers(point))
            half = Math.Min(half, StraightDistance.Between(Box.Around(point), tree.Bounds) / 2);
        else
            region = region.Intersection(tree.CellAt(lookup.X, lookup.Y, lookup.Level));
        region = region.Intersection(Box.Around(point).Grown(half, half));
        if (lookup.LastList < 0)
            return region;

        _clear.Clear();
        _touched.Clear();
        for (int list = lookup.LastList; list >= 0; list = _lists[list].Previous)
        {
            if (_lists[list].Entry == ReachTree.Crowded)
                return TestCandidates(point, ref work);
            Measure(point, tree.ListAt(_lists[list].Entry), tree.Capsules);
        }

        work.Candidates += _touched.Count;
        bool wantsRegion = region.MinX < region.MaxX & region.MinY < region.MaxY;
        var cutter = new RegionCutter(point, region);
        if (_touched.Count > 0 && !TakeSureHits(point, tree.Capsules, ref cutter, ref work))
            return Box.Empty;
        return wantsRegion ? KeepOutOfMisses(tree.Capsules, ref cutter) : Box.Empty;
    }

    private void Measure(Vertex point, ReadOnlySpan<int> list, int[] capsules)
    {
        var clear = _clear.Spare(list.Length);
        int count = 0;
        foreach (int at in list)
        {
            ref readonly var capsule = ref Capsule.At(capsules, at);
            var offset = capsule.OffsetOf(point);
            double distance = Math.Sqrt(offset.X * offset.X + offset.Y * offset.Y);
            if (distance > capsule.Outer)
                clear[count++] = new(at, offset, distance);
            else
                _touched.Add(new(at, offset, Distance: distance - capsule.Inner));
        }
        _clear.Count += count;
    }

    /// <summary>Each partner is judged by the capsule that the point lies deepest in.</summary>
    /// <returns>False if one needed the exact kernel, whose answer holds for the point alone.</returns>
    private bool TakeSureHits(Vertex point, int[] capsules, ref RegionCutter cutter, ref Work work)
    {
        _touched.Items.SortInPlace();
        _candidates.Clear();
        foreach (ref readonly var measured in _touched.Items)
        {
            ref readonly var capsule = ref Capsule.At(capsules, measured.Capsule);
            if (IsHit(capsule.Partner))
                continue;
            if (measured.Distance < 0)
            {
                _hits.Add(AreaHit.Interior(capsule.Partner));
                cutter.KeepInside(capsule, measured.Offset);
            }
            else if (!_candidates.Items.Contains(capsule.Partner))
            {
                _candidates.Add(capsule.Partner);
                Test(point, capsule.Partner, ref work);
            }
        }
        return _candidates.Count == 0;
    }

    private Box KeepOutOfMisses(int[] capsules, ref RegionCutter cutter)
    {
        foreach (ref readonly var measured in _clear.Items)
        {
            ref readonly var capsule = ref Capsule.At(capsules, measured.Capsule);
            if (!IsHit(capsule.Partner))
                cutter.KeepOutOf(capsule, measured.Offset, measured.Distance);
        }
        return cutter.Region;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsHit(int partner) => _hits.Count > 0 && _hits.Items.Contains(AreaHit.Interior(partner));

    private Box TestCandidates(Vertex point, ref Work work)
    {
        var box = points.IsGeographic && Math.Abs(point.Y) == 90 ? new(-180, point.Y, 180, point.Y) : Box.Around(point);
        index.Boxes!.Search(box, _candidates);
        work.Candidates += _candidates.Count;
        _hits.Clear();
        foreach (int partner in _candidates.Items)
            Test(point, partner, ref work);
        return Box.Empty;
    }

    private void Test(Vertex point, int partner, ref Work work)
    {
        work.ExactTests++;
        var figure = new Figure(new Vertex3(point.X, point.Y, 0));
        bool isWithin = partners.HoldsPoints
            ? Geometric.PointsWithin(partners.PointAt(partner), figure, index.ReachOf(partner), points.Space)
            : Geometric.Within(partners.ShapeAt(partner), figure, index.ReachOf(partner), points.Space);
        if (isWithin)
            _hits.Add(AreaHit.Interior(partner));
    }

    private struct Lookup
    {
        // In the tree's units.
        public int X;
        public int Y;

        public int Entry;
        public int Level;

        /// <summary>Its place in <see cref="_lists"/>, or -1.</summary>
        public int LastList;
    }

    private readonly record struct PassedList(int Entry, int Previous);

    /// <summary>
    /// A point's place towards a capsule. The distance is from the spine if the point is clear of it, and otherwise from the inner radius.
    /// </summary>
    private readonly record struct Measured(int Capsule, Vertex Offset, double Distance) : IComparable<Measured>
    {
        public int CompareTo(Measured other) => Distance.CompareTo(other.Distance);
    }
}
