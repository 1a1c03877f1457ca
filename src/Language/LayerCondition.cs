#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>A rule on one layer, as both the compiler and the run-time API state it. With no check, it has only a filter.</summary>
internal sealed record LayerCondition(string Name, ShapeKind Shape, LayerCheck? Check)
{
    public bool In3D { get; init; }

    public bool HasBoundaryRule { get; init; }

    public bool HasTolerance { get; init; }

    /// <summary>The length after <c>under</c>, in any unit.</summary>
    public double? UnderLength { get; init; }

    public double? UnderDegrees { get; init; }

    /// <summary>The rule matches gaps or nodes rather than features.</summary>
    public bool FindsPlaces => Check?.FindsPlaces() == true;

    public bool FindsPairs => Check?.FindsPairs() == true;

    public bool CanAllocate => Check is LayerCheck.Simple or LayerCheck.NotSimple or >= LayerCheck.SelfOverlaps;

    public string DescribeProbe() =>
        Check switch
        {
            LayerCheck.Gaps => "tiles over the layer, redone where polygons change",
            LayerCheck.Dangles or LayerCheck.Pseudonodes => "box tree, searched round the ends near a change",
            LayerCheck.Cracks or LayerCheck.Mismatches or LayerCheck.Crossings or LayerCheck.Islands => "box tree",
            _ => "none: each changed feature is tested",
        };

    public string DescribeKernel() =>
        Check switch
        {
            null => "the filter alone",
            LayerCheck.Gaps => "by edges: shared ones cancel, and the faces between the rest are tested",
            LayerCheck.Dangles or LayerCheck.Pseudonodes => "count of the lines at each end",
            LayerCheck.Cracks => "search for edges that face each other",
            LayerCheck.Mismatches or LayerCheck.Crossings => "exact tests on the edges that meet",
            LayerCheck.Spikes or LayerCheck.Repeats => "a walk along the vertices as they were given",
            LayerCheck.Islands => "contacts between lines, joined into networks",
            <= LayerCheck.Invalid => "NetTopologySuite's verdict from when the feature was set",
            <= LayerCheck.NotSimple => "NetTopologySuite's test of simplicity",
            _ => "a look at the shape's parts",
        };

    public Problem? FindProblem()
    {
        if (In3D && RuleChecks.CheckHasHeights(Name, Shape) is { } flat)
            return flat.In(Clause.In3D);
        if (HasBoundaryRule && (Check is not (LayerCheck.Simple or LayerCheck.NotSimple) || Shape.Dimension() is 0 or 2))
            return RuleChecks.DoesNotApply("A boundary rule", "a rule between layers, and to whether a line is simple").In(Clause.Boundary);
        if (HasTolerance && !FindsPlaces && Check is not (LayerCheck.Repeats or LayerCheck.Islands))
        {
            return RuleChecks
                .DoesNotApply("'tolerance'", "relations, gaps, dangles, pseudonodes, repeats and islands")
                .In(Clause.Tolerance);
        }

        if (CheckUnder() is { } under)
            return under;
        if (In3D && Check is not null)
            return RuleChecks.DoesNotApply("'in 3d'", "relations, distances and filters").In(Clause.In3D);

        string? needs = Check switch
        {
            LayerCheck.Gaps or LayerCheck.Cracks or LayerCheck.Mismatches when Shape.Dimension() is 0 or 1 => "polygons",
            LayerCheck.Closed or LayerCheck.NotClosed or LayerCheck.SelfOverlaps when Shape.Dimension() is 0 or 2 => "lines",
            LayerCheck.Dangles or LayerCheck.Pseudonodes or LayerCheck.Crossings or LayerCheck.Islands when Shape.Dimension() is 0 or 2 =>
                "lines",
            LayerCheck.Invalid or LayerCheck.Spikes or LayerCheck.Repeats when Shape.Dimension() == 0 => "lines or polygons",
            LayerCheck.NotSimple or LayerCheck.Multipart when Shape.IsPoint() => "more than single points",
            _ => null,
        };
        return needs is null
            ? null
            : new(
                ProblemKind.NeverMatches,
                $"'{Check!.Value.Keyword()}' needs {needs}, but '{Name}' is a {Shape.Keyword()} layer. Check another layer."
            );
    }

    private Problem? CheckUnder()
    {
        if (Check == LayerCheck.Cracks && (!(UnderLength > 0) || UnderDegrees is not null))
            return new(ProblemKind.BadThreshold, "Cracks need a width above zero, as in 'has cracks under 5 cm'.");
        if (Check == LayerCheck.Spikes && (UnderDegrees is not (> 0 and < 180) || UnderLength is not null))
            return new(ProblemKind.BadThreshold, "Spikes need an angle between 0 and 180 degrees, as in 'has spikes under 5 deg'.");
        return Check is not (LayerCheck.Cracks or LayerCheck.Spikes) && (UnderLength ?? UnderDegrees) is not null
            ? RuleChecks.DoesNotApply("'under'", "cracks and spikes")
            : null;
    }
}
