using TopologyDsl.CompilerServices;
using TopologyDsl.Quality;

namespace TopologyDsl.Rules;

/// <summary>A definition that has passed the compiler's checks, with its plan. It builds the matcher round an evaluator.</summary>
internal sealed class PlannedRule
{
    private readonly TopologyEngine _engine;
    private readonly CompiledRule? _compiled;
    private readonly double _margin;

    /// <exception cref="InvalidRuleException">The definition would not compile.</exception>
    public PlannedRule(TopologyEngine engine, RuleDefinition definition, CompiledRule? compiled = null)
    {
        ArgumentNullException.ThrowIfNull(definition);
        (_engine, _compiled, Definition, Text) = (engine, compiled, definition, compiled?.Text ?? definition.ToString());
        (Condition, LayerCondition) = DefinitionChecks.Check(engine, definition, isCompiled: compiled is not null);
        Plan = Condition is null ? null : PairPlan.For(Condition);
        Tolerance = LengthOf(definition.Tolerance);
        (_margin, HasMargin) = (LengthOf(definition.Margin), definition.Margin is not null);
        FixedDistance = LengthOf(definition.Distance ?? definition.Tolerance);
        if (definition.Distance is { Owner: { } owner } distance)
            ReadDistance = Guarded(distance.Reader!(LayerOn(owner)), distance.Unit);
        Subject =
            Condition is null ? Source
            : Condition.Counted is { } counted ? LayerOn(counted.Other())
            : null;
    }

    public RuleDefinition Definition { get; }

    public string Text { get; }

    public string Name => Definition.Name ?? Text;

    public Layer Source => Definition.Source;

    public Layer? Target => Definition.Target;

    /// <summary>Null for a rule on one layer.</summary>
    public PairCondition? Condition { get; }

    /// <summary>Null for a rule on two layers.</summary>
    public LayerCondition? LayerCondition { get; }

    public PairPlan? Plan { get; }

    /// <summary>How far a probe must reach, in the unit of the space: the distance, or else the tolerance.</summary>
    public double FixedDistance { get; }

    public double Tolerance { get; }

    public bool HasMargin { get; }

    /// <summary>Gives a slot's own distance in the unit of the space, or NaN.</summary>
    public Func<int, double>? ReadDistance { get; }

    /// <summary>The layer whose single features the rule matches; null if it matches pairs.</summary>
    public Layer? Subject { get; private set; }

    /// <summary>The overlay that the filter measures, which is then the geometry of a violation.</summary>
    public (OverlayOperation Operation, bool IsReversed)? FaultOverlay =>
        _compiled?.Overlay is { } operation ? (operation, _compiled.OverlayIsReversed) : null;

    public Layer LayerOn(Side side) => side == Side.Source ? Source : Target!;

    /// <summary>A feature's geometry as the rule sees it.</summary>
    public Figure FigureOf(Side side, int slot) =>
        OperandShapes.Of(LayerOn(side).Store.Geometry.FigureAt(slot), side == Side.Source ? Definition.SourceForm : Definition.TargetForm);

    /// <summary>The pair as it is reported: where order does not matter, with the smaller id as source.</summary>
    public SlotPair Canonical(SlotPair pair) =>
        Plan!.Unordered && Source.CompareKeys(pair.Source, pair.Target) > 0 ? new(pair.Target, pair.Source) : pair;

    /// <summary>Why a match that has ended did so. Gaps and nodes are not removed; they change.</summary>
    public ExitReason ReasonFor(SlotPair match) =>
        Subject is { } subject
            ? subject.Role == LayerRole.Places
                ? ExitReason.Changed
                : subject.Store.ReasonFor(match.Source)
            : Source.Store.ReasonFor(match.Source) is var reason and not ExitReason.Changed
                ? reason
                : Target!.Store.ReasonFor(match.Target);

    /// <summary>Whether a pair is no more than the margin past the boundary, or past its distance.</summary>
    public bool IsInsideMargin(SlotPair pair, double distance)
    {
        if (!HasMargin || !(distance >= 0) || !Source.Store.IsLive(pair.Source) || !Target!.Store.IsLive(pair.Target))
            return false;
        Figure a = FigureOf(Side.Source, pair.Source),
            b = FigureOf(Side.Target, pair.Target);
        return Condition!.In3D == true
            ? Geometric.Within3D(a, b, distance + _margin, _engine.Space)
            : Geometric.Within(a, b, distance + _margin, _engine.Space);
    }

    public Matcher OverCells<TEvaluator>(TEvaluator evaluator)
        where TEvaluator : struct, IPointInAreaEvaluator =>
        Counted(new CellMatcher<TEvaluator>(this, ReadsGeometry || Condition!.In3D == true, _engine.SharedLocations, evaluator));

    public Matcher OverBoxes<TEvaluator>(TEvaluator evaluator)
        where TEvaluator : struct, IPairEvaluator => Counted(new BoxMatcher<TEvaluator>(this, evaluator));

    public Matcher OverFeatures<TEvaluator>(TEvaluator evaluator)
        where TEvaluator : struct, IFeatureEvaluator
    {
        if (!LayerCondition!.FindsPlaces)
            return new FilterMatcher<TEvaluator>(Source.Store, ReadsGeometry || Definition.Check is not null, evaluator);

        var places = new PlaceLayer(_engine, $"{Source.Name} {Definition.Check!.Value.Keyword()} in {Name}");
        Subject = places;
        return Definition.Check == LayerCheck.Gaps
            ? new GapMatcher(Source.Store, places, Tolerance, evaluator.Matches)
            : new NodeMatcher(Source.Store, places, Tolerance, evaluator.Matches, findsDangles: Definition.Check == LayerCheck.Dangles);
    }

    public bool HasFilter => Definition.Where is not null || _compiled?.HasFilter == true;

    /// <summary>The matcher of a rule that was not compiled.</summary>
    public Matcher Interpreted()
    {
        var evaluator = new RunTimeEvaluator(this, _engine);
        return Plan is null ? OverFeatures(evaluator)
            : Plan.Probe == Probe.Cells ? OverCells(evaluator)
            : OverBoxes(evaluator);
    }

    public Rule CreateRule(RuleId id, Matcher matcher)
    {
        bool allocates = _compiled?.FilterAllocates == true;
        RulePlan plan = Plan is null
            ? new(LayerCondition!.DescribeProbe(), LayerCondition.DescribeKernel(), allocates || LayerCondition.CanAllocate)
            : new(Plan.DescribeProbe(Condition!), Plan.DescribeKernel(Condition!), allocates || Plan.CanAllocate);
        var info = new RuleInfo(id, this, plan, _compiled is null ? Definition : null);
        return Subject is { } subject ? subject.CreateRule(info, matcher, null) : Source.CreateRule(info, matcher, Target);
    }

    private bool ReadsGeometry => _compiled?.FilterReadsGeometry == true;

    private double LengthOf(Distance? length) => length is null ? 0 : Lengths.ToSpace(length.Value, length.Unit, _engine.Space);

    private Matcher Counted(PairMatcher pairs) =>
        Condition!.Counted is not { } counted ? pairs
        : Condition.United is not null ? new UnionMatcher(this, pairs)
        : new CountMatcher(pairs, Subject!.Store, counted.Other(), (Definition.SourceCount ?? Definition.TargetCount)!.Value);

    private Func<int, double> Guarded(Func<int, double?> read, LengthUnit unit) =>
        slot =>
        {
            try
            {
                return read(slot) is { } value ? Lengths.ToSpace(value, unit, _engine.Space) : double.NaN;
            }
            catch (Exception fault)
            {
                _engine.Faults.Add(fault);
                return double.NaN;
            }
        };
}
