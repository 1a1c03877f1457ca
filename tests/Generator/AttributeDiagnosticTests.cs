using Microsoft.CodeAnalysis.Diagnostics;
using TopologyDsl.Generator.Analyzers;

namespace TopologyDsl.Tests.Generator;

/// <summary>The same mistakes, with the same ids, in attributes and in calls of the run-time API.</summary>
public class AttributeDiagnosticTests
{
    [Theory]
    [InlineData("TOPO001", """[Rule("Zones", Relation.Contains, "Trucks", Where = "Speed > ⟦0,5|0.5⟧")] PAIR""", "decimal comma")]
    [InlineData("TOPO002", """[Rule("⟦Zone|Zones⟧", Relation.Contains, "Trucks")] PAIR""", "Did you mean 'Zones'?")]
    [InlineData("TOPO002", """[Rule(nameof(⟦Zoens|Zones⟧), Relation.Contains, "Trucks")] PAIR""", "Did you mean 'Zones'?")]
    [InlineData(
        "TOPO003",
        """[Rule("Zones", Relation.Contains, "Trucks", Where = "Name = \"a\" and Trucks.⟦Sped|Speed⟧ > 1")] PAIR""",
        "Did you mean 'Speed'?"
    )]
    [InlineData("TOPO004", """[Rule("Zones", Relation.WithinDistance, "Trucks", Distance = "5 ⟦miles|mi⟧")] PAIR""", "Did you mean 'mi'?")]
    [InlineData("TOPO006", """[Rule("Zones", Relation.Contains, "Trucks", Where = "⟦Idle|Speed⟧ > 1")] PAIR""", "filter method")]
    [InlineData(
        "TOPO007",
        """[Rule("Zones", Relation.Contains, "Trucks", Where = "⟦Fsat|Fast⟧")] PAIR static bool Fast(Zone z, Truck t) => true;""",
        "Did you mean 'Fast'?"
    )]
    [InlineData(
        "TOPO008",
        """[Rule("Zones", Relation.Contains, "Trucks", Where = nameof(⟪F⟫))] PAIR bool F(⟦in Truck t, in Zone z|string id, Zone z, long n, Truck t⟧) => true;""",
        "bool F(in Zone source, in Truck target)"
    )]
    [InlineData("TOPO009", """[Rule("Zones", Relation.WithinDistance, "Trucks", Distance = "⟦-1|1⟧ m")] PAIR""", "negative")]
    [InlineData("TOPO009", """[Rule("Zones", ⟪Relation.WithinDistance⟫, "Trucks"⟦|, Distance = "Trucks.Speed m"⟧)] PAIR""", "Set Distance")]
    [InlineData("TOPO010", """[Rule("Zones", Relation.WithinDistance, "Trucks", Distance = "⟦5|5 m⟧")] PAIR""", "needs a unit")]
    [InlineData("TOPO011", """[Rule("Zones", ⟦"T*"|"T********"⟧, "Trucks")] PAIR""", "has 2 characters")]
    [InlineData(
        "TOPO012",
        """[Rule("Zones", ⟦Relation.Within|Relation.Contains⟧, "Trucks")] PAIR""",
        "Did you mean 'Zones contains Trucks'"
    )]
    [InlineData("TOPO013", """[Rule("Zones", Relation.Contains, "Trucks", In3D = ⟦true|false⟧)] PAIR""", "no heights")]
    [InlineData(
        "TOPO014",
        """[Rule("Zones", ⟦Relation.Contains|Relation.WithinDistance⟧, "Trucks", Distance = "⟪5 m⟫")] PAIR""",
        "takes no distance"
    )]
    [InlineData(
        "TOPO015",
        """[Rule("Zones", Relation.Contains, "Trucks")] public ⟦|partial ⟧PairRule<string, long> ⟪R⟫ ⟦=> null!;|{ get; }⟧""",
        "must be partial"
    )]
    [InlineData(
        "TOPO016",
        """[Rule("Zones", Relation.Contains, "Trucks")] public partial PairRule<⟦long, string|string, long⟧> ⟪R⟫ { get; }""",
        "PairRule<string, long>"
    )]
    [InlineData(
        "TOPO016",
        """[Rule("Zones", Relation.Covers, "Trucks", SourceCount = "no")] public partial FeatureRule<⟦string|long⟧> ⟪R⟫ { get; }""",
        "FeatureRule<long>"
    )]
    [InlineData("TOPO016", """[Layer] public partial LineLayer<⟦decimal|int⟧> ⟪L⟫ { get; }""", "Use string, long, int or Guid")]
    [InlineData("TOPO016", """[Layer] public partial LineLayer<int> ⟪L⟫ { get; ⟦private set;|⟧ }""", "getter alone")]
    [InlineData("TOPO016", """[Layer] public partial ⟦string|LineLayer<string>⟧ ⟪L⟫ { get; }""", "not of a layer type")]
    [InlineData("TOPO101", """[Rule("Zones", ⟦Relation.Disjoint|Relation.Touches⟧, "Trucks")] PAIR""", "every pair")]
    [InlineData("TOPO103", """[Rule("Zones", Relation.Contains, "Trucks", Where = "⟦true|Hazmat⟧")] PAIR""", "same answer")]
    public void A_mistake_in_an_attribute(string id, string members, string advice) => Check(id, Class(members), advice);

    [Theory]
    [InlineData(
        "[Topology(Space.Planar)] partial ⟦record|class⟧ ⟪T⟫ { [Layer] public partial PointLayer<int> P { get; } }",
        "Make it a class"
    )]
    [InlineData(
        "[Topology(Space.Planar)] partial class ⟪T⟫ : ⟦System.Exception|TopologyEngine⟧ { [Layer] public partial PointLayer<int> P { get; "
            + "} }",
        "Remove the base class"
    )]
    [InlineData("[Topology(Space.Planar)] ⟦static|sealed⟧ partial class ⟪T⟫;", "Remove 'static'")]
    public void A_class_that_cannot_be_a_topology(string code, string advice) => Check("TOPO016", $"using TopologyDsl; {code}", advice);

    [Theory]
    [InlineData("[Topology(Space.Planar)] ⟦|partial⟧ class ⟪T⟫ { [Layer] public partial PointLayer<int> P { get; } }")]
    [InlineData(
        "⟦|partial⟧ class ⟪Outer⟫ { [Topology(Space.Planar)] partial class T { [Layer] public partial PointLayer<int> P { get; } } }"
    )]
    public void A_class_that_is_not_partial_is_named_and_CSharp_adds_only_the_same_complaint(string code)
    {
        var marked = new Marked($"using TopologyDsl; {code}");
        var build = Build.CSharp(marked.Wrong);

        marked.AssertOnly("TOPO015", "Write 'partial'", build.Reported);
        Assert.Equal("CS0260", Assert.Single(build.FromCompiler).Id);
        Assert.Empty(Build.CSharp(marked.Right).FromCompiler);
    }

    [Theory]
    [InlineData("TOPO009", "Distance.Meters(⟦-1|0⟧);", "negative")]
    [InlineData("TOPO009", "Distance.Of(⟦double.NaN|1⟧, LengthUnit.Feet);", "not a finite")]
    [InlineData("TOPO009", "Quantifier.AtLeast(⟦0|1⟧);", "true of every feature")]
    [InlineData("TOPO009", "AddRule(new(Zones, ⟪Relation.WithinDistance⟫, Trucks)⟦| { Distance = Distance.Meters(1) }⟧);", "Set Distance")]
    [InlineData("TOPO010", "AddDistanceRule(\"R\", Trucks, Zones, ⟦Distance.Of(0.001)|Distance.Meters(100)⟧);", "needs a unit")]
    [InlineData("TOPO011", "_ = new RuleDefinition(Zones, ⟦\"T*\"|\"t********\"⟧, Trucks);", "has 2 characters")]
    [InlineData("TOPO012", "Query(Trucks, ⟦Relation.Contains|Relation.Within⟧, Zones);", "Did you mean 'Trucks within Zones'")]
    [InlineData(
        "TOPO012",
        "⟦AddContainmentRule(\"R\", Trucks, Zones)|AddContainmentRule(\"R\", contents: Trucks, containers: Zones)⟧;",
        "can never match"
    )]
    [InlineData("TOPO013", "AddContainmentRule(\"R\", Zones, Trucks, in3D: ⟦true|false⟧);", "no heights")]
    [InlineData(
        "TOPO014",
        "AddRule(new(Zones, Relation.Covers, Trucks) { Boundary = ⟦BoundaryRule.Endpoint|null⟧ });",
        "neither layer holds lines"
    )]
    [InlineData("TOPO101", "Query(Trucks, ⟦Relation.Disjoint|Relation.Touches⟧, Zones);", "every pair")]
    public async Task A_mistake_in_a_call(string id, string statement, string advice)
    {
        var marked = new Marked(Class($"public void M() {{ {statement} }}"));

        marked.AssertOnly(id, advice, await Analyze(marked.Wrong));
        Assert.Empty(await Analyze(marked.Right));
    }

    [Fact]
    public async Task The_analyzer_says_nothing_of_what_it_cannot_know() =>
        Assert.Empty(
            await Analyze(
                Class(
                    """
                    public void M(Layer layer, Relation relation, string pattern, double length)
                    {
                        var near = new RuleDefinition(Zones, Relation.WithinDistance, Trucks);
                        AddRule(near with { Distance = Distance.Meters(length) });
                        AddRule(new(layer, Relation.Contains, Zones));
                        AddRule(new(Trucks, pattern, Zones));
                        Query(Trucks, relation, Zones);
                    }
                    """
                )
            )
        );

    internal static string Class(string members) =>
        $$"""
            using TopologyDsl;

            public readonly record struct Zone(string Name);
            public readonly record struct Truck(double Speed, bool Hazmat, System.DateTime Seen, System.TimeSpan Idle);

            [Topology(Space.Geographic)]
            public partial class T
            {
                [Layer] public partial PolygonLayer<string, Zone> Zones { get; }
                [Layer] public partial PointLayer<long, Truck> Trucks { get; }
                {{members.Replace("PAIR", "public partial PairRule<string, long> R { get; }")}}
            }
            """;

    private static async Task<IEnumerable<Microsoft.CodeAnalysis.Diagnostic>> Analyze(string code) =>
        (await Build.CSharp(code).Output.WithAnalyzers([new RunTimeRuleAnalyzer()]).GetAllDiagnosticsAsync()).Where(each =>
            each.Severity != Microsoft.CodeAnalysis.DiagnosticSeverity.Hidden
        );

    private static void Check(string id, string code, string advice)
    {
        var marked = new Marked(code);
        var (wrong, right) = (Build.CSharp(marked.Wrong), Build.CSharp(marked.Right));
        marked.AssertOnly(id, advice, wrong.Reported.Concat(wrong.FromCompiler));
        Assert.Empty(right.Reported.Concat(right.FromCompiler));
    }
}
