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
    private readonly Lookup[] _batch = new Lookup[Escapees.Room];
    private readonly int[] _descending = new int[Escapees.Room + 1];
    private readonly Buffer<int> _hits = new();
    private readonly Buffer<int> _candidates = new();

    // The capsules round the point in hand, by where it stands towards them.
    private readonly Buffer<Measured> _clear = new();
    private readonly Buffer<Measured> _touched = new();

    public void Locate(Escapees escapees, SlotLists locations, SlotSet changed)
    {
        var slots = escapees.Slots;
        var batch = _batch.AsSpan(0, slots.Length);
        if (index.Tree is { } tree)
        {
            Descend(slots, batch, tree);
            PrefetchCapsules(slots, batch, tree, locations);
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

    private static void PrefetchCapsules(ReadOnlySpan<int> slots, ReadOnlySpan<Lookup> batch, ReachTree tree, SlotLists locations)
    {
        int[] capsules = tree.Capsules;
        for (int i = 0; i < batch.Length; i++)
        {
            Prefetch.Line(ref locations.Heads[slots[i]]);
            if (batch[i].Entry >= ReachTree.Crowded)
                continue;
            foreach (int capsule in tree.ListAt(batch[i].Entry))
            {
                Prefetch.Line(ref capsules[capsule]);
                Prefetch.Line(ref capsules[capsule + Capsule.Length - 1]);
            }
        }
    }

    private void Descend(ReadOnlySpan<int> slots, Span<Lookup> batch, ReachTree tree)
    {
        int[] cells = tree.Cells;
        int[] descending = _descending;
        for (int i = 0; i < batch.Length; i++)
        {
            var (x, y) = tree.ToUnits(points.X[slots[i]], points.Y[slots[i]]);
            batch[i] = new() { X = x, Y = y, Entry = tree.Top, Level = ReachTree.TopLevel };
            descending[i] = i;
        }

        int count = tree.Top > 0 ? batch.Length : 0;
        for (int level = ReachTree.TopLevel - 2; count > 0; level -= 2)
        {
            int deeper = 0;
            foreach (int i in descending.AsSpan(0, count))
            {
                ref var lookup = ref batch[i];
                int entry = cells[(lookup.Entry & ~ReachTree.HasOwnList) + ReachTree.ChildAt(lookup.X, lookup.Y, level)];
                lookup.OwnLists |= lookup.Entry & ReachTree.HasOwnList;
                lookup.Entry = entry;
                lookup.Level = level;

                // What the next round will read: a child if this is a node, or else the list.
                int sign = entry >> 31;
                int next = (((entry ^ sign) - sign) & ~1) + (ReachTree.ChildAt(lookup.X, lookup.Y, level - 2) & ~sign);
                Prefetch.Line(ref cells[next]);
                descending[deeper] = i;
                deeper += entry > 0 ? 1 : 0;
            }
            count = deeper;
        }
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
        if (lookup is { Entry: ReachTree.Empty, OwnLists: 0 })
            return region;

        _clear.Clear();
        _touched.Clear();
        if (!TryMeasure(point, lookup.Entry, tree) || (lookup.OwnLists != 0 && !TryMeasureOwnLists(point, lookup, tree)))
            return TestCandidates(point, ref work);

        work.Candidates += _touched.Count;
        bool wantsRegion = region.MinX < region.MaxX & region.MinY < region.MaxY;
        var cutter = new RegionCutter(point, region);
        if (_touched.Count > 0 && !TakeSureHits(point, tree.Capsules, ref cutter, ref work))
            return Box.Empty;
        return wantsRegion ? KeepOutOfMisses(tree.Capsules, ref cutter) : Box.Empty;
    }

    private bool TryMeasureOwnLists(Vertex point, in Lookup lookup, ReachTree tree)
    {
        int[] cells = tree.Cells;
        for (int entry = tree.Top, level = ReachTree.TopLevel - 2; entry > 0; level -= 2)
        {
            int node = entry & ~ReachTree.HasOwnList;
            if (entry != node && !TryMeasure(point, cells[node + ReachTree.OwnList], tree))
                return false;
            entry = cells[node + ReachTree.ChildAt(lookup.X, lookup.Y, level)];
        }
        return true;
    }

    private bool TryMeasure(Vertex point, int list, ReachTree tree)
    {
        if (list == ReachTree.Crowded)
            return false;

        int[] capsules = tree.Capsules;
        foreach (int at in tree.ListAt(list))
        {
            ref readonly var capsule = ref Capsule.At(capsules, at);
            var offset = capsule.OffsetOf(point);
            double distance = Math.Sqrt(offset.X * offset.X + offset.Y * offset.Y);
            (distance > capsule.Outer ? _clear : _touched).Add(new(at, offset, Depth: capsule.Inner - distance));
        }
        return true;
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
            if (measured.Depth > 0)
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
                cutter.KeepOutOf(capsule, measured.Offset);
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

        /// <summary>Not zero if a node on the way down had a list of its own.</summary>
        public int OwnLists;
    }

    /// <summary>A point's place towards a capsule. The depth is how far it lies inside the inner radius; the deepest sorts first.</summary>
    private readonly record struct Measured(int Capsule, Vertex Offset, double Depth) : IComparable<Measured>
    {
        public int CompareTo(Measured other) => other.Depth.CompareTo(Depth);
    }
}
