namespace TopologyDsl.Tests.Quality;

public class ViolationTests
{
    private const string Square = "POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))",
        Cup = "POLYGON ((0 0, 10 0, 10 2, 2 2, 2 8, 10 8, 10 10, 0 10, 0 0))";

    [Theory]
    [InlineData(
        "a as x relates \"2********\" a as y",
        $"{Square}; POLYGON ((8 0, 20 0, 20 10, 8 10, 8 0))",
        "a '0' overlaps a '1' by 20 m².",
        "POLYGON ((8 0, 10 0, 10 10, 8 10, 8 0))"
    )]
    [InlineData(
        "no union of a covers a",
        $"{Square}; POLYGON ((0 0, 10 0, 10 12, 0 12, 0 0))",
        "a '1' is not covered by the union of a over 20 m².",
        "POLYGON ((0 10, 10 10, 10 12, 0 12, 0 10))"
    )]
    [InlineData(
        "a has gaps",
        $"{Cup}; POLYGON ((10 0, 20 0, 20 10, 10 10, 10 0))",
        "a has a gap of 48 m² at (6, 5).",
        "POLYGON ((2 2, 10 2, 10 8, 2 8, 2 2))"
    )]
    [InlineData("a has dangles", "LINESTRING (0 0, 4 0, 4 4, 2 0)", "a has a loose end at (0, 0).", "POINT (0 0)")]
    [InlineData(
        "a has pseudonodes tolerance 1 cm",
        "LINESTRING (0 0, 4 0); LINESTRING (4.001 0, 9 9)",
        "a has a node that joins just two lines at (4, 0).",
        "POINT (4 0)"
    )]
    [InlineData("a is not simple", "LINESTRING (0 0, 8 8, 8 0, 0 8)", "a '0' meets itself at (4, 4).", "POINT (4 4)")]
    [InlineData(
        "a is not simple boundary endpoint",
        "LINESTRING (0 0, 4 0); MULTILINESTRING ((0 0, 4 0), (2 0, 2 2))",
        "a '1' meets itself at (2, 0).",
        "POINT (2 0)"
    )]
    [InlineData(
        "a is not closed",
        "LINESTRING (0 0, 4 0); LINESTRING (0 0, 4 0, 4 4, 0 0)",
        "a '0' is not closed.",
        "MULTIPOINT ((0 0), (4 0))"
    )]
    [InlineData(
        "a has cracks under 50 cm",
        $"{Square}; POLYGON ((10.25 2, 20 2, 20 6, 10.25 6, 10.25 2))",
        "a '0' and a '1' have a crack of 1 m² between them.",
        "POLYGON ((10 2, 10.25 2, 10.25 6, 10 6, 10 2))"
    )]
    [InlineData(
        "a has mismatches",
        $"{Square}; POLYGON ((10 2, 20 2, 20 6, 10 6, 10 2))",
        "a '0' and a '1' meet without a shared vertex at (10, 2) and at 1 more.",
        "MULTIPOINT ((10 2), (10 6))"
    )]
    [InlineData(
        "a has crossings",
        "LINESTRING (0 0, 8 8); LINESTRING (8 0, 0 8)",
        "a '0' and a '1' meet without a shared vertex at (4, 4).",
        "POINT (4 4)"
    )]
    [InlineData("a has spikes under 1 deg", "POLYGON ((0 0, 9 0, 20 0, 9 0, 9 9, 0 0))", "a '0' has a spike at (20, 0).", "POINT (20 0)")]
    [InlineData(
        "a has repeats tolerance 1 cm",
        "LINESTRING (0 0, 4 0, 4.005 0)",
        "a '0' has a repeated vertex at (4.005, 0).",
        "POINT (4.005 0)"
    )]
    [InlineData(
        "a has islands tolerance 1 cm",
        "LINESTRING (0 0, 4 0); LINESTRING (4.005 0, 8 0); LINESTRING (0 1, 5 1)",
        "a '2' is cut off from the main network.",
        "LINESTRING (0 1, 5 1)"
    )]
    [InlineData(
        "a has gaps where id = \"1\" or area(a) > 100 m2",
        "POLYGON ((0 0, -9 0, -9 9, 0 0), (-5 1, -6 1, -6 2, -5 1)); POLYGON ((1 0, 9 0, 9 9, 1 0), (6 1, 8 1, 8 3, 6 1))",
        "a has a gap of 2 m² at (7.5, 2).",
        "POLYGON ((6 1, 8 1, 8 3, 6 1))"
    )]
    [InlineData("a has selfoverlaps", "LINESTRING (0 0, 9 0, 4 0)", "a '0' runs along itself.", "LINESTRING (4 0, 9 0)")]
    [InlineData("a within 5 m of a", $"{Square}; POINT (13 5)", "a '0' is 3 m from a '1'.", "LINESTRING (10 5, 13 5)")]
    [InlineData("a contains at least 2 a", $"{Square}; POINT (1 1); POINT (2 2)", "a '0' contains 2 of a.", Square)]
    public void A_violation_has_a_plain_message_and_the_geometry_of_the_fault(string rule, string features, string message, string fault)
    {
        var violation = Assert.Single(Check("planar in m", rule, features));

        Assert.Equal(message, violation.Message);
        Assert.True(Wkt.Read(fault).EqualsTopologically(violation.Geometry), $"{violation.Geometry}");
    }

    [Theory]
    [InlineData("POLYGON ((0 0, 8 8, 8 0, 0 8, 0 0))", "its rings cross or run along each other at (4, 4)")]
    [InlineData("POLYGON ((0 0, 9 0, 9 9, 0 0), (0 0, 9 9, 9 0, 0 0))", "it has duplicate rings")]
    [InlineData("POLYGON ((0 0, 9 0, 9 9, 0 0), (20 20, 21 20, 21 21, 20 20))", "a hole lies outside its shell at (20, 20)")]
    [InlineData("POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0), (0 5, 4 4, 9 5, 4 6, 0 5))", "its holes split its interior")]
    [InlineData("POLYGON ((0 0, 9 0, 9 0, 0 0))", "it has too few distinct points at (0, 0)")]
    [InlineData("LINESTRING (3 3, 3 3)", "it has too few distinct points at (3, 3)")]
    public void Invalid_geometry_gives_its_reason_and_place(string shape, string reason) =>
        Assert.Contains($"a '0' is invalid: {reason}", Assert.Single(Check("planar", "a is invalid", shape)).Message);

    [Theory]
    [InlineData("a has dangles", "LINESTRING (0 0, 0.3 0, 0 5); LINESTRING (0 5, -3 3, 0.0000000000000001 -0.0000000000000001)")]
    [InlineData("a has dangles", "LINESTRING (0 0, 1 0.1, 0 5, 0 0); LINESTRING (0.3 0.0300001, 0 2)")]
    [InlineData("a has gaps", "POLYGON ((0 0, 10 0, 9.995 5, 10 10, 0 10, 0 0)); POLYGON ((10 0, 20 0, 20 10, 10 10, 10 0))")]
    [InlineData(
        "a relates \"2********\" a",
        "POLYGON ((0 0, 10 0, 10.005 5, 10 10, 0 10, 0 0)); POLYGON ((10 0, 20 0, 20 10, 10 10, 10 0))"
    )]
    [InlineData("no a equals a", "POINT (0 0); POINT (0.002 0.002)")]
    [InlineData("no union of a covers a", $"{Square}; POLYGON ((0 0, 10.005 0, 10 10, 0 10, 0 0))")]
    public void A_tolerance_forgives_what_is_smaller_than_it(string rule, string features)
    {
        Assert.NotEmpty(Check("planar in m", rule, features));
        Assert.Empty(Check("planar in m", $"{rule} tolerance 1 cm", features));
    }

    [Theory]
    [InlineData(
        "a has gaps tolerance 1 km",
        "POLYGON ((179 0, -179 0, -179 1, 179.5 1, 179.5 2, -179 2, -179 3, 179 3, 179 0)); "
            + "POLYGON ((-179 0, -178 0, -178 3, -179 3, -179 0))",
        "a gap of 18,457,"
    )]
    [InlineData(
        "a as x overlaps a as y where area(intersection(x, y)) > 12000 km2",
        "POLYGON ((179 0, -179 0, -179 1, 179 1, 179 0)); POLYGON ((-180 0, -170 0, -170 1, -180 1, -180 0))",
        "by 12,308,46"
    )]
    [InlineData(
        "a has dangles tolerance 2 m",
        "LINESTRING (179 0, 179.99999 0); LINESTRING (-180 -1, -180 1, -179 0, -180 -1)",
        "loose end at (179, 0)"
    )]
    [InlineData(
        "a relates \"2********\" a tolerance 1 m",
        "POLYGON ((0 60, 1.00001 60, 1 61, 0 60)); POLYGON ((1 60, 2 60, 1 61, 1 60)); POLYGON ((1.9999 60, 3 60, 1 61, 1.9999 60))",
        "a '1' overlaps a '2'"
    )]
    public void The_checks_work_on_the_globe(string rule, string features, string message) =>
        Assert.Contains(message, Assert.Single(Check("geographic", rule, features)).Message);

    [Fact]
    public void Faces_are_noded_keep_their_holes_and_keep_their_ids_while_edits_go_on_elsewhere()
    {
        using var engine = new TopologyEngine(Space.Planar);
        var roads = new LineLayer<int>(engine, "roads");
        var blocks = new PolygonizedLayer(engine, "blocks", roads);
        var large = engine.GetFeatureRule<string>(engine.AddRule(new(blocks, LayerCheck.Valid)));
        string[] lines =
        [
            "LINESTRING (-1 0, 20 0, 20 10, 0 10, 0 -1)",
            "LINESTRING (10 -1, 10 11)",
            "LINESTRING (2 2, 4 2, 4 4, 2 2)",
            "LINESTRING (4 4, 10 5)",
        ];
        roads.SetRange(lines.Select((line, id) => new Feature<int, NoFields>(id, Wkt.Read(line), default)));
        engine.Evaluate();
        Assert.Equal([2, 98, 100], blocks.Keys.Select(id => blocks.Get(id).Geometry.Area).Order());
        Assert.Equal((4, 1, 0), (blocks.Dangles.Count, blocks.CutEdges.Count, blocks.InvalidRings.Count));

        roads.Set(9, Wkt.Read("LINESTRING (10 3.3, 21 7)"));
        engine.Evaluate();

        Assert.Equal(
            [TransitionKind.Exit, TransitionKind.Enter, TransitionKind.Enter],
            large.Transitions.ToArray().Select(each => each.Kind)
        );
        Assert.Throws<InvalidOperationException>(blocks.Clear);
    }

    [Fact]
    public void Attributes_have_the_same_checks()
    {
        using var world = Build
            .CSharp(
                """
                using TopologyDsl;
                [Topology(Space.PlanarMeters)]
                public partial class Town
                {
                    [Layer(Polygonize = nameof(Roads))] public partial PolygonizedLayer Blocks { get; }
                    [Layer] public partial LineLayer<int> Roads { get; }
                    [Forbid(nameof(Roads), LayerCheck.Dangles, Tolerance = "5 cm")] public partial FeatureRule<string> Dangle { get; }
                    [Forbid(nameof(Blocks), Relation.Covers, nameof(Roads), SourceCount = "no", SourceForm = OperandForm.Union | OperandForm.Boundary)]
                    public partial FeatureRule<int> Spur { get; }
                }
                """
            )
            .Start();
        world.Set("Roads", 1, Wkt.Read("LINESTRING (0 0, 9 0, 9 9, 0 0)"));
        world.Set("Roads", 2, Wkt.Read("LINESTRING (9.01 5, 12 5)"));

        Assert.Equal(["Dangle Enter 12 5", "Spur Enter 2"], world.Evaluate().Select(seen => seen.ToString()));
        Assert.All(world.Engine.GetRules(), rule => Assert.True(rule.IsForbidden));
    }

    [Fact]
    public void Attributes_and_definitions_have_gap_layers_and_checks_with_a_limit()
    {
        using var world = Build
            .CSharp(
                """
                using TopologyDsl;
                [Topology(Space.PlanarMeters)]
                public partial class Town
                {
                    [Layer(GapsOf = nameof(Lots))] public partial GapLayer Holes { get; }
                    [Layer] public partial PolygonLayer<int> Lots { get; }
                    [Forbid(nameof(Holes), Where = "area(Holes) < 10 m2")] public partial FeatureRule<string> Sliver { get; }
                    [Forbid(nameof(Lots), LayerCheck.Cracks, Under = "5 cm")] public partial PairRule<int, int> Crack { get; }
                    [Forbid(nameof(Lots), LayerCheck.Spikes, Under = "5 deg")] public partial FeatureRule<int> Spike { get; }
                }
                """
            )
            .Start();
        var lots = world["Lots"];
        world.Engine.AddRule(new(lots, LayerCheck.Cracks) { Under = Distance.Meters(0.05), IsForbidden = true });
        world.Engine.AddRule(new(lots, LayerCheck.Spikes) { UnderDegrees = 5, IsForbidden = true });
        world.Set("Lots", 1, Wkt.Read("POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0), (1 1, 9 1, 9 1.1, 1 1))"));
        world.Set("Lots", 2, Wkt.Box(10.02, 0, 20, 10));
        world.Evaluate();

        Assert.Equal(
            ["Sliver", "Crack", "Spike", "Lots has cracks under 0.05 m", "Lots has spikes under 5 deg"],
            world.Engine.GetFindings().Select(finding => finding.Rule)
        );
        Assert.Throws<InvalidRuleException>(() => world.Engine.AddRule(new(lots, LayerCheck.Cracks)));
    }

    [Theory]
    [InlineData("forbid R: a has cracks", "as in 'has cracks under 5 cm'")]
    [InlineData("forbid R: a has cracks under 5 deg", "as in 'has cracks under 5 cm'")]
    [InlineData("forbid R: a has spikes under 5 cm", "as in 'has spikes under 5 deg'")]
    [InlineData("forbid R: a has spikes under 180 deg", "between 0 and 180")]
    [InlineData("forbid R: a has gaps under 5 cm", "'under' applies only to cracks and spikes")]
    [InlineData("forbid R: a has crossings", "needs lines")]
    [InlineData("layer b: line layer g = gaps of b", "holds no polygons")]
    [InlineData("layer g = gaps of a layer h = gaps of g", "is derived itself")]
    public void A_check_that_makes_no_sense_is_a_compile_error(string rules, string reason) =>
        Assert.Contains(Build.Topo($"space planar in m layer a: polygon {rules}").Reported, error =>
            error.GetMessage(null).Contains(reason)
        );

    [Fact]
    public void A_ring_that_crosses_itself_everywhere_is_refused_by_name()
    {
        using var engine = new TopologyEngine(Space.Planar);

        var refusal = Assert.Throws<InvalidFeatureException>(() => new PolygonLayer<string>(engine, "lots").Set("scrawl", Scrawl()));

        Assert.Matches("scrawl.*cross more than 10,000 times", refusal.Message);
    }

    [Fact]
    public void Such_a_ring_is_reported_as_invalid_until_a_rule_needs_its_area()
    {
        using var world = Build.Topo("space planar layer a: polygon forbid R: a is invalid").Start();
        world.Set("a", "scrawl", Scrawl());
        world.Evaluate();

        var violation = Assert.Single(world.Violations("R"));
        Assert.Contains("invalid", violation.Message);
        Assert.False(violation.Geometry.IsEmpty);
        Assert.Equal("scrawl", Assert.Single(world.Engine.GetFindings()).Source);
        Assert.Empty(world.Engine.Mend());
        using var restored = Build.Topo("space planar layer a: polygon forbid R: a is invalid").Start().LoadedFrom(world);
        restored.Evaluate();
        Assert.Equal(violation.Message, Assert.Single(restored.Violations("R")).Message);
        Assert.Throws<InvalidFeatureException>(() => new GapLayer(world.Engine, "gaps", world["a"]));
        Assert.Throws<InvalidFeatureException>(() => world.Engine.AddContainmentRule("Nested", world["a"], world["a"]));
    }

    [Fact]
    public void A_count_is_settled_by_few_partners_and_its_message_gives_them_all()
    {
        using var world = Build.Topo("space planar in m layer a: point layer b: point forbid R: a within 5 m of at least 2 b").Start();
        for (int i = 0; i < 300; i++)
        {
            world.Set("a", i, Wkt.Read("POINT (0 0)"));
            world.Set("b", i, Wkt.Read("POINT (1 1)"));
        }

        Assert.InRange(world.Engine.Evaluate().ExactTests, 300, 3000);
        Assert.All(world.Violations("R"), violation => Assert.Contains("300 of", violation.Message));
        for (int i = 0; i < 299; i++)
        {
            Assert.Equal(300, world.Matches("R").Count());
            world.Remove("b", i);
            world.Evaluate();
        }
        Assert.Empty(world.Matches("R"));
    }

    private static NetTopologySuite.Geometries.Polygon Scrawl()
    {
        var random = new Random(1);
        NetTopologySuite.Geometries.Coordinate[] ring =
        [
            .. Enumerable.Range(0, 800).Select(_ => (random.NextDouble(), random.NextDouble())),
        ];
        return Wkt.Factory.CreatePolygon([.. ring, ring[0]]);
    }

    private static Violation[] Check(string space, string rule, string features)
    {
        using var world = Build.Topo($"space {space} layer a: geometry forbid R: {rule}").Start();
        foreach (var (id, feature) in features.Split(';').Index())
            world.Set("a", id, Wkt.Read(feature));
        world.Evaluate();
        return world.Violations("R");
    }
}
