namespace TopologyDsl.Tests.Business;

/// <summary>Rules added at run time whose choices and memberships are about the target.</summary>
public class TargetSideTests
{
    private readonly record struct Plot(double Priority);

    [Fact]
    public void A_rule_picks_its_target_by_area_or_by_a_field_and_another_asks_who_was_picked()
    {
        using var engine = new TopologyEngine(Space.PlanarMeters);
        var cars = new PointLayer<string>(engine, "cars");
        var plots = new PolygonLayer<string, Plot>(engine, "plots");
        var within = new RuleDefinition(cars, Relation.Within, plots);
        var smallest = Add("Smallest", within with { Pick = Pick.TargetByLowest(RuleValue.TargetArea) });
        var first = Add("First", within with { Pick = Pick.TargetByHighest(RuleValue.OfTarget((Plot plot) => plot.Priority)) });
        var favoured = Add("Favoured", within with { Memberships = [Membership.TargetIn(first)] });

        plots.Set("small", Wkt.Box(0, 0, 10, 10), new(Priority: 1));
        plots.Set("middle", Wkt.Box(0, 0, 20, 20), new(Priority: 3));
        plots.Set("large", Wkt.Box(0, 0, 30, 30), new(Priority: 2));
        cars.Set("near", 5, 5);
        cars.Set("far", 25, 25);
        engine.Evaluate();

        Assert.Equal(["far large", "near small"], PairsOf(smallest));
        Assert.Equal(["far large", "near middle"], PairsOf(first));
        Assert.Equal(["far large", "near large", "near middle"], PairsOf(favoured));

        cars.Remove("far");
        engine.Evaluate();

        Assert.Equal(["near middle"], PairsOf(favoured));

        PairRule<string, string> Add(string name, RuleDefinition rule) =>
            engine.GetPairRule<string, string>(engine.AddRule(rule with { Name = name }));
    }

    private static string[] PairsOf(PairRule<string, string> rule) =>
        [.. rule.GetMatches().Select(pair => $"{pair.Source} {pair.Target}").Order(StringComparer.Ordinal)];
}
