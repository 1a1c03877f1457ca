using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>How far the features of a layer reach, in the unit of the space.</summary>
/// <param name="Fixed">The distance that they all have, unless they have their own.</param>
/// <param name="Read">Gives a live slot's own distance, or NaN.</param>
internal readonly record struct Reach(double Fixed, Func<int, double>? Read)
{
    /// <summary>A missing or negative distance reaches nothing. The padding covers rounding in the kernel's own arithmetic.</summary>
    public static Box Grow(in Box box, double distance, bool isGeographic, bool in3D)
    {
        if (box.IsEmpty || !(distance >= 0))
            return Box.Empty;
        return isGeographic ? Globe.Grow(box, distance + 0.01, in3D) : box.Grown(distance * (1 + 1e-9), distance * (1 + 1e-9));
    }
}

/// <summary>Keeps a <see cref="ReachTree"/> in step with a layer, and a tree of boxes for wherever that one has no answer.</summary>
internal sealed class ReachIndex(FeatureStore partners, Reach reach) : IBoxSource
{
    /// <summary>Capsules keep their lengths in single precision.</summary>
    private const double LargestCoordinate = 1e30;

    // In degrees. A swept path goes the short way round, which inside a region must also be the straight way.
    private const double LeastRegionSide = 0.04;
    private const double LargestRegionSide = 45;

    private readonly GeometryColumns _geometry = partners.Geometry;
    private readonly CapsuleCutter _cutter = new(partners.Geometry.IsGeographic);
    private readonly SlotSet _stale = new();
    private double[] _reaches = [];

    /// <summary>Splits and crowds are never undone, so the tree is built again after edits worth several builds.</summary>
    private long _wearLeft;

    public bool IsBuilt { get; private set; }

    /// <summary>Null if the layer's coordinates or distances are too large for one.</summary>
    public ReachTree? Tree { get; private set; }

    /// <summary>Null while the tree answers everywhere.</summary>
    public BoxIndex? Boxes { get; private set; }

    /// <summary>No region may be wider than this, which bounds how far an edit must look for regions to cancel.</summary>
    public double RegionSide { get; private set; }

    public double ReachOf(int partner) => reach.Read is null ? reach.Fixed : _reaches[partner];

    public Box BoxOf(int slot) =>
        partners.IsLive(slot) ? Reach.Grow(_geometry.BoxOf(slot), ReachOf(slot), _geometry.IsGeographic, in3D: false) : Box.Empty;

    public void NoteEdit(int partner, bool isReshaped)
    {
        bool isStale = isReshaped;
        if (reach.Read is not null)
        {
            Arrays.Reserve(ref _reaches, partners.Capacity);
            double distance = partners.IsLive(partner) ? reach.Read(partner) : double.NaN;
            isStale |= !distance.Equals(_reaches[partner]);
            _reaches[partner] = distance;
        }
        if (isStale)
            _stale.Add(partner);
    }

    public void Update()
    {
        if (IsBuilt && _stale.IsEmpty)
            return;

        if (!IsBuilt || _stale.Count() > 16 + partners.SlotCount / 2 || _wearLeft < 0 || !TryEdit())
            Build();
        if (Tree is null or { HasCrowds: true })
        {
            Boxes ??= new(_geometry.IsGeographic);
            Boxes.Stale.UnionWith(_stale);
            Boxes.Update(this, partners.SlotCount);
        }
        else
        {
            Boxes = null;
        }
        _stale.Clear();
    }

    public void Drop()
    {
        IsBuilt = false;
        Tree = null;
        Boxes = null;
    }

    private bool TryEdit()
    {
        foreach (int partner in _stale)
        {
            _wearLeft--;
            if (Tree is null)
                continue;

            Tree.Remove(partner);
            var capsules = CapsulesOf(partner);
            foreach (ref readonly var capsule in capsules)
            {
                if (!_geometry.IsGeographic && !Tree.Bounds.Covers(capsule.Box))
                    return false;
            }
            Tree.Add(partner, capsules);
            _wearLeft -= capsules.Length;
        }
        return true;
    }

    private void Build()
    {
        IsBuilt = true;
        _wearLeft = 4096 + partners.SlotCount;
        var extent = Box.Empty;
        for (int partner = 0; partner < partners.SlotCount; partner++)
            extent = extent.Union(BoxOf(partner));
        if (extent.IsEmpty)
            extent = new(0, 0, 1, 1);
        if (!_geometry.IsGeographic && extent.Magnitude > LargestCoordinate)
        {
            Tree = null;
            return;
        }

        Tree ??= new();
        LayOut(Tree, extent);
        long count = 0;
        double widths = 0;
        for (int partner = 0; partner < partners.SlotCount; partner++)
        {
            var capsules = CapsulesOf(partner);
            Tree.Add(partner, capsules);
            count += capsules.Length;
            foreach (ref readonly var capsule in capsules)
                widths += 2.0 * capsule.Outer;
        }
        _wearLeft += 4 * count;

        double spacing = Math.Max(extent.Width, extent.Height) / Math.Sqrt(count + 1);
        RegionSide = count == 0 ? double.PositiveInfinity : Math.Max(16 * widths / count, spacing / 4);
        if (_geometry.IsGeographic)
            RegionSide = Math.Clamp(RegionSide, LeastRegionSide, LargestRegionSide);
    }

    /// <summary>A planar layer gets room to grow, and units no finer than its coordinates can tell apart.</summary>
    private void LayOut(ReachTree tree, in Box extent)
    {
        if (_geometry.IsGeographic)
        {
            tree.Reset(new(-256, -256), side: 512);
            return;
        }

        double least = Math.Max(3 * Math.Max(extent.Width, extent.Height), 1e-5 * extent.Magnitude + 1e-25);
        double side = Math.ScaleB(1, CellGrid.Exponent(least));
        tree.Reset(new((extent.MinX + extent.MaxX - side) / 2, (extent.MinY + extent.MaxY - side) / 2), side);
    }

    private ReadOnlySpan<Capsule> CapsulesOf(int partner)
    {
        if (!partners.IsLive(partner) || !(ReachOf(partner) >= 0) || _geometry.FigureAt(partner).IsEmpty)
            return [];
        return _cutter.Cut(partner, _geometry.FigureAt(partner), ReachOf(partner));
    }
}
