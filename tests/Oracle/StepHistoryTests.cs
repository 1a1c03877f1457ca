namespace TopologyDsl.Tests.Oracle;

public class StepHistoryTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    public void The_compiled_step_the_general_step_and_the_oracle_agree_on_a_random_set_of_rules(int seed)
    {
        var random = new Random(seed);
        var cars = new LayerSpec("Cars", ShapeKind.Point, Expire: seed % 2 == 0 ? 20 : null);
        var zones = new LayerSpec("Zones", ShapeKind.Polygon, Expire: seed % 3 == 0 ? 90 : null);
        LayerSpec[] partners = [zones, new("Roads", ShapeKind.Line), new("Sites", ShapeKind.Point, Expire: seed == 6 ? 70 : null)];
        RuleSpec[] rules =
        [
            new(zones, Relation.Contains, cars),
            .. Enumerable.Range(0, 13).Select(_ => RandomRule(random, cars, partners)),
        ];
        var scenario = new Scenario(Space.Planar, [.. partners, cars], rules);

        var histories = Enumerable.Range(0, 3).Select(_ => new StepHistory(scenario, random)).ToList();
        var seen = histories.SelectMany(history => history.Play(evaluations: 90)).ToList();

        var plans = scenario.StartFromTopo().Engine.GetRules().Select(rule => rule.Plan.Step);
        Assert.InRange(plans.Count(step => step.StartsWith("fused into the step of Cars", StringComparison.Ordinal)), 10, 14);
        Assert.InRange(seen.DistinctBy(each => each.Rule).Count(), 12, 14);
        Assert.InRange(histories.Sum(history => history.MovesToBorders), 100, int.MaxValue);
    }

    private static RuleSpec RandomRule(Random random, LayerSpec cars, LayerSpec[] partners)
    {
        var partner = partners[random.Next(5) % 3];
        bool carsFirst = random.Next(2) == 0;
        var rule = carsFirst ? new RuleSpec(cars, Relation.WithinDistance, partner) : new(partner, Relation.WithinDistance, cars);
        if (partner.Shape == ShapeKind.Polygon && random.Next(3) > 0)
        {
            Relation[] relations = carsFirst ? [Relation.Within, Relation.CoveredBy] : [Relation.Contains, Relation.Covers];
            rule = rule with { Relation = relations[random.Next(2)] };
        }
        else
        {
            rule = random.Next(3) == 0 ? rule with { LengthFromSource = !carsFirst } : rule with { Length = 0.37 * random.Next(1, 4) };
        }

        bool isCounted = random.Next(5) == 0;
        return rule with
        {
            IsFiltered = random.Next(3) == 0,
            Count = isCounted ? new(random.Next(2) == 0, Quantifier.Exactly(1), 1, 1) : null,
            For = random.Next(3) == 0 ? 3 : 0,
            Linger = random.Next(3) == 0 ? 4 : 0,
            Margin = random.Next(4) == 0 ? 0.13 : null,
            IsSwept = !isCounted && random.Next(4) == 0,
        };
    }
}
