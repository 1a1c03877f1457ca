using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using CsCheck;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Text;

namespace TopologyDsl.Tests.Generator;

/// <summary>The faults that users report against source generators.</summary>
public class RobustnessTests
{
    internal const string Rules = """
        topology Fleet.Dispatch
        space geographic

        layer zones:    polygon strict { name: text, limit: number }
        layer depots:   point key guid { radius: number? }
        layer trucks:   point key integer { speed: number, hazmat: bool, axles: integer? }
        layer roads:    line
        layer airspace: volume
        layer drones:   point3d { team: text }

        rule InZone:   zones contains trucks
        rule Speeding: zones contains trucks where trucks.speed > zones.limit * 1.05 and (hazmat or axles in (3, 4))
        rule AtDepot:  trucks within depots.radius m of depots
        rule OnRoad:   trucks within 0.0125 km of roads where hazmat and length(roads) > 1.5 mi
        rule Stray:    no zones covers trucks
        rule Crowded:  zones contains at least 50 trucks
        rule Through:  roads relates "T*T******" zones boundary endpoint where zones.name != "idle"
        rule Intruder: airspace contains drones in 3d
        rule Conflict: drones as a within 50 m of drones as b in 3d where a.team != b.team
        rule Low:      drones where z < 30 ft
        rule Parked:   zones covers trucks for 1.5 min linger 20 s margin 15 m swept
        forbid Shared: zones as a intersects zones as b where area(intersection(a, b)) > 1 ha
        forbid Gap:    zones has gaps tolerance 1 cm
        forbid Astray: no union of zones covers endpoints of roads
        """;

    private const string Attributed =
        "[TopologyDsl.Topology(TopologyDsl.Space.Planar)] partial class World { "
        + "[TopologyDsl.Layer] internal partial TopologyDsl.PointLayer<string> P { get; } "
        + "[TopologyDsl.Rule(nameof(P), TopologyDsl.Relation.WithinDistance, nameof(P), Distance = \"1\", Where = nameof(F))] "
        + "private partial TopologyDsl.PairRule<string, string> R { get; } static bool F(string a, string b) => a != b; }";

    [Fact]
    public Task The_code_for_a_rule_file_is_as_pinned() => Verify(Build.Topo(Rules).Driver);

    [Fact]
    public Task The_code_for_attributes_is_as_pinned() =>
        Verify(
            Build
                .CSharp(
                    AttributeDiagnosticTests.Class(
                        "[Rule(nameof(Zones), Relation.Contains, nameof(Trucks), Where = nameof(TooFast))] PAIR static bool TooFast(in "
                            + "Zone zone, in Truck truck) => truck.Speed > 5;"
                    )
                )
                .Driver
        );

    [Theory]
    [InlineData("de-DE")]
    [InlineData("sv-SE")]
    [InlineData("tr-TR")]
    [InlineData("ar-SA")]
    public void The_build_machines_culture_changes_nothing(string culture)
    {
        string rules =
            Rules
            + "\nrule Odd: trucks INTERSECTS zones WHERE trucks.id > -5 and MIN(speed, -1.5e-7) < 1 layer items: POINT { idle: INTEGER }";
        string expected = Build.Topo(rules).Generated;
        var before = CultureInfo.CurrentCulture;
        try
        {
            CultureInfo.CurrentCulture = new(culture);
            Assert.Equal(expected, Build.Topo(rules).Generated);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void Any_word_can_be_a_name()
    {
        string[] words =
            "class line time space evaluate dispose equals to_string get_type no at within where layer rule in of as not true m d _ _1 зоны 区域 𐐀 T topo source".Split(
                ' '
            );
        string layers = string.Concat(words.Select(word => $"layer {word}: point {{ {word}: number, clone: bool }}\n"));
        string rules = string.Concat(
            words.Select(
                (word, i) => $"rule r{i}: {word} as a within 1 of {word} as b where a.{word} > 0\nrule s{i}: {word} where {word}.clone\n"
            )
        );
        using var world = Build
            .Topo(
                $"topology namespace.System.T space planar\n{layers}{rules}rule GetRules: no no equals at rule LineFields: no intersects at"
            )
            .Start();
        world.Set("evaluate", "1", Wkt.Read("POINT (0 0)"), new Dictionary<string, object?> { ["evaluate"] = 1 });
        world.Set("evaluate", "2", Wkt.Read("POINT (0 1)"));

        Assert.Equal("r4 Enter 1 2", Assert.Single(world.Evaluate()).ToString());
    }

    [Fact]
    public void A_layer_that_hides_an_inherited_method_leaves_it_callable() =>
        Assert.Empty(
            Build
                .Topo(
                    "topology T space planar layer evaluate: point layer dispose: point",
                    "class C { int M() { using var t = new T(); t.Evaluate.Set(\"a\", 0, 0); return t.Evaluate().RulesRun; } }"
                )
                .FromCompiler
        );

    [Theory]
    [InlineData("{0}")]
    [InlineData("namespace @class.TopologyDsl; {0}")]
    [InlineData(
        "namespace A {{ namespace B {{ partial record struct Outer<T> where T : class {{ partial interface I<U> {{ {0} }} }} }} }}"
    )]
    [InlineData("static partial class Outer {{ partial record Inner(int X) {{ {0} }} }}")]
    public void A_topology_can_stand_in_any_container(string around)
    {
        var build = Build.CSharp(string.Format(null, around, Attributed.Replace("TopologyDsl.", "global::TopologyDsl.")));

        Assert.Empty(build.Reported.Concat(build.FromCompiler));
        Assert.Contains("REvaluator", build.Generated);
    }

    [Fact]
    public void A_topology_can_be_generic_and_have_constructors_and_instance_filters()
    {
        var type = Build
            .CSharp(
                """
                using TopologyDsl;
                [Topology(Space.Planar)]
                public partial class World<T>(System.Predicate<T> test)
                {
                    [Layer] public partial PointLayer<int, T> Points { get; }
                    [Rule(nameof(Points), Where = nameof(Passes))] public partial FeatureRule<int> Passing { get; }
                    bool Passes(T fields) => test(fields);
                }
                """
            )
            .LoadTopology()
            .MakeGenericType(typeof(string));
        using var world = (TopologyEngine)Activator.CreateInstance(type, (Predicate<string>)(text => text == "yes"))!;

        ((PointLayer<int, string>)world.GetLayers()[0]).SetRange([1, 2], [0, 0], [0, 0], ["yes", "no"]);

        Assert.Equal(1, world.Evaluate().Enters);
    }

    [Fact]
    public void Files_and_classes_whose_names_differ_only_in_folder_or_case_all_generate()
    {
        var build = new Build(
            [
                new("a/zones.topo", "topology A.Zones space planar"),
                new("b/zones.topo", "topology A.ZONES space planar"),
                new("c/zones.topo", "space planar"),
            ],
            []
        );

        Assert.Equal(3, build.Load().GetExportedTypes().Length);
    }

    [Fact]
    public void Two_topologies_of_one_name_give_one_message()
    {
        var build = new Build([new("a.topo", "topology World space planar layer p: point")], [Attributed]);

        Assert.Equal("TOPO005", Assert.Single(build.Reported.Concat(build.FromCompiler)).Id);
    }

    [Fact]
    public void Nothing_is_injected_into_a_project_so_nothing_can_clash_under_InternalsVisibleTo() =>
        Assert.Empty(Build.CSharp("class C;").Generated);

    [Theory]
    [InlineData(NullableContextOptions.Enable)]
    [InlineData(NullableContextOptions.Disable)]
    public void Generated_code_has_no_warnings_under_XML_docs_and_CSharp_10(NullableContextOptions nullable)
    {
        Assert.Empty(
            new Build([new("Rules.topo", Rules)], [], LanguageVersion.CSharp10, nullable, DocumentationMode.Diagnose).FromCompiler
        );
        Assert.Empty(new Build([], [Attributed], LanguageVersion.CSharp13, nullable, DocumentationMode.Diagnose).FromCompiler);
    }

    [Fact]
    public void The_generator_needs_no_newer_compiler_than_the_docs_say() =>
        Assert.All(
            typeof(TopologyDsl.Generator.TopologyGenerator)
                .Assembly.GetReferencedAssemblies()
                .Where(name => name.Name!.StartsWith("Microsoft.CodeAnalysis", StringComparison.Ordinal)),
            name => Assert.Equal(new Version(4, 12, 0, 0), name.Version)
        );

    [Fact]
    public void Editing_unrelated_CSharp_plans_and_emits_nothing_again()
    {
        var build = new Build([new("Rules.topo", Rules)], [Attributed, "class Other { }"]);
        var (attributed, other) = (build.Input.SyntaxTrees[0], build.Input.SyntaxTrees[1]);
        var edited = build
            .Input.ReplaceSyntaxTree(other, other.WithChangedText(SourceText.From("partial class Other { int M() => 1; } class Third { }")))
            .ReplaceSyntaxTree(
                attributed,
                attributed.WithChangedText(SourceText.From($"// moved down\n{Attributed.Replace("a != b", "a == b")}"))
            );

        var steps = build.Driver.RunGenerators(edited).GetRunResult().Results.Single().TrackedSteps;

        Assert.Equal(
            Enumerable.Repeat(IncrementalStepRunReason.Cached, 4),
            steps["Plan"].Concat(steps["Emit"]).SelectMany(step => step.Outputs).Select(output => output.Reason)
        );
    }

    [Fact]
    public void A_failure_inside_the_generator_is_an_error_and_spares_the_other_topologies()
    {
        var result = CSharpGeneratorDriver
            .Create(
                [new TopologyDsl.Generator.TopologyGenerator().AsSourceGenerator()],
                [new Unreadable(), new TopoFile("Rules.topo", Rules)]
            )
            .RunGenerators(Build.CSharp().Input)
            .GetRunResult();

        Assert.Equal("TOPO018", Assert.Single(result.Diagnostics, each => each.Severity == DiagnosticSeverity.Error).Id);
        Assert.Single(result.GeneratedTrees);
    }

    [Fact]
    public void Text_from_a_rule_file_stays_text()
    {
        const string Hostile = "\"; } */ </summary> {0} \\u0022 \u202E #error \0 \t";
        string written = Hostile.Replace("\\", "\\\\").Replace("\"", "\\\"");
        var build = new Build(
            [
                new(
                    "a\"\n#error.topo",
                    $"topology T space planar layer p: point {{ n: text }} rule R: p // \u2028 where n = \"{written}\\n\""
                ),
            ],
            [],
            documentation: DocumentationMode.Diagnose
        );
        using var world = build.Start();

        world.Set("p", "1", Wkt.Read("POINT (0 0)"), new Dictionary<string, object?> { ["n"] = Hostile + "\n" });

        Assert.Single(world.Evaluate());
    }

    [Theory]
    [InlineData("utf-8", "\r\n", " ")]
    [InlineData("utf-16", "\r\n", "\u00A0")]
    [InlineData("utf-16BE", "\r", "\t")]
    public void A_file_as_people_save_it_compiles_like_a_clean_one(string encodingName, string lineBreak, string space)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        using var saved = new MemoryStream([
            .. encoding.GetPreamble(),
            .. encoding.GetBytes(Rules.Replace("\n", lineBreak).Replace(" ", space)),
        ]);

        Assert.Equal(Build.Topo(Rules).Generated, new Build([new("Rules.topo", SourceText.From(saved))], []).Generated);
    }

    [Theory]
    [InlineData("(", "x > 1", ")")]
    [InlineData("not ", "x > 1", "")]
    [InlineData("-", "x > 1", "")]
    [InlineData("abs(", "x", ")")]
    [InlineData("x + ", "x > 1", "")]
    [InlineData("x > 1 or ", "x > 1", "")]
    [InlineData("x", "", "")]
    public void A_hundred_thousand_of_anything_get_a_clear_refusal(string before, string middle, string after)
    {
        var build = Build.Topo(
            "space planar layer p: point rule R: p where "
                + $"{string.Concat(Enumerable.Repeat(before, 100_000))}{middle}{string.Concat(Enumerable.Repeat(after, 100_000))}"
        );

        Assert.Equal("TOPO017", Assert.Single(build.Reported.Concat(build.FromCompiler)).Id);
    }

    [Fact]
    public void Filters_just_inside_the_limits_compile() =>
        Assert.NotNull(
            Build
                .Topo(
                    $"space planar layer p: point rule R: p where {new string('(', 95)}x > 1{new string(')', 95)} rule S: p where x in ({string.Join(", ", Enumerable.Range(0, 4900))})"
                )
                .Load()
        );

    [Fact]
    public void A_mutated_file_gives_diagnostics_or_code_that_compiles_and_starts_but_never_an_exception()
    {
        string[] tokens = [.. Regex.Matches(Rules, """\w+|"[^"]*"|\s+|.""").Select(match => match.Value)];
        string[] spare = [.. tokens, "\"", "\ud800", "\0", "1e999", "-", "%", "not", "is missing", "()", "true", "area", "id", "0"];
        var edits = Gen.Select(Gen.Int[0, tokens.Length - 1], Gen.Int[0, 2], Gen.OneOf(spare)).Array[1, 3];
        var random = new PCG(4, 4);
        int started = 0;
        for (int i = 0; i < 500; i++)
        {
            string[] mutated = [.. tokens];
            foreach (var (at, how, token) in edits.Generate(random, null, out _))
            {
                mutated[at] =
                    how == 0 ? ""
                    : how == 1 ? token
                    : $"{token} {mutated[at]}";
            }

            var build = Build.Topo(string.Concat(mutated));

            Assert.DoesNotContain(build.Reported.Concat(build.FromCompiler), each =>
                each.Id == "TOPO018" || !each.Id.StartsWith("TOPO", StringComparison.Ordinal)
            );
            if (build.Reported.All(each => each.Severity != DiagnosticSeverity.Error) && started++ < 25)
                build.Start().Dispose();
        }

        Assert.InRange(started, 5, 400);
    }

    private sealed class Unreadable : AdditionalText
    {
        public override string Path => "Unreadable.topo";

        public override SourceText GetText(CancellationToken cancellationToken = default) => throw new IOException();
    }
}
