using System.Text.RegularExpressions;
using TopologyDsl.Tests.Examples;

namespace TopologyDsl.Tests.Quality;

/// <summary>Runs each line of docs/arcgis.md, as it stands there, on one input that passes and one that fails.</summary>
public class ArcGisRuleTests
{
    private const string Unit = "POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))",
        Next = "POLYGON ((10 0, 20 0, 20 10, 10 10, 10 0))",
        Across = "POLYGON ((5 2, 15 2, 15 8, 5 8, 5 2))";
    private const string Road = "LINESTRING (0 0, 10 0)",
        Bridge = "LINESTRING (5 -5, 5 5)",
        Tee = "LINESTRING (5 0, 5 5)",
        Onward = "LINESTRING (10 0, 20 0)",
        Along = "LINESTRING (5 0, 15 0)";

    private static readonly string Page = DocumentationTests.Blocks(File.ReadAllText(Repository.PathOf("docs/arcgis.md")), "topo")[0];
    private static readonly Lazy<Type> Topology = new(() => Build.Topo(Page).LoadTopology());

    /// <summary>
    /// A rule, the features common to both inputs, then those that pass and those that fail. Each is a layer's name and WKT.
    /// </summary>
    private static readonly string[][] Cases =
    [
        ["TinyPolygon", "", $"parcels {Unit}", "parcels POLYGON ((0 0, 0.005 0, 0 0.005, 0 0))"],
        ["Overlap", $"parcels {Unit}", $"parcels {Next}", $"parcels {Across}"],
        ["OverlapWith", $"parcels {Unit}", $"zones {Next}", $"zones {Across}"],
        [
            "Gap",
            "parcels POLYGON ((0 0, 10 0, 10 2, 2 2, 2 8, 10 8, 10 10, 0 10, 0 0))",
            "parcels POLYGON ((10 0, 20 0, 20 5, 10 5, 10 0))",
            $"parcels {Next}",
        ],
        ["NotInOne", $"zones {Unit}; zones {Next}", $"parcels {Unit}", $"parcels {Across}"],
        ["NotCovered", $"zones {Unit}; parcels {Across}", $"zones {Next}", ""],
        ["NotCoveredBack", $"parcels {Unit}; zones {Across}", $"parcels {Next}", ""],
        [
            "BareBoundary",
            $"parcels {Unit}; roads LINESTRING (-5 0, 10 0, 10 10)",
            "roads LINESTRING (10 10, 0 10, 0 -5)",
            "roads LINESTRING (10 10, 0 10, 0 1)",
        ],
        ["OffBoundary", $"zones {Unit}; zones {Next}", "parcels POLYGON ((0 0, 20 0, 20 10, 0 10, 0 0))", $"parcels {Across}"],
        ["NoPoint", $"parcels {Unit}", "markers POINT (5 5)", "markers POINT (10 5)"],
        ["ManyPoints", $"parcels {Unit}; markers POINT (5 5)", "markers POINT (50 5)", "markers POINT (6 5)"],
        ["TinyLine", "", $"roads {Road}", "roads LINESTRING (0 0, 0.005 0)"],
        ["LineOverlap", $"roads {Road}", $"roads {Bridge}", $"roads {Along}"],
        ["LineOverlapWith", $"roads {Road}", $"rails {Bridge}", $"rails {Along}"],
        ["Crossing", $"roads {Road}", $"roads {Tee}", $"roads {Bridge}"],
        ["CrossingWith", $"roads {Road}", $"rails {Tee}", $"rails {Along}"],
        ["InteriorTouch", $"roads {Road}", $"roads {Onward}", $"roads {Tee}"],
        ["TouchedBy", $"roads {Road}", $"rails {Onward}", $"rails {Tee}"],
        ["Touching", $"rails {Road}", $"roads {Onward}", $"roads {Tee}"],
        ["Dangle", "roads LINESTRING (0 0, 10 0, 10 10, 0 10, 0 0)", "roads LINESTRING (5 0, 5 9.96)", "roads LINESTRING (5 0, 5 9.9)"],
        ["Pseudonode", $"roads {Road}; roads {Onward}", "roads LINESTRING (10 0, 10 5)", ""],
        ["OffNetwork", $"rails {Road}; roads {Along}", $"rails {Onward}", ""],
        ["OffEdge", $"parcels {Unit}; parcels {Next}", $"roads {Along}", $"roads {Tee}"],
        ["Outside", $"parcels {Unit}", $"roads {Tee}", $"roads {Bridge}"],
        ["BareEnd", $"roads {Road}; markers POINT (0 0)", "markers POINT (10 0)", "markers POINT (5 0)"],
        ["SelfOverlap", "", "roads LINESTRING (0 0, 10 0, 10 5, 5 -5)", "roads LINESTRING (0 0, 10 0, 10 5, 2 0, 6 0)"],
        ["SelfCrossing", "", "roads LINESTRING (0 0, 10 0, 10 5, 0 0)", "roads LINESTRING (0 0, 10 0, 10 5, 5 -5)"],
        ["Multipart", "", "roads MULTILINESTRING ((0 0, 1 1))", "roads MULTILINESTRING ((0 0, 1 1), (1 1, 2 2))"],
        ["Unmatched", "markers POINT (1 1)", "meters POINT (1 1)", "meters POINT (1 2)"],
        ["Coincident", "markers POINT (1 1)", "markers POINT (1 2)", "markers POINT (1 1)"],
        ["NotOnBoundary", $"parcels {Unit}", "markers POINT (10 5)", "markers POINT (5 5)"],
        ["NotInside", $"parcels {Unit}", "markers POINT (5 5)", "markers POINT (10 5)"],
        ["NotOnEnd", $"roads {Road}", "markers POINT (10 0)", "markers POINT (5 0)"],
        ["NotOnLine", $"roads {Road}", "markers POINT (5 0)", "markers POINT (5 1)"],
        ["Duplicate", $"parcels {Unit}", $"parcels {Across}", "parcels POLYGON ((10 10, 10 0, 5 0, 0 0, 0 10, 10 10))"],
        ["Invalid", "", $"parcels {Unit}", "parcels POLYGON ((0 0, 8 8, 8 0, 0 8, 0 0))"],
    ];

    public static TheoryData<string> Rules => [.. Regex.Matches(Page, @"forbid (\w+)").Select(rule => rule.Groups[1].Value)];

    [Theory]
    [MemberData(nameof(Rules))]
    public void The_rule_passes_one_input_and_fails_the_other(string rule)
    {
        string[] inputs = Cases.Single(each => each[0] == rule);

        Assert.Empty(Violations(rule, $"{inputs[1]}; {inputs[2]}"));
        Assert.False(Assert.Single(Violations(rule, $"{inputs[1]}; {inputs[3]}")).Geometry.IsEmpty);
    }

    private static Violation[] Violations(string rule, string features)
    {
        using var world = new Driven((TopologyEngine)Activator.CreateInstance(Topology.Value)!);
        foreach (var (id, feature) in features.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Index())
            world.Set(feature.Split(' ')[0], id, Wkt.Read(feature.Split(' ', 2)[1]));
        world.Evaluate();
        return world.Violations(rule);
    }
}
