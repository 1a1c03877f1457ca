using TopologyDsl.CompilerServices;
using TopologyDsl.Features;

namespace TopologyDsl.Matching;

/// <summary>Builds a rule's matcher round the struct that tests its candidates.</summary>
internal static class Matchers
{
    /// <summary>For a rule that was not compiled.</summary>
    public static Matcher Interpreted(PlannedRule rule, Func<int, int, bool>? filter)
    {
        var evaluator = new RunTimeEvaluator(rule, filter);
        if (rule.LayerCondition is not null)
            return OverFeatures(rule, evaluator);
        return rule.Plan!.Probe == Probe.Cells ? OverCells(rule, evaluator) : OverBoxes(rule, evaluator);
    }

    public static Matcher OverCells<TEvaluator>(PlannedRule rule, TEvaluator evaluator)
        where TEvaluator : struct, IPointInAreaEvaluator
    {
        var pointSide = rule.Plan!.Swapped ? Side.Source : Side.Target;
        var step = new Step<GeneralStep<TEvaluator>, Pairs>(rule.Context, rule.IndexesOf(pointSide), new(rule, pointSide, evaluator));
        return InStep(rule, step, hasTimers: false);
    }

    public static Matcher InStep(PlannedRule rule, Step step, bool hasTimers)
    {
        rule.InStep = step.Add(rule, hasTimers);
        return Counted(rule, rule.InStep);
    }

    public static Matcher OverBoxes<TEvaluator>(PlannedRule rule, TEvaluator evaluator)
        where TEvaluator : struct, IPairEvaluator =>
        Counted(
            rule,
            WitnessMatcher.Suits(rule) ? new WitnessMatcher<TEvaluator>(rule, evaluator) : new BoxMatcher<TEvaluator>(rule, evaluator)
        );

    public static Matcher OverFeatures<TEvaluator>(PlannedRule rule, TEvaluator evaluator)
        where TEvaluator : struct, IFeatureEvaluator
    {
        var features = rule.IndexesOf(Side.Source);
        bool readsGeometry = rule.FilterNeeds.HasFlag(FilterNeeds.Geometry) || rule.Check is not null;
        return rule.Check switch
        {
            LayerCheck.Gaps => new GapMatcher(features, Places(), rule.Tolerance, evaluator.Matches, evaluator as IGapEvaluator),
            LayerCheck.Dangles => new NodeMatcher(features, Places(), rule.Tolerance, evaluator.Matches, findsDangles: true),
            LayerCheck.Pseudonodes => new NodeMatcher(features, Places(), rule.Tolerance, evaluator.Matches, findsDangles: false),
            LayerCheck.Cracks or LayerCheck.Mismatches or LayerCheck.Crossings => OverBoxes(rule, new FaultFinder(rule, evaluator.Matches)),
            LayerCheck.Spikes or LayerCheck.Repeats => new FilterMatcher<FaultFinder>(
                rule.Source,
                readsGeometry,
                new(rule, evaluator.Matches)
            ),
            LayerCheck.Islands => new IslandMatcher(rule, evaluator.Matches),
            _ => new FilterMatcher<TEvaluator>(rule.Source, readsGeometry, evaluator),
        };

        TypedStore<string, NoFields> Places() => (TypedStore<string, NoFields>)rule.Subject!;
    }

    /// <summary>The last step in building any rule's matcher.</summary>
    public static Matcher Refined(PlannedRule rule, Matcher matcher) =>
        rule.OfFeatures.IsEmpty ? matcher : new Refinement(rule, rule.OfFeatures, matcher);

    /// <summary>The matcher of single features that a refinement stands on.</summary>
    public static Matcher Unrefined(Matcher matcher) => matcher is Refinement { IsOfPairs: false } refinement ? refinement.Inner : matcher;

    private static Matcher Counted(PlannedRule rule, PairMatcher pairs)
    {
        if (rule.ReadAccuracy is not null)
            pairs = new AccuracyMatcher(rule, pairs);
        if (!rule.OfPairs.IsEmpty)
            pairs = new Refinement(rule, rule.OfPairs, pairs);
        if (rule.Condition?.Counted is not { } counted)
            return pairs;
        return rule.Condition.United is not null
            ? new UnionMatcher(rule, pairs)
            : new CountMatcher(pairs, rule.Subject!, counted.Other(), rule.Count!.Value);
    }
}
