#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>How candidate pairs are found.</summary>
internal enum Probe
{
    /// <summary>Points are looked up in cells laid over the areas.</summary>
    Cells,

    /// <summary>Boxes must meet.</summary>
    Boxes,

    /// <summary>Boxes, grown by the distance, must meet.</summary>
    GrownBoxes,

    AllPairs,
}

/// <summary>The test that decides a candidate pair. Those after <see cref="PointInVolume"/> are named as their methods are.</summary>
internal enum Kernel
{
    PointInArea,
    PointInVolume,
    PointsWithin,
    Within,
    Within3D,
    Intersects,
    Intersects3D,
    Contains3D,
    Covers3D,
    Relates,
    RelatesSnapped,
}

/// <summary>The probe and kernel for a condition. Compiled rules and rules added at run time get theirs from the same place.</summary>
internal sealed record PairPlan(Probe Probe, Kernel Kernel)
{
    /// <summary>The kernel takes the target first. Under the cell probe, the target is the area.</summary>
    public bool Swapped { get; init; }

    /// <summary>The rule matches when the kernel says no.</summary>
    public bool Negated { get; init; }

    /// <summary>Each pair of a self-join is reported once.</summary>
    public bool Unordered { get; init; }

    /// <summary>Under the cell probe, whether a point in the interior matches.</summary>
    public bool MatchesInterior { get; init; }

    /// <summary>Under the cell probe, whether a point on the boundary matches.</summary>
    public bool MatchesBoundary { get; init; }

    public bool CanAllocate { get; init; }

    public static PairPlan For(PairCondition condition)
    {
        var plan =
            condition.Relation == Relation.WithinDistance ? ForDistance(condition)
            : condition.United is not null
                ? condition.HasTolerance ? new(Probe.GrownBoxes, Kernel.Within)
                    : new(Probe.Boxes, Kernel.Intersects)
            : condition.HasTolerance ? new(condition.Facts.NeedsContact ? Probe.GrownBoxes : Probe.AllPairs, Kernel.RelatesSnapped)
            : condition.Facts.NeedsContact && condition.Source.IsArea() && condition.Target.IsPoint() ? ForCells(condition, swapped: false)
            : condition.Facts.NeedsContact && condition.Source.IsPoint() && condition.Target.IsArea() ? ForCells(condition, swapped: true)
            : ForShapes(condition);
        return plan with
        {
            Unordered =
                condition is { IsSelfJoin: true, Facts.Symmetric: true, DistanceOwner: null, Counted: null, IsDirected: false }
                && condition.SourceForm == condition.TargetForm,
            CanAllocate = plan.CanAllocate || condition.HasTolerance || (condition.SourceForm | condition.TargetForm) != OperandForm.None,
        };
    }

    /// <summary>The probe of a distance rule that a step has taken in.</summary>
    public static string DescribeReach(PairCondition condition, Side pointSide)
    {
        var (name, shape) = pointSide == Side.Source ? (condition.TargetName, condition.Target) : (condition.SourceName, condition.Source);
        string reaches = shape.Dimension() switch
        {
            0 => "circles",
            1 => "corridors",
            _ => "buffers",
        };
        return $"adaptive cells over the {reaches} round {name}, skipping points whose answer cannot have changed";
    }

    public string DescribeProbe(PairCondition condition) =>
        Probe switch
        {
            Probe.Cells => $"adaptive cells over {(Swapped ? condition.TargetName : condition.SourceName)}, "
                + "skipping points whose answer cannot have changed",
            Probe.Boxes => "box tree",
            Probe.GrownBoxes when condition.DistanceOwner is { } owner =>
                $"box tree, each of {(owner == Side.Source ? condition.SourceName : condition.TargetName)} grown by its own distance",
            Probe.GrownBoxes => "box tree, grown by the distance",
            _ => "none: every pair is tested",
        };

    public string DescribeKernel(PairCondition condition) =>
        Kernel switch
        {
            _ when condition.United is not null => "DE-9IM against the union of each feature's neighbours",
            Kernel.Relates
                when condition is { Pattern: "2********" or "T********", Source: ShapeKind.Polygon, Target: ShapeKind.Polygon } =>
                "by edges: shared ones cancel, and only crossings and the corners where outlines part are tested",
            Kernel.RelatesSnapped => "DE-9IM after snapping the pair together",
            Kernel.PointInArea => "exact point in polygon",
            Kernel.PointInVolume => "exact point in polygon, then floor and ceiling",
            Kernel.PointsWithin when condition.Space == Space.Geographic =>
                "distance between points, geodesic only where cheap bounds leave it open",
            Kernel.PointsWithin => "distance between points",
            Kernel.Within => condition.Space == Space.Geographic
                ? "geodesic distance between nearest edges"
                : "distance between nearest edges",
            Kernel.Within3D => "straight-line distance in 3D",
            Kernel.Intersects => "exact search for the first contact",
            Kernel.Intersects3D => "exact search for the first contact in 3D",
            Kernel.Contains3D or Kernel.Covers3D => "exact containment in 3D",
            _ => CanAllocate ? "DE-9IM from edge crossings; RelateNG where shapes touch exactly" : "DE-9IM from exact point location",
        };

    private static PairPlan ForDistance(PairCondition condition) =>
        new(
            Probe.GrownBoxes,
            condition.In3D == true ? Kernel.Within3D
                : condition.Source.IsPoint() && condition.Target.IsPoint() ? Kernel.PointsWithin
                : Kernel.Within
        );

    private static PairPlan ForCells(PairCondition condition, bool swapped)
    {
        return new(Probe.Cells, condition.In3D == true ? Kernel.PointInVolume : Kernel.PointInArea)
        {
            Swapped = swapped,
            MatchesInterior = HoldsForPointIn(Part.Interior),
            MatchesBoundary = HoldsForPointIn(Part.Boundary),
        };

        bool HoldsForPointIn(Part part)
        {
            var matrix = Matrix
                .Apart.With(Part.Interior, Part.Exterior, 2)
                .With(Part.Boundary, Part.Exterior, 1)
                .With(part, Part.Interior, 0);
            return RelationFacts.Holds(condition.Relation, condition.Pattern, swapped ? matrix.Transposed() : matrix);
        }
    }

    private static PairPlan ForShapes(PairCondition condition)
    {
        var probe = condition.Facts.NeedsContact ? Probe.Boxes : Probe.AllPairs;
        bool in3D = condition.In3D == true;
        if (condition.Relation is Relation.Intersects or Relation.Disjoint)
            return new(probe, in3D ? Kernel.Intersects3D : Kernel.Intersects) { Negated = condition.Relation == Relation.Disjoint };
        if (!in3D)
            return new(probe, Kernel.Relates) { CanAllocate = condition.Source.Dimension() != 0 && condition.Target.Dimension() != 0 };

        return new(probe, condition.Relation is Relation.Contains or Relation.Within ? Kernel.Contains3D : Kernel.Covers3D)
        {
            Swapped = condition.Facts.TargetCovers,
            CanAllocate = condition.Source == ShapeKind.Volume || condition.Target == ShapeKind.Volume,
        };
    }
}
