using TopologyDsl.CompilerServices;

namespace TopologyDsl.Rules;

/// <summary>A definition that has passed the compiler's checks, with its plan. It builds the matcher round an evaluator.</summary>
internal sealed class PlannedRule
{
    private readonly TopologyEngine _engine;
    private readonly string? _compiledText;

    /// <exception cref="InvalidRuleException">The definition would not compile.</exception>
    public PlannedRule(TopologyEngine engine, RuleDefinition definition, string? compiledText = null)
    {
        ArgumentNullException.ThrowIfNull(definition);
        (_engine, Definition, Name) = (engine, definition, definition.Name ?? definition.ToString());
        Condition = DefinitionChecks.Check(engine, definition, isCompiled: compiledText is not null);
        _compiledText = compiledText;
        Plan = Condition is null ? null : PairPlan.For(Condition);
        if (definition.Distance is { } distance)
        {
            FixedDistance = Lengths.ToSpace(distance.Value, distance.Unit, engine.Space);
            ReadDistance = distance.Reader?.Invoke(distance.Owner == Side.Source ? Source : Target!) is { } read ? Guarded(read, distance.Unit) : null;
        }
    }

    public RuleDefinition Definition { get; }

    public string Name { get; }

    public Layer Source => Definition.Source;

    public Layer? Target => Definition.Target;

    /// <summary>Null for a rule on one layer.</summary>
    public PairCondition? Condition { get; }

    public PairPlan? Plan { get; }

    /// <summary>In the unit of the space.</summary>
    public double FixedDistance { get; }

    /// <summary>Gives a slot's own distance in the unit of the space, or NaN.</summary>
    public Func<int, double>? ReadDistance { get; }

    /// <summary>The layer whose single features the rule matches; null if it matches pairs.</summary>
    public Layer? Subject => Condition is null ? Source : Condition.Counted switch { Side.Source => Target, Side.Target => Source, _ => null };

    public Matcher OverCells<TEvaluator>(TEvaluator evaluator, bool readsGeometry)
        where TEvaluator : struct, IPointInAreaEvaluator
    {
        var (points, areas, pointSide) = Plan!.Swapped ? (Source, Target!, Side.Source) : (Target!, Source, Side.Target);
        return Counted(new CellMatcher<TEvaluator>(
            points.Store, areas.Store, pointSide, readsGeometry || Condition!.In3D == true, _engine.SharedLocations, evaluator));
    }

    public Matcher OverBoxes<TEvaluator>(TEvaluator evaluator)
        where TEvaluator : struct, IPairEvaluator => Counted(new BoxMatcher<TEvaluator>(this, evaluator));

    public Matcher OverFeatures<TEvaluator>(TEvaluator evaluator, bool readsGeometry)
        where TEvaluator : struct, IFeatureEvaluator => new FilterMatcher<TEvaluator>(Source.Store, readsGeometry, evaluator);

    /// <summary>The matcher of a rule that was not compiled.</summary>
    public Matcher Interpreted()
    {
        var evaluator = new RunTimeEvaluator(this, _engine);
        return Plan is null ? OverFeatures(evaluator, readsGeometry: false)
            : Plan.Probe == Probe.Cells ? OverCells(evaluator, readsGeometry: false)
            : OverBoxes(evaluator);
    }

    public Rule CreateRule(RuleId id, Matcher matcher)
    {
        string plan = Plan is null ? "each changed feature is tested" : $"index: {Plan.DescribeProbe(Condition!)}; kernel: {Plan.DescribeKernel(Condition!)}";
        var info = new RuleInfo(id, Name, _compiledText ?? Definition.ToString(), plan, Source, Target, _compiledText is null ? Definition : null);
        return Subject is { } subject ? subject.CreateRule(info, matcher, null) : Source.CreateRule(info, matcher, Target);
    }

    private Matcher Counted(PairMatcher pairs) => Condition!.Counted is { } counted
        ? new CountMatcher(pairs, Subject!.Store, counted.Other(), (Definition.SourceCount ?? Definition.TargetCount)!.Value)
        : pairs;

    private Func<int, double> Guarded(Func<int, double?> read, LengthUnit unit) => slot =>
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
