using Microsoft.CodeAnalysis;

namespace TopologyDsl.Tests.Generator;

/// <summary>Each mistake gives one message in the right place, and its near miss gives none.</summary>
public class TopoDiagnosticTests
{
    private const string Head = """
        topology T
        space geographic
        layer zones:  polygon { limit: number, name: text }
        layer trucks: point key integer { speed: number, hazmat: bool }
        layer drones: point3d
        rule Base: zones covers drones
        rule Other: zones covers trucks

        """;

    [Theory]
    [InlineData("TOPO001", "rule R: zones ⟦contians|contains⟧ trucks", "Did you mean 'contains'?")]
    [InlineData("TOPO001", "rule R⟦|:⟧ ⟪zones⟫ contains trucks", "Expected ':'")]
    [InlineData("TOPO001", "rule R: zones ⟪contains⟫ ⟦|trucks⟧\nrule S: zones touches trucks", "Expected a layer's name after 'contains'")]
    [InlineData("TOPO001", "rule R: zones contains trucks ⟦were|where⟧ trucks.hazmat", "Did you mean 'where'?")]
    [InlineData("TOPO001", "⟦layr|layer⟧ roads: line\nrule R: roads crosses zones", "Did you mean 'layer'?")]
    [InlineData(
        "TOPO001",
        "layer roads: ⟦linestring|line⟧ { lanes: integer }\nrule R: roads crosses zones where lanes > 1",
        "Did you mean 'line'?"
    )]
    [InlineData("TOPO001", "layer roads: line { name: ⟦string|text⟧ }\nrule R: roads where name = \"A\"", "Did you mean 'text'?")]
    [InlineData("TOPO001", "rule R: trucks within ⟦0,5|0.5⟧ km of zones", "decimal comma. Write '0.5'")]
    [InlineData("TOPO001", "rule R: trucks where speed > ⟦1,500|1500⟧", "or '1500' if it groups thousands")]
    [InlineData("TOPO001", "rule R: trucks where min(speed, ⟦2,5|2.5⟧) > 1", "decimal comma")]
    [InlineData("TOPO001", "rule R: zones where name = ⟦⟪“⟫A”|\"A\"⟧", "curly quote")]
    [InlineData("TOPO001", "rule R: zones where name = ⟦\"A”|\"A\"⟧", "curly quote")]
    [InlineData("TOPO001", "rule R: zones where name = ⟦\"A|\"A\"⟧", "no closing quote")]
    [InlineData("TOPO001", "rule R: trucks where hazmat ⟦&&|and⟧ speed > 1", "Write 'and'")]
    [InlineData("TOPO001", "rule R: trucks where 1 < speed ⟦⟪<⟫|and speed <⟧ 2", "cannot be chained")]
    [InlineData("TOPO001", "rule R: trucks within 5 m ⟦|of ⟧⟪zones⟫", "Expected 'of'")]
    [InlineData("TOPO002", "rule R: ⟦zone|zones⟧ contains trucks", "Did you mean 'zones'?")]
    [InlineData("TOPO002", "rule R: zones contains trucks where ⟦truck|trucks⟧.hazmat", "Did you mean 'trucks'?")]
    [InlineData("TOPO002", "rule R: trucks ⟦|as a ⟧within 5 m of trucks where ⟪trucks⟫.hazmat", "Name them")]
    [InlineData("TOPO003", "rule R: zones contains trucks where trucks.⟦sped|speed⟧ > 1", "Did you mean 'speed'?")]
    [InlineData("TOPO003", "rule R: zones contains trucks where trucks.⟦z|y⟧ > 1", "Write 'speed', 'hazmat', 'id', 'x' or 'y'")]
    [InlineData("TOPO003", "rule R: zones contains trucks where ⟦id|trucks.id⟧ = 1", "Write 'zones.id' or 'trucks.id'")]
    [InlineData("TOPO004", "rule R: trucks within 5 ⟦meters|M⟧ of zones", "Did you mean 'm'?")]
    [InlineData("TOPO004", "rule R: zones where area(zones) > 5 ⟦acres|ha⟧", "Write 'mm'")]
    [InlineData("TOPO005", "rule ⟦Base|R⟧: zones touches trucks", "already declared on line 6")]
    [InlineData("TOPO005", "rule ⟦Zones|InZones⟧: zones touches trucks", "both become 'Zones'")]
    [InlineData(
        "TOPO005",
        "layer l: line { max_speed: number, ⟦maxSpeed|minSpeed⟧: number }\nrule R: l where max_speed > 1",
        "both become 'MaxSpeed'"
    )]
    [InlineData(
        "TOPO005",
        "layer ⟦zones|areas⟧: line\nrule R: ⟦zones|areas⟧ intersects trucks",
        "already declared",
        "layer ⟪zones⟫: line\nrule R: zones intersects trucks"
    )]
    [InlineData("TOPO005", "layer p: point { ⟦x|easting⟧: number }\nrule R: zones covers p", "built in")]
    [InlineData("TOPO005", "rule R: trucks as a within 5 m of trucks as ⟦a|b⟧", "Both sides are called 'a'")]
    [InlineData("TOPO006", "rule R: zones where ⟦name > 5|name > \"5\"⟧", "double quotes")]
    [InlineData("TOPO006", "rule R: trucks where ⟦speed|speed > 0⟧", "a condition is needed")]
    [InlineData("TOPO006", "rule R: trucks where ⟦hazmat|speed⟧ * 2 > 1", "a number is needed")]
    [InlineData("TOPO006", "rule R: trucks where speed in (1, ⟦\"2\"|2⟧, 3)", "double quotes")]
    [InlineData("TOPO006", "rule R: zones covers trucks where ⟦area(trucks)|area(zones)⟧ > 1 ha", "always zero")]
    [InlineData("TOPO006", "rule R: trucks where ⟦ab|abs⟧(speed) > 1", "There is no function 'ab'")]
    [InlineData(
        "TOPO006",
        "rule R: trucks within zones.⟦name|limit⟧ m of zones",
        "must be a number",
        "rule R: trucks within ⟪zones.name⟫ m of zones"
    )]
    [InlineData("TOPO007", "rule R: trucks where ⟦⟪IsLate⟫()|hazmat⟧", "private static partial bool IsLate(in TrucksFields source)")]
    [InlineData("TOPO009", "rule R: trucks within ⟦-5|0⟧ m of zones", "negative")]
    [InlineData("TOPO009", "rule R: trucks within ⟦1e999|1e9⟧ m of zones", "not a finite number")]
    [InlineData("TOPO009", "rule R: zones contains ⟦at least 0|at most 0⟧ trucks", "true of every feature")]
    [InlineData("TOPO010", "rule R: trucks within ⟦0.001|0.001 km⟧ of zones", "needs a unit")]
    [InlineData("TOPO010", "rule R: trucks within ⟦zones.limit|zones.limit m⟧ of zones", "needs a unit")]
    [InlineData("TOPO010", "rule R: trucks within 0.001 ⟦deg|km⟧ of zones", "An angle is not a length")]
    [InlineData("TOPO010", "rule R: trucks within 5 ⟦min|mi⟧ of zones", "unit of duration")]
    [InlineData("TOPO010", "rule R: zones covers trucks where ⟦distance(zones, trucks) < 5|distance(zones, trucks) < 5 m⟧", "has no unit")]
    [InlineData("TOPO010", "rule R: zones where ⟦area(zones) > 5 km|area(zones) > 5 km²⟧", "an area and the other a length")]
    [InlineData("TOPO011", "rule R: zones relates ⟦\"T*F**F**\"|\"t********\"⟧ trucks", "has 8 characters")]
    [InlineData("TOPO011", "rule R: zones relates ⟦\"T*X******\"|\"T*2******\"⟧ trucks", "'X' at position 3")]
    [InlineData("TOPO012", "rule R: trucks ⟦contains|within⟧ zones", "Did you mean 'trucks within zones' or 'zones contains trucks'?")]
    [InlineData("TOPO012", "rule R: zones ⟦crosses|overlaps⟧ zones", "Use another relation")]
    [InlineData("TOPO012", "rule R: zones relates ⟦\"1********\"|\"2********\"⟧ zones", "can never match")]
    [InlineData("TOPO013", "rule R: zones contains drones ⟦in 3d|in 2d⟧", "Declare it as volume")]
    [InlineData("TOPO014", "rule R: zones contains trucks ⟦boundary mod2|⟧", "neither layer holds lines")]
    [InlineData("TOPO014", "layer air: volume\nrule R: air touches drones ⟦in 3d|in 2d⟧", "defined only in 2D")]
    [InlineData("TOPO014", "rule R: no zones contains ⟦no|⟧ trucks", "Only one operand can be counted")]
    [InlineData("TOPO014", "rule R: trucks where hazmat ⟦where|and⟧ speed > 1", "Join the two tests")]
    [InlineData("TOPO014", "layer p: point ⟦strict|⟧\nrule R: zones covers p", "holds none")]
    [InlineData("TOPO014", "rule R: zones ⟦touches|covers⟧ trucks margin ⟪5 m⟫", "a point inside a shape")]
    [InlineData("TOPO014", "rule R: ⟦no |⟧zones contains trucks ⟪swept⟫", "'swept' applies only to pairs")]
    [InlineData("TOPO014", "rule R: zones ⟦is invalid|has gaps⟧ tolerance ⟪1 cm⟫", "'tolerance' applies only")]
    [InlineData("TOPO014", "rule R: ⟦at least 2|no⟧ union of zones covers trucks", "the only count that fits is 'no'")]
    [InlineData("TOPO014", "rule R: union of zones ⟦overlaps|touches⟧ zones", "A union can contain")]
    [InlineData("TOPO012", "rule R: zones ⟦has dangles|has gaps⟧", "needs lines")]
    [InlineData("TOPO012", "rule R: ⟦endpoints of|boundary of⟧ zones covers trucks", "no endpoints")]
    [InlineData("TOPO012", "layer b = polygonize ⟦trucks|zones⟧\nrule R: b covers trucks", "enclose nothing")]
    [InlineData("TOPO010", "rule R: zones contains trucks for ⟦30|30 s⟧", "needs a unit")]
    [InlineData("TOPO010", "rule R: zones contains trucks linger 5 ⟦m|min⟧", "unit of length")]
    [InlineData("TOPO009", "layer p: point expire ⟦0|1⟧ s\nrule R: zones covers p", "more than zero")]
    [InlineData("TOPO009", "rule R: zones contains trucks margin ⟦zones.limit m|5 m⟧", "fixed length")]
    [InlineData("TOPO101", "rule R: ⟦zones ⟪disjoint⟫|no zones intersects⟧ trucks", "no zones intersects trucks")]
    [InlineData("TOPO102", "rule R: drones ⟪within⟫ 5 m of drones⟦| in 2d⟧", "Add 'in 3d'")]
    [InlineData("TOPO103", "rule R: zones contains trucks where ⟦1 < 2|speed < 2⟧", "same answer")]
    [InlineData("TOPO103", "rule R: zones contains trucks where ⟦hazmat or true|hazmat or false⟧", "same answer")]
    [InlineData("TOPO103", "rule R: trucks as a within 5 m of trucks as b where ⟦a.id != a.id|a.id != b.id⟧", "same answer")]
    [InlineData("TOPO104", "rule R: trucks within 1 km of zones\nrule ⟪S⟫: trucks within ⟦1000|1001⟧ m of zones", "the same rule as 'R'")]
    [InlineData("TOPO105", "layer ⟪roads⟫: line⟦|\nrule R: roads intersects zones⟧", "No rule uses")]
    [InlineData("TOPO201", "rule ⟪R⟫: zones ⟦touches|intersects⟧ zones", "RelateNG")]
    public void A_mistake_in_a_rule_file(string id, string statements, string advice, string? placed = null) =>
        Check(id, Head + statements, advice, placed is null ? null : Head + placed);

    [Theory]
    [InlineData("TOPO001", "topology ⟪T⟫ ⟦|space planar⟧ layer a: point rule R: a within 1 of a", "Add 'space geographic'")]
    [InlineData("TOPO001", "space ⟦geografic|geographic⟧ layer a: point rule R: a within 1 m of a", "Did you mean 'geographic'?")]
    [InlineData("TOPO010", "space planar ⟦|in ft⟧ layer a: point rule R: a within 1 ⟪m⟫ of a", "planar in m")]
    public void A_mistake_about_the_space(string id, string file, string advice) => Check(id, file, advice, null);

    [Fact]
    public Task After_each_error_the_parser_goes_on_to_the_next_statement() =>
        Verify(
            string.Join(
                '\n',
                Build
                    .Topo(
                        Head
                            + """
                            layer roads line
                            rule A: zones contians trucks
                            rule B: zones contains trucks where (trucks.speed > 5
                            rule C: zones contains trucks where trucks.sped > 5
                            rule D: trucks within 5 of zones
                            """
                    )
                    .Reported.Select(diagnostic => diagnostic.ToString())
            )
        );

    [Fact]
    public void Code_that_uses_a_broken_rule_gets_no_errors_of_its_own()
    {
        var build = Build.Topo(
            Head + "rule R: zone contains trucks\nrule S: no zones covres trucks\nlayer l: line { a: number, b: nmber }",
            "class C { long M(T t) { t.Evaluate(); t.L.Clear(); "
                + "return t.R.Transitions[0].Target + t.S.MatchCount + (long)new T.TrucksFields(1, true).Speed; } }"
        );

        Assert.Equal(["TOPO002", "TOPO001", "TOPO001"], build.Reported.Select(diagnostic => diagnostic.Id));
        Assert.Empty(build.FromCompiler);
    }

    [Theory]
    [InlineData("TOPO008", "partial class T { private static partial bool Late(in ZonesFields zone) => true; }")]
    [InlineData("TOPO008", "partial class T { static partial void Late(in TrucksFields truck) { } }")]
    [InlineData("TOPO015", "class T { }")]
    [InlineData("TOPO005", "record T;")]
    public void A_mistake_in_the_hand_written_half_gives_one_message(string id, string code)
    {
        var build = Build.Topo(Head + (id == "TOPO008" ? "rule R: trucks where Late()" : ""), code);

        Assert.Equal(id, Assert.Single(build.Reported.Concat(build.FromCompiler), each => each.Severity >= DiagnosticSeverity.Warning).Id);
    }

    [Fact]
    public void Every_diagnostic_has_a_section_in_the_docs() =>
        Assert.All(Enum.GetValues<ProblemKind>(), kind =>
            Assert.Contains($"\n### {Problem.IdOf(kind)}", File.ReadAllText(Repository.PathOf("docs/diagnostics.md")))
        );

    private static void Check(string id, string file, string advice, string? placed)
    {
        var marked = new Marked(file);
        var (wrong, right) = (Build.Topo(marked.Wrong), Build.Topo(marked.Right));
        (placed is null ? marked : new(placed)).AssertOnly(id, advice, wrong.Reported.Concat(wrong.FromCompiler));
        Assert.DoesNotContain(right.Reported.Concat(right.FromCompiler), each => each.Id != "TOPO201" || id == each.Id);
    }
}
