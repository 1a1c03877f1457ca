namespace TopologyDsl.Tests.Engine;

// These tests make on purpose the mistakes that the analyzer catches, to see the engine refuse them too.
#pragma warning disable TOPO009, TOPO011, TOPO012

public class RunTimeRuleTests : DispatchTests
{
    [Fact]
    public void An_added_rule_enters_what_matches_and_a_removed_one_says_nothing()
    {
        var id = World.AddContainmentRule("Again", World.Zones, World.Trucks);
        var rule = World.GetPairRule<string, long>(id);
        World.Evaluate();
        Assert.Equal(["Enter a 1"], Show(rule));

        Assert.True(World.RemoveRule(id));

        Assert.Equal(0, World.Evaluate().Exits);
        Assert.Equal((0, null, false), (rule.MatchCount, World.GetRule(id), World.RemoveRule(id)));
    }

    [Fact]
    public void The_shorthands_work_in_3d_on_a_plain_engine()
    {
        using var engine = new TopologyEngine(Space.PlanarFeet);
        var (airspace, drones) = (new VolumeLayer<string>(engine, "airspace"), new Point3DLayer<Guid>(engine, "drones"));
        RuleId[] rules =
        [
            engine.AddContainmentRule("Over", airspace, drones),
            engine.AddContainmentRule("In", airspace, drones, in3D: true),
            engine.AddDistanceRule("Near", drones, airspace, Distance.Meters(30.48), in3D: true),
            engine.AddDistanceRule("Nearer", drones, airspace, Distance.Of(99), in3D: true),
        ];
        airspace.Set("a", Wkt.Box(0, 0, 10, 10), floor: 0, ceiling: 100);
        drones.Set(Guid.NewGuid(), 5, 5, 200);

        engine.Evaluate();

        Assert.Equal([1, 0, 1, 0], rules.Select(id => engine.GetRule(id)!.MatchCount));
    }

    [Fact]
    public void Snapshots_of_rules_do_not_change()
    {
        var before = World.GetRules();
        World.Trucks.Clear();
        World.Evaluate();

        Assert.Equal(["InZone", "Speeding", "AtDepot", "Stray"], before.Select(rule => rule.Name));
        Assert.Equal(("zones contains trucks", 1, 0), (before[0].Text, before[0].MatchCount, World.GetRule(before[0].Id)!.MatchCount));
    }

    [Theory]
    [InlineData("trucks contains zones")]
    [InlineData("zones relates \"T*F\" trucks")]
    [InlineData("zones contains trucks in 3d")]
    [InlineData("zones contains trucks boundary endpoint")]
    [InlineData("trucks within -5 m of zones")]
    [InlineData("trucks within 5 of zones")]
    [InlineData("no zones contains at least 2 trucks")]
    [InlineData("zones contains at least 0 trucks")]
    public void A_definition_is_refused_for_the_reason_that_it_would_not_compile(string rule)
    {
        using var engine = new TopologyEngine(Space.Geographic);
        var (zones, trucks) = (new PolygonLayer<string>(engine, "zones"), new PointLayer<string>(engine, "trucks"));
        RuleDefinition contains = new(zones, Relation.Contains, trucks),
            near = new(trucks, Relation.WithinDistance, zones);
        var definition = new[]
        {
            new(trucks, Relation.Contains, zones),
            new(zones, "T*F", trucks),
            contains with
            {
                In3D = true,
            },
            contains with
            {
                Boundary = BoundaryRule.Endpoint,
            },
            near with
            {
                Distance = Distance.Meters(-5),
            },
            near with
            {
                Distance = Distance.Of(5),
            },
            contains with
            {
                SourceCount = Quantifier.No,
                TargetCount = Quantifier.AtLeast(2),
            },
            contains with
            {
                TargetCount = Quantifier.AtLeast(0),
            },
        }.Single(each => each.ToString() == rule);
        var compiled = Assert.Single(Build.Topo($"space geographic layer zones: polygon layer trucks: point rule R: {rule}").Reported);

        var refusal = Assert.Throws<InvalidRuleException>(() => engine.AddRule(definition));

        Assert.Equal(compiled.Id, refusal.DiagnosticId);
        Assert.EndsWith(compiled.GetMessage(null), refusal.Message);
        Assert.Empty(engine.GetRules());
    }

    [Fact]
    public void Mistakes_that_only_a_definition_can_make_are_refused_too()
    {
        using var other = new Dispatch();
        var contains = new RuleDefinition(World.Zones, Relation.Contains, World.Trucks);
        RuleDefinition[] definitions =
        [
            contains with
            {
                Name = "InZone",
            },
            new(World.Zones, Relation.Contains, other.Trucks),
            contains with
            {
                Where = RuleFilter.OnTarget((int _) => true),
            },
            contains with
            {
                Distance = Distance.Meters(1),
            },
            new(World.Zones, Relation.WithinDistance, World.Trucks),
            new(World.Zones),
        ];

        Assert.Equal(
            ["TOPO005", "TOPO002", "TOPO008", "TOPO014", "TOPO009", "TOPO001"],
            definitions.Select(definition => Assert.Throws<InvalidRuleException>(() => World.AddRule(definition)).DiagnosticId)
        );
        Assert.Contains(
            "pairs of String and Int64",
            Assert.Throws<ArgumentException>(() => World.GetPairRule<long, long>(World.InZone.Id)).Message
        );
    }

    [Fact]
    public void A_query_sees_pending_edits_and_disturbs_no_rule()
    {
        World.Trucks.Set(2, 6, 6);
        World.Trucks.Move(Truck, 50, 50);

        Assert.Equal([new("a", 2)], World.Query(World.Zones, Relation.Contains, World.Trucks));
        Assert.Equal([1], World.InZone.GetTargets("a"));

        World.Evaluate();
        Assert.Equal(["Exit a 1 Changed", "Enter a 2"], Show(World.InZone));
    }

    [Fact]
    public void Rules_that_sit_an_evaluation_out_keep_their_changes()
    {
        World.Trucks.Remove(1);
        Assert.Equal(1, World.Evaluate(new EvaluationOptions { Rules = [World.Speeding.Id] }).RulesRun);
        World.Trucks.Set(2, 6, 6);

        World.Evaluate();

        Assert.Equal(["Exit a 1 Removed", "Enter a 2"], Show(World.InZone));
    }

    [Fact]
    public void A_full_evaluation_tests_everything_again_and_reports_nothing_new()
    {
        Assert.Equal(default, World.Evaluate());

        var summary = World.Evaluate(new EvaluationOptions { Full = true });

        Assert.Equal((4, 1, 0, 0), (summary.RulesRun, summary.Candidates, summary.Enters, summary.Exits));
    }

    [Fact]
    public void A_dropped_index_comes_back_when_needed_with_no_false_events()
    {
        Assert.Equal((true, false), (World.HasIndex(World.Zones), World.HasIndex(World.Trucks)));
        World.DropIndex(World.Zones);
        World.PrepareIndex(World.Trucks);
        Assert.Equal((false, true), (World.HasIndex(World.Zones), World.HasIndex(World.Trucks)));

        World.Trucks.Move(Truck, 1, 1);
        var summary = World.Evaluate();

        Assert.Equal((true, 0, 0), (World.HasIndex(World.Zones), summary.Enters, summary.Exits));
        Assert.Throws<ArgumentOutOfRangeException>(() => new IndexOptions { MaxEdgesPerCell = 0 });
    }

    [Fact]
    public void A_filter_that_throws_fails_its_pair_and_the_evaluation_still_completes()
    {
        var id = World.AddRule(
            new(World.Zones, Relation.Covers, World.Trucks)
            {
                Where = RuleFilter.OnTarget((Dispatch.TrucksFields truck) => truck.Speed > 0 ? true : throw new FormatException()),
            }
        );
        World.Trucks.Set(2, 6, 6);

        Assert.IsType<FormatException>(Assert.Throws<AggregateException>(() => World.Evaluate()).InnerException);
        Assert.Equal([1], World.GetPairRule<string, long>(id).GetTargets("a"));
        Assert.Equal(["Enter a 2"], Show(World.InZone));
    }

    [Fact]
    public void A_disposed_engine_refuses_further_use()
    {
        World.Dispose();

        Assert.Throws<ObjectDisposedException>(() => World.Evaluate());
        Assert.Throws<ObjectDisposedException>(() => World.Trucks.Move(Truck, 1, 1));
        Assert.False(World.HasIndex(World.Zones));
    }
}
