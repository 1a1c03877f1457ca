using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;

namespace TopologyDsl.Tests.Generator;

/// <summary>A newcomer's mistakes get the way forward, in their own names.</summary>
public class MistakeTests
{
    private const string Layers = """
        space geographic
        layer yards: polygon { kind: text, rank: integer, open: bool }
        layer vans: point { speed: number, load: number?, driver: text? }

        """;

    private static readonly Dictionary<string, JsonElement> Cases = File.ReadLines(Repository.PathOf("tests/Data/mistakes.jsonl"))
        .Select(line => JsonElement.Parse(line))
        .ToDictionary(each => each.GetProperty("name").GetString()!);

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void One_message_shows_the_way(string name)
    {
        string[] messages = Messages(Cases[name].GetProperty("rules").GetString()!);
        if (messages.Length == 0 && Cases[name].TryGetProperty("may_accept", out _))
            return;

        string message = Assert.Single(messages);
        Assert.All(Cases[name].GetProperty("says").EnumerateArray(), word =>
            Assert.Matches($@"(?i)(?<!\w){Regex.Escape(word.GetString()!)}(?!\w)", message)
        );
    }

    [Theory]
    [InlineData("vans is inside the yards", "'vans within yards'")]
    [InlineData("vans not in yards", "'no yards covers vans'")]
    [InlineData("vans enters yards", "'yards contains vans'")]
    [InlineData("vans is close to yards", "'vans within 100 m of yards'")]
    [InlineData("yards does not contain vans", "'yards contains no vans'")]
    [InlineData("yards.Intersects(vans)", "'yards intersects vans'")]
    [InlineData("ST_DWithin(vans.geom, yards.geom, 50)", "'vans within 50 m of yards'")]
    [InlineData("yards contains fewer than 3 vans", "'at most 2 vans'")]
    [InlineData("vans must be inside yards", "'forbid R: no yards contains vans'")]
    [InlineData("yards must contain vans", "'forbid R: yards contains no vans'")]
    [InlineData("yards must not touch vans", "'forbid R: yards touches vans'")]
    [InlineData("yards contains vans when speed > 1", "'where'")]
    [InlineData("yards contains vans for at least 5 min", "'for 5 min'")]
    [InlineData("vans where vans.speed between -1 and 2", "'vans.speed >= -1 and vans.speed <= 2'")]
    [InlineData("vans where driver is not null", "'driver is not missing'")]
    [InlineData("vans where speed > 30 mph", "bare number")]
    [InlineData("vans where speed > 1 -- fast ones", "'//'")]
    [InlineData("vans where latitude > 30", "'vans.y'")]
    [InlineData("yards where kind in (depot, \"port\")", "\"depot\"")]
    [InlineData("yards where kind != \"a\" or kind != \"b\"", "always holds")]
    [InlineData("yards where rank > 1 and rank < 2", "never hold")]
    [InlineData("yards where open and not open", "never hold")]
    [InlineData("yards where area(yards) < 0", "never negative")]
    [InlineData("vans where speed > 1 or speed < 5", "always holds")]
    [InlineData("vans where 5 > speed and (speed > 7 and load > 1)", "'speed'")]
    [InlineData("vans where vans in Later rule Later: yards contains vans", "Move 'Later' up")]
    [InlineData("yards contains vans during \"Mo-Fr 9-17\"", "is not a schedule")]
    [InlineData("yards contains vans during \"PH off\"", "is not a schedule")]
    [InlineData("yards contains vans during \"Mo 25:00-26:00\"", "not a range of hours")]
    [InlineData("yards contains vans during \"Mo\" timezone \"Mars/Olympus\"", "no time zone")]
    [InlineData("yards contains vans swept pick yards by lowest rank", "not swept")]
    public void So_does_another_of_its_kind(string rule, string says) =>
        Assert.Contains(says, Assert.Single(Messages($"{Layers} rule R: {rule}")));

    [Theory]
    [InlineData("speed >= 5 and speed <= 5")]
    [InlineData("speed > 90 or speed < 30")]
    [InlineData("load > 1 or load < 5")]
    [InlineData("driver != \"a\" or driver != \"b\"")]
    [InlineData("not (load > 1) and not (load < 5)")]
    [InlineData("load is missing")]
    [InlineData("kind in (\"a\", \"b\") and kind != \"a\"")]
    [InlineData("rank > 1 and rank < 3 and y > 89")]
    [InlineData("kind > \"a\" and kind < \"b\"")]
    public void A_right_filter_gets_no_warning(string filter) =>
        Assert.Empty(Messages($"{Layers} rule R: yards contains vans where {filter}"));

    private static string[] Messages(string rules) =>
        [
            .. Build
                .Topo(rules)
                .Reported.Where(each => each.Severity >= DiagnosticSeverity.Warning && each.Id != "TOPO105")
                .Select(each => each.GetMessage(null)),
        ];
}
