using TopologyDsl.CompilerServices;
using TopologyDsl.Indexes;
using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>Checks a <see cref="RuleDefinition"/>, and restates it for the floors below, which know nothing of layers or units.</summary>
internal sealed class RuleLowering
{
    private readonly TopologyEngine _engine;
    private readonly RuleDefinition _definition;
    private readonly CompiledRule? _compiled;
    private readonly PairCondition? _condition;
    private readonly LayerCondition? _layerCondition;
    private readonly TrackUse _trackUse;
    private readonly RefinementLowering _refinements;

    /// <exception cref="InvalidRuleException">The definition would not compile.</exception>
    public RuleLowering(TopologyEngine engine, RuleDefinition definition, CompiledRule? compiled)
    {
        ArgumentNullException.ThrowIfNull(definition);
        _engine = engine;
        _definition = definition;
        _compiled = compiled;
        (_condition, _layerCondition) = DefinitionChecks.Check(engine, definition, isCompiled: compiled is not null);
        _trackUse = DefinitionChecks.CheckTracking(definition, _condition, engine.Space);
        _refinements = new(definition, compiled, _condition);
        DefinitionChecks.Refuse(definition, _refinements.FindProblem());
    }

    public string Name => _definition.Name ?? Text;

    private string Text => _compiled?.Text ?? _definition.ToString();

    private bool HasFilter => _definition.Where is not null || _compiled?.HasFilter == true;

    private bool DependsOnTime =>
        _definition is { For: not null } or { Linger: not null } or { Swept: true } or { During: not null } or { Memberships.Count: > 0 }
        || _trackUse.IsPerFix
        || _definition.Source.Store.Clock.Expires
        || _definition.Target?.Store.Clock.Expires == true;

    public Rule CreateRule(RuleId id, Func<PlannedRule, Matcher> createMatcher, bool isQuery = false)
    {
        var subject = FindSubject();
        var planned = Plan(subject, isQuery);
        if (!planned.OnlyValidates)
        {
            planned.Source.RefuseTangles();
            planned.Target?.RefuseTangles();
        }

        DefinitionChecks.Refuse(_definition, _refinements.FindBadHours(planned));
        _refinements.Plan(planned);
        var matcher = Matchers.Refined(planned, createMatcher(planned));
        var plan = Describe(planned) with { Fixes = _trackUse.Describe() };
        if (_compiled?.Step is { } step)
            plan = plan with { Step = step };
        var info = new RuleInfo(id, planned, _definition, subject, plan, isCompiled: _compiled is not null) { Compiled = _compiled };
        var rule = (subject ?? _definition.Source).CreateRule(info, matcher, subject is null ? _definition.PairedLayer : null);
        _refinements.Attach(rule.Live);
        return rule;
    }

    private Layer LayerOn(Side side) => side == Side.Source ? _definition.Source : _definition.Target!;

    private Layer? FindSubject()
    {
        if (_condition is not null)
            return _condition.Counted is { } counted ? LayerOn(counted.Other()) : null;
        return _layerCondition!.FindsPlaces
            ? new PlaceLayer(_engine, $"{_definition.Source.Name} {_definition.Check!.Value.Keyword()} in {Name}")
            : _definition.Source;
    }

    private PlannedRule Plan(Layer? subject, bool isQuery) =>
        new(_engine.Evaluator.Context, _definition.Source.Indexes, _definition.PairedLayer?.Indexes)
        {
            Name = Name,
            Text = Text,
            Subject = subject?.Store,
            Condition = _condition,
            LayerCondition = _layerCondition,
            Plan = _condition is null ? null : PairPlan.For(_condition),
            Boundary = _definition.Boundary ?? default,
            Count = _definition.SourceCount ?? _definition.TargetCount,
            FixedDistance = LengthOf(_definition.Distance ?? _definition.Under ?? _definition.Tolerance),
            ReadDistance = ReaderOf(_definition.Distance),
            Tolerance = LengthOf(_definition.Tolerance),
            HasMargin = _definition.Margin is not null,
            Margin = LengthOf(_definition.Margin),
            EnterDelay = _definition.For?.Ticks ?? 0,
            ExitDelay = _definition.Linger?.Ticks ?? 0,
            EnterFixes = _definition.ForFixes ?? 0,
            ExitFixes = _definition.LingerFixes ?? 0,
            TrackUse = _trackUse,
            ReadAccuracy = _definition.Accuracy is { } accuracy ? ReaderOf(accuracy) ?? Always(LengthOf(accuracy)) : null,
            DependsOnTime = DependsOnTime && !isQuery,
            HasFilter = HasFilter,
            FilterNeeds = HasFilter ? FindFilterNeeds() : FilterNeeds.None,
            FaultOverlay = _compiled?.Overlay is { } operation ? (operation, _compiled.OverlayIsReversed) : null,
        };

    /// <summary>Unless the generator says otherwise, a filter may read any field and run any code.</summary>
    private FilterNeeds FindFilterNeeds() =>
        (_compiled?.FilterIgnoresPointFields == true ? FilterNeeds.None : FilterNeeds.PointFields)
        | (_compiled?.FilterReadsGeometry == true ? FilterNeeds.Geometry : FilterNeeds.None)
        | (_compiled?.FilterRunsOnAnyThread == true ? FilterNeeds.None : FilterNeeds.CallersThread);

    private RulePlan Describe(PlannedRule rule)
    {
        bool allocates = _compiled?.FilterAllocates == true;
        if (_layerCondition is not null || rule.Plan is not { } plan)
            return new(_layerCondition!.DescribeProbe(), _layerCondition.DescribeKernel(), allocates || _layerCondition.CanAllocate);

        string probe = rule.InStep is { Locator: ReachLocator } matcher
            ? PairPlan.DescribeReach(_condition!, matcher.PointSide)
            : plan.DescribeProbe(_condition!);
        return new(probe, plan.DescribeKernel(_condition!), allocates || plan.CanAllocate);
    }

    private double LengthOf(Distance? length) => length is null ? 0 : Lengths.ToSpace(length.Value, length.Unit, _engine.Space);

    private static Func<int, double> Always(double length) => _ => length;

    private Func<int, double>? ReaderOf(Distance? length) =>
        length is { Owner: { } owner } ? Guarded(length.Reader!(LayerOn(owner)), length.Unit) : null;

    private Func<int, double> Guarded(Func<int, double?> read, LengthUnit unit)
    {
        var context = _engine.Evaluator.Context;
        return slot =>
        {
            try
            {
                return read(slot) is { } value ? Lengths.ToSpace(value, unit, context.Space) : double.NaN;
            }
            catch (Exception fault)
            {
                context.Faults.Add(fault);
                return double.NaN;
            }
        };
    }
}
