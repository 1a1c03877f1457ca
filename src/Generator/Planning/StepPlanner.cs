namespace TopologyDsl.Generator.Planning;

/// <summary>Where a rule runs.</summary>
/// <param name="PointSide">The side whose layer's step takes the rule in; null if none does.</param>
/// <param name="Account">What it shares in that step, or why it stays out, in words.</param>
internal sealed record Placement(Side? PointSide, string Account);

/// <summary>Decides which rules are fused into the step of which layer of points.</summary>
internal sealed class StepPlanner
{
    /// <summary>
    /// The runtime keeps a set of a step's rules in 64 bits. A layer with more gets several steps, which share its regions.
    /// </summary>
    public const int MostRules = 64;

    private const int MostNamed = 3;

    /// <summary>The layers of points that look as if they move: they are tracked, expire, or are tested against shapes.</summary>
    private readonly HashSet<string> _moving;

    private StepPlanner(TopologyModel topology)
    {
        var againstShapes = topology
            .Rules.Where(rule => rule.Target is not null && rule.Source.Shape.IsPoint() != rule.Target.Shape.IsPoint())
            .Select(rule => rule.Source.Shape.IsPoint() ? rule.Source : rule.Target!);
        _moving =
        [
            .. topology
                .Layers.Where(layer => layer.Expire is not null || layer.Tracking is not null)
                .Concat(againstShapes)
                .Select(layer => layer.Name),
        ];
    }

    public static EquatableArray<RulePlan> Plan(TopologyModel topology)
    {
        var planner = new StepPlanner(topology);
        RulePlan[] plans = [.. topology.Rules.Select(RulePlan.For).Select(plan => plan with { Placement = planner.Place(plan) })];
        var byLookup = plans.Where(plan => plan.IsFused).ToLookup(LookupOf);
        return [.. plans.Select(plan => plan.IsFused ? Explained(plan, byLookup[LookupOf(plan)]) : plan)];
    }

    private static Placement Apart(string reason) => new(PointSide: null, $"none: {reason}");

    private static Placement FusedOn(Side side) => new(side, "");

    /// <summary>Equal for the rules that one lookup serves.</summary>
    private static (string Points, string? Partners, DistanceModel? Distance, string? Owner) LookupOf(RulePlan plan) =>
        (plan.Points.Name, plan.Partners?.Name, plan.Rule.Distance, plan.Rule.Distance?.Field is null ? null : plan.Rule.Name);

    private static RulePlan Explained(RulePlan plan, IEnumerable<RulePlan> sharing)
    {
        string[] others = [.. sharing.Select(other => other.Rule.Name).Where(name => name != plan.Rule.Name).Take(MostNamed + 1)];
        string company = string.Join(", ", others.Take(MostNamed)) + (others.Length > MostNamed ? " and others" : "");
        string reason = "it reads nothing but the point";
        if (plan.Partners is { } partners)
        {
            reason = $"cells over {partners.Name} give each point a region in which its hits cannot change";
            reason += others.Length > 0 ? $"; one lookup also serves {company}" : "";
        }
        return plan with { Placement = plan.Placement with { Account = $"fused into the step of {plan.Points.Name}: {reason}" } };
    }

    private Placement Place(RulePlan plan)
    {
        var rule = plan.Rule;
        if (!rule.Source.Shape.IsPoint() && rule.Target?.Shape.IsPoint() != true)
            return Apart("it reads no layer of points");
        if (rule.Condition is not { } condition)
        {
            return rule.LayerCondition?.Check is null
                ? FusedOn(Side.Source)
                : Apart("it checks geometry, which does not follow from a fix");
        }

        if (plan.Pair!.Probe == Probe.Cells)
            return FusedOn(plan.Pair.Swapped ? Side.Source : Side.Target);

        if (condition is not { HasTolerance: false, SourceForm: OperandForm.None, TargetForm: OperandForm.None })
            return Apart("it builds new geometry, which is not in the cells");
        if (condition.Relation != Relation.WithinDistance)
            return Apart("cells tell only whether a point is in an area or within a distance");
        if (condition.In3D == true)
            return Apart("cells are flat, and this distance is in 3D");
        if (condition.IsSelfJoin)
            return Apart("both sides are one layer, so neither stands still");
        if (rule.Source.Shape.IsPoint() && rule.Target!.Shape.IsPoint())
            return PlaceBetweenPoints(rule, condition);

        var pointSide = rule.Source.Shape.IsPoint() ? Side.Source : Side.Target;
        if (condition.DistanceOwner == pointSide)
            return Apart("each point has its own distance, so no one buffer fits them all");
        if ((pointSide == Side.Source ? rule.Target! : rule.Source).Shape == ShapeKind.Geometry)
            return Apart("its shapes may be of any kind");
        return FusedOn(pointSide);
    }

    /// <summary>Circles pay only round points that stand still.</summary>
    private Placement PlaceBetweenPoints(RuleModel rule, PairCondition condition)
    {
        if (rule.Source.Tracking is not null && rule.Target!.Tracking is not null)
            return Apart("both layers are tracked, so neither stands still");
        if (condition.IsSwept)
            return Apart("it compares the paths of both sides");

        bool sourcesMove = _moving.Contains(rule.Source.Name);
        bool targetsMove = _moving.Contains(rule.Target!.Name);
        if (condition.DistanceOwner is { } owner)
        {
            bool onlyOwnersMove = sourcesMove != targetsMove && sourcesMove == (owner == Side.Source);
            return onlyOwnersMove ? Apart("the points that have the distances are the ones that move") : FusedOn(owner.Other());
        }
        if (sourcesMove == targetsMove)
            return Apart("nothing in the topology says that just one of the two layers moves");
        return FusedOn(sourcesMove ? Side.Source : Side.Target);
    }
}
