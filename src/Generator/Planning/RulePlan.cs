namespace TopologyDsl.Generator.Planning;

/// <summary>How a rule will run: its probe and kernel, and which parts of its filter go before and after the geometry.</summary>
/// <param name="Rule">What is planned.</param>
/// <param name="Pair">Null for a rule on one layer.</param>
/// <param name="CheapTests">The terms of the filter that read only fields.</param>
/// <param name="CostlyTests">The terms that measure geometry or run the user's code.</param>
internal sealed record RulePlan(
    RuleModel Rule,
    PairPlan? Pair,
    EquatableArray<Expression> CheapTests,
    EquatableArray<Expression> CostlyTests
)
{
    private const int MostNodesExplained = 1000;

    public Placement Placement { get; init; } = new(PointSide: null, "none");

    /// <summary>For a rule on gaps, the terms that measure the gap. The others choose the polygons.</summary>
    public EquatableArray<Expression> GapTests { get; init; } = [];

    public bool GapTestsReadPolygon =>
        GapTests.SelectMany(term => term.SelfAndDescendants()).Any(node => node is FieldRead or KeyRead or MethodCall);

    /// <summary>The terms that test earlier rules. They are asked after the step, since their answers change between evaluations.</summary>
    public EquatableArray<Expression> MembershipTests { get; init; } = [];

    /// <summary>Its filter is on the features that it matches, and is short enough to be written out a second time.</summary>
    public bool IsExplained =>
        Rule.Filter is { } filter
        && Rule.Condition?.Counted is null
        && Rule.LayerCondition is not ({ FindsPlaces: true } or { FindsPairs: true })
        && !filter.SelfAndDescendants().Skip(MostNodesExplained).Any();

    public bool IsRefined => MembershipTests.Count > 0 || Rule.During is not null || Rule.Pick is not null;

    /// <summary>Whether its step or evaluator reads anything of the topology's own.</summary>
    public bool NeedsWorld => RunsUserCode || FilterNodes.Any(node => node is ParameterRead);

    public bool IsFused => Placement.PointSide is not null;

    /// <summary>For a fused rule, the layer whose step runs it.</summary>
    public LayerModel Points => Placement.PointSide == Side.Source ? Rule.Source : Rule.Target!;

    /// <summary>For a fused rule, the other layer if there is one.</summary>
    public LayerModel? Partners => Placement.PointSide == Side.Source ? Rule.Target : Rule.Source;

    /// <summary>
    /// For a fused rule, whether its timers lie in the point's state. Those of counts, sweeps and tracks come after the step.
    /// </summary>
    public bool HasTimersInStep =>
        (Rule.Delays.For ?? 0) + (Rule.Delays.Linger ?? 0) > 0
        && Rule.Condition is null or { Counted: null, IsSwept: false }
        && !Rule.TrackUse.IsPerFix
        && !IsRefined;

    /// <summary>For a fused rule. The user's code may read anything, and under a distance it has always run on every move.</summary>
    public bool FilterFollowsPoint =>
        FilterNodes.Any(node => node is GeometryRead or CoordinateRead && SideOf(node) == Placement.PointSide)
        || (RunsUserCode && Rule.Distance is not null);

    /// <summary>For a fused rule.</summary>
    public bool FilterReadsPointFields => RunsUserCode || FilterNodes.Any(node => node is FieldRead && SideOf(node) == Placement.PointSide);

    /// <summary>For a fused rule on pairs, the cheap terms that read only the point. They are worked out once for all its hits.</summary>
    public EquatableArray<Expression> PointTests =>
        [
            .. CheapTests.Where(term =>
                Pair is not null && term.SelfAndDescendants().All(node => SideOf(node) != Placement.PointSide?.Other())
            ),
        ];

    /// <summary>The filter's answer can change when a point moves, even within one area.</summary>
    public bool ReadsGeometry => FilterNodes.Any(node => node is GeometryRead or CoordinateRead);

    public bool RunsUserCode => FilterNodes.Any(IsUserCode);

    /// <summary>Why a warm evaluation may allocate, or null if it never does.</summary>
    public string? AllocatesBecause =>
        Overlays.Any() ? "its filter computes an overlay"
        : Rule.LayerCondition is { CanAllocate: true }
        || (Pair is { CanAllocate: true } && Rule.Condition is not { HasTolerance: false, SourceForm: 0, TargetForm: 0 })
            ? "it builds new geometry"
        : Pair is { CanAllocate: true } ? "shapes that touch exactly, and collections, go to NetTopologySuite's RelateNG"
        : null;

    public IEnumerable<Overlay> Overlays => FilterNodes.OfType<Overlay>();

    private IEnumerable<Expression> FilterNodes =>
        CheapTests.Concat(CostlyTests).Concat(GapTests).SelectMany(term => term.SelfAndDescendants());

    public static RulePlan For(RuleModel rule)
    {
        Expression[] all = rule.Filter is null ? [] : [.. TermsOf(rule.Filter)];
        var pair = rule.Condition is null ? null : PairPlan.For(rule.Condition);
        var terms = all.Where(term => !MeasuresGap(term) && !TestsRule(term)).ToList();

        // Where a pair is tried both ways round, all terms must hold the same way.
        bool goesWhole = pair is { Unordered: true } && Array.Exists(all, TestsRule);
        return new(rule, pair, [.. terms.Where(term => !IsCostly(term))], [.. terms.Where(IsCostly)])
        {
            GapTests = [.. all.Where(MeasuresGap)],
            MembershipTests = [.. all.Where(term => goesWhole || TestsRule(term))],
        };

        bool MeasuresGap(Expression term) =>
            rule.LayerCondition?.Check == LayerCheck.Gaps && term.SelfAndDescendants().Any(node => node is GeometryRead);
    }

    /// <summary>The plan in words, as a label and a value for each line.</summary>
    public IEnumerable<(string Label, string Value)> Describe()
    {
        yield return ("Step", Placement.Account);
        yield return ("Index", DescribeProbe());
        yield return ("Kernel", Pair?.DescribeKernel(Rule.Condition!) ?? Rule.LayerCondition!.DescribeKernel());
        if (Rule.TrackUse.Describe() is { } fixes)
            yield return ("Fixes", fixes);
        if (IsRefined)
            yield return ("Then", "its matches are narrowed, and judged again at each edge and each event of an earlier rule");
        if (Pair is { Unordered: true })
            yield return ("Pairs", "each once, with the smaller id as source");
        if (Pair is not null && Rule.Filter is not null)
        {
            yield return (
                "Filter",
                IsFused ? "on the pairs that the cells find"
                : CostlyTests.Count == 0 ? "before the kernel"
                : CheapTests.Count == 0 ? "after the kernel"
                : "fields before the kernel, the rest after it"
            );
        }

        yield return (
            "Allocates",
            AllocatesBecause is { } reason ? $"it can: {reason}"
            : RunsUserCode ? "never, unless your own code does"
            : "never"
        );
    }

    private string DescribeProbe()
    {
        if (Pair is null)
            return Rule.LayerCondition!.DescribeProbe();
        return Placement.PointSide is { } side && Pair.Probe != Probe.Cells
            ? PairPlan.DescribeReach(Rule.Condition!, side)
            : Pair.DescribeProbe(Rule.Condition!);
    }

    public static Side? SideOf(Expression node) =>
        node switch
        {
            FieldRead read => read.Side,
            KeyRead read => read.Side,
            CoordinateRead read => read.Side,
            GeometryRead read => read.Side,
            _ => null,
        };

    private static IEnumerable<Expression> TermsOf(Expression filter) =>
        filter is Apply { Operation: Operation.And } all ? all.Operands.SelectMany(TermsOf) : [filter];

    private static bool TestsRule(Expression term) => term.SelfAndDescendants().Any(node => node is MembershipRead);

    public static bool IsUserCode(Expression node) => node is MethodCall or FieldRead { Field.RunsUserCode: true };

    private static bool IsCostly(Expression term) => term.SelfAndDescendants().Any(node => node is GeometryRead || IsUserCode(node));
}
