namespace TopologyDsl.Tests.Cli;

public class ScenarioTests : ToolTests
{
    private static readonly string[] Recipes = File.ReadAllText(Repository.PathOf("docs/recipes.md")).Split("\n## ")[1..];

    public static TheoryData<string> Questions => [.. Recipes.Select(recipe => recipe.Split('\n')[0])];

    [Theory]
    [MemberData(nameof(Questions))]
    public void A_recipe_gives_what_its_page_shows(string question)
    {
        var (rules, scenario) = RecipeFor(question);

        var result = Topo("test", Write("r.topo", rules), Write("s.jsonl", scenario));

        Assert.Contains("\"expect\"", scenario);
        Assert.Equal($"pass  {PathOf("s.jsonl")}\n1 of 1 scenario passed.\n", result.Output.ReplaceLineEndings("\n") + result.Error);
    }

    [Fact]
    public void A_scenario_that_fails_shows_the_difference()
    {
        var (rules, scenario) = RecipeFor("Is a truck over");
        Write("good.jsonl", $"// A comment may say \"expect\".\r\n{scenario}");
        Write("bad.jsonl", scenario.Replace("\"time\":30", "\"time\":20"));

        var result = Topo("test", Write("r.topo", rules), PathOf(""));

        Assert.Equal(1, result.ExitCode);
        Assert.Contains(
            "- missing     1970-01-01T00:00:20Z Speeding enter  (line 5)\n      + unexpected  1970-01-01T00:00:30Z Speeding enter z t",
            result.Output.ReplaceLineEndings("\n")
        );
        Assert.Contains("1 of 2 scenarios passed.", result.Output);
    }

    [Theory]
    [InlineData("""{"expect":{"evnt":"enter"}}""", "some of time, rule")]
    [InlineData("""{"expect":{"time":"noon"}}""", "'noon' is not a time")]
    [InlineData("""{"expect":{"time":""", "")]
    [InlineData("""{"layer":"vans","id":1}""", "no layer 'vans'")]
    public void A_bad_scenario_is_refused_by_its_line(string line, string says) =>
        AssertRefused(Topo("test", Input("fleet.topo"), Write("s.jsonl", $"\n{line}")), "s.jsonl, line 2", says);

    [Theory]
    [InlineData(
        "Is a truck over",
        "Speeding z t --at 5",
        "NO   where speed > limit + allowance: trucks.speed is 52, zones.limit is 50, allowance is 3"
    )]
    [InlineData(
        "Is a truck over",
        "Speeding z t --at 25",
        "NO   for 10 s: it has held since 1970-01-01T00:00:20Z, and enters at 1970-01-01T00:00:30Z"
    )]
    [InlineData("Is a truck over", "Speeding z t --at 1970-01-01T00:00:45Z", "Speeding matches z and t at 1970-01-01T00:00:45Z.")]
    [InlineData("Is a truck over", "Speeding z u", "NO   trucks has \"u\"")]
    [InlineData("Is anyone in", "Curfew z t --at 50000", "NO   during \"22:00-06:00\": it is closed until 1970-01-01T21:00:00Z")]
    [InlineData("Where does a truck", "AtSite z t", "NO   zones contains trucks: they are 51 m apart")]
    [InlineData("Where does a truck", "Stop t --at 100", "NO   where not trucks in AtSite")]
    [InlineData("Has a truck left", "OffRoute t --at 10", "the count is 1 (r)")]
    [InlineData("Which depot", "Nearest west t", "NO   pick depots: east wins, with 400 against 500")]
    public void Why_names_the_clause_that_decides(string question, string arguments, string says)
    {
        var (rules, scenario) = RecipeFor(question);
        string feed = Write("f.jsonl", string.Join('\n', scenario.Split('\n').Where(line => !line.Contains("expect"))));

        var result = Topo(["why", Write("r.topo", rules), .. arguments.Split(' '), "--feed", feed]);

        Assert.Contains(says, result.Output + result.Error);
        Assert.DoesNotContain("the last evaluation", result.Output);
    }

    private static (string Rules, string Scenario) RecipeFor(string question)
    {
        string[] blocks = Recipes.Single(recipe => recipe.StartsWith(question, StringComparison.Ordinal)).Split("```");
        return (blocks[1]["topo\n".Length..], blocks[3]["jsonl\n".Length..]);
    }
}
