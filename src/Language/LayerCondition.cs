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

    /// <summary>The rule matches gaps or nodes rather than features.</summary>
    public bool FindsPlaces => Check >= LayerCheck.Gaps;

    public bool CanAllocate => FindsPlaces || Check is LayerCheck.Simple or LayerCheck.NotSimple or LayerCheck.SelfOverlaps;

    public string DescribeProbe() =>
        Check switch
        {
            LayerCheck.Gaps => "tiles over the layer, redone where polygons change",
            LayerCheck.Dangles or LayerCheck.Pseudonodes => "box tree, searched round the ends near a change",
            _ => "none: each changed feature is tested",
        };

    public string DescribeKernel() =>
        Check switch
        {
            null => "the filter alone",
            LayerCheck.Gaps => "matching edges, or else NetTopologySuite's overlay",
            LayerCheck.Dangles or LayerCheck.Pseudonodes => "count of the lines at each end",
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
        if (HasTolerance && !FindsPlaces)
            return RuleChecks.DoesNotApply("'tolerance'", "relations, gaps, dangles and pseudonodes").In(Clause.Tolerance);
        if (In3D && Check is not null)
            return RuleChecks.DoesNotApply("'in 3d'", "relations, distances and filters").In(Clause.In3D);

        string? needs = Check switch
        {
            LayerCheck.Gaps when Shape.Dimension() is 0 or 1 => "polygons",
            LayerCheck.Closed or LayerCheck.NotClosed or LayerCheck.SelfOverlaps or > LayerCheck.Gaps when Shape.Dimension() is 0 or 2 =>
                "lines",
            LayerCheck.Invalid when Shape.Dimension() == 0 => "lines or polygons",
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
}
