namespace TopologyDsl.Tests.Generator;

/// <summary>What filters mean, tried on one pair whose fields are known.</summary>
public class FilterTests
{
    private const string Layers = """
        topology T space planar in ft
        layer zones: polygon key guid
        layer cars: point key integer { n: number, i: integer, b: bool, t: text, noN: number?, noI: integer?, noB: bool?, noS: text? }

        """;

    private const string Zone = "6f9619ff-8b86-d011-b42d-00c04fc964ff";

    private static readonly string[] True =
    [
        "n = 2.5",
        "n == 2.5",
        "n <> 2",
        "i / 2 = 3.5",
        "i % 4 = 3",
        "-i = -7",
        "i - -1 = 8",
        "1 + 2 * i = 15",
        "(1 + 2) * i = 21",
        "i - 2 - 1 = 4",
        "n % 1 = 0.5",
        "b",
        "not not b",
        "b != false",
        "b or n > 9 and n > 9",
        "not n > 9 and b",
        "t = \"Ab\"",
        "t < \"a\"",
        "t != \"ab\"",
        "i in (1, 7)",
        "t not in (\"x\", \"y\")",
        "n in (i, 2.5)",
        "abs(-n) = n",
        "min(i, n) = n",
        "MAX(i, n) = 7",
        "cars.id = 9007199254740993",
        "cars.id % 2 = 1",
        $"zones.id = \"{Zone.ToUpperInvariant()}\"",
        "x = 20",
        "cars.y = 5",
        "distance(zones, cars) = 10",
        "distance(cars, zones) = 3.048 m",
        "distance(zones, cars) > n m",
        "area(zones) = 9.290304 m2",
        "length(zones) = 40 ft",
        "area(zones) / length(zones) = n ft",
        "noN is missing",
        "noI is missing and noB is missing and noS is missing",
        "t is not missing",
        "not noN > 1",
        "not noB",
    ];

    private static readonly string[] False =
    [
        "cars.id = 9007199254740992",
        "t = \"ab\"",
        "i not in (7)",
        "(b or n > 9) and n > 9",
        "i is missing",
        "i % 0 = 0",
        "i % 0 != 0",
        "noN = noN",
        "noN != 1",
        "noN < 1",
        "noN + 1 >= 0",
        "min(noN, 1) = 1",
        "noI = noI",
        "noI != 1",
        "noI < 1",
        "noI * 2 != 1",
        "noI % 2 = 0",
        "noB",
        "noB = noB",
        "noB != true",
        "noS = noS",
        "noS != \"a\"",
        "noS < \"a\"",
        "noS not in (\"a\")",
    ];

    [Fact]
    public void Each_filter_has_the_value_that_the_language_gives_it()
    {
        string[] filters = [.. True, .. False];
        using var world = Start(string.Join('\n', filters.Select((filter, i) => $"rule R{i}: cars within 99 of zones where {filter}")));

        Assert.Equal(True, world.Evaluate().Select(seen => filters[int.Parse(seen.Rule[1..], null)]));
    }

    [Fact]
    public void A_filter_calls_partial_and_plain_methods_with_fields_or_with_ids()
    {
        using var world = Start(
            "rule R: cars within 99 of zones where IsSeven() and Owner() = \"me\" and Rank() > 1",
            """
            public sealed partial class T
            {
                private static partial bool IsSeven(in CarsFields car) => car.I == 7;
                public partial string Owner(long carId, T.CarsFields car, System.Guid zone) => carId > 0 && zone != default ? "me" : "";
                int Rank(CarsFields car) => 2;
            }
            """
        );

        Assert.Single(world.Evaluate());
    }

    [Fact]
    public void A_stack_trace_from_a_filter_names_its_line_in_the_rule_file()
    {
        using var world = Start(
            "rule R: cars within 99 of zones\n  where Fails()",
            "partial class T { static bool Fails(in CarsFields car) => throw new System.FormatException(); }"
        );

        Assert.Contains("Rules.topo:line 5", Assert.Throws<AggregateException>(() => world.Evaluate()).InnerException!.StackTrace);
    }

    [Fact]
    public void A_filter_on_a_position_is_tested_again_when_a_point_moves_within_one_area()
    {
        using var world = Start("rule R: zones contains cars where x > 5.001");
        world.Set("cars", 1, Wkt.Read("POINT (5.0005 5.3)"));
        Assert.Empty(world.Evaluate());

        world.Set("cars", 1, Wkt.Read("POINT (5.0015 5.3)"));

        Assert.Single(world.Evaluate());
    }

    [Fact]
    public void Thresholds_are_inclusive_in_any_unit()
    {
        using var world = Build
            .Topo(
                """
                space planar in m layer a: point { r: number } layer b: line
                rule Fixed: a within 1.1 km of b  rule Own: a within a.r km of b  rule Short: a within 1099.9999999999 m of b
                """
            )
            .Start();
        world.Set("a", "1", Wkt.Read("POINT (0.3 1100)"), new Dictionary<string, object?> { ["r"] = 1.1 });
        world.Set("b", "2", Wkt.Read("LINESTRING (-7 0, 977 0)"));

        Assert.Equal(["Fixed", "Own"], world.Evaluate().Select(seen => seen.Rule));
    }

    private static Driven Start(string rules, params string[] code)
    {
        var world = Build.Topo(Layers + rules, code).Start();
        world.Set("zones", Zone, Wkt.Box(0, 0, 10, 10));
        world.Set(
            "cars",
            9007199254740993,
            Wkt.Read("POINT (20 5)"),
            new Dictionary<string, object?>
            {
                ["n"] = 2.5,
                ["i"] = 7,
                ["b"] = true,
                ["t"] = "Ab",
            }
        );
        return world;
    }
}
