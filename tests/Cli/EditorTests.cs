using System.Text.Json;
using System.Text.RegularExpressions;
using TopologyDsl.Generator.Editing;

namespace TopologyDsl.Tests.Cli;

public class EditorTests : ToolTests
{
    private const string Rules = """
        // The fleet.
        space planar in m
        param limit: number = -5

        layer zones:  polygon { hours: text?, tags: text[] }
        layer trucks: point expire 5 min { // as they report
            speed: number,
            // in m/s
            tags: text[]
        }

        rule Fast:   zones contains trucks where speed > limit and abs(trucks.speed) < 99 during zones.hours
        forbid Near: trucks as a within 5 m of trucks as b in 2d
            where a in Fast and shares(a.tags, b.tags) // both

        """;

    [SkippableFact]
    public void Neovim_gets_diagnostics_fixes_completion_hover_definitions_renames_and_formatting()
    {
        Outside.Require(Outside.Find("nvim") is not null, "Install neovim.");
        string file = Write(
            "a.topo",
            "space planar\nlayer zones:polygon\nlayer trucks : point {speed:number} // ours\nrule Fast: "
                + "zones contains trucks where trucks.sped>5\n"
        );
        var start = Repository.Dotnet("--headless", "--clean", "-n", file, "-S", Repository.PathOf("tests/Data/editor.lua"));
        start.FileName = "nvim";
        start.Environment["TOPO"] = Repository.Program("TopologyDsl.Cli", "topo");
        start.Environment["XDG_CACHE_HOME"] = start.Environment["XDG_STATE_HOME"] = PathOf("");

        var seen = JsonElement
            .Parse(Repository.Run(start).Output)
            .EnumerateObject()
            .ToDictionary(each => each.Name, each => each.Value.ToString());

        Assert.Equal("", seen["fault"]);
        Assert.Contains("Did you mean 'speed'?", seen["diagnostic"]);
        Assert.Equal(("speed", "2"), (seen["completion"], seen["definition"]));
        Assert.Contains("boundary is not contained", seen["relation"]);
        Assert.Contains("fused into the step of trucks", seen["plan"]);
        Assert.Equal(
            "space planar\nlayer zones: polygon\nlayer vans:  point { speed: number } // ours\nrule Fast: "
                + "  zones contains vans where vans.speed > 5",
            seen["text"]
        );
    }

    [Fact]
    public void Format_keeps_comments_and_line_ends_and_changes_nothing_a_second_time()
    {
        string messy = Regex
            .Replace(Rules, " +", " ")
            .Replace(": ", " :")
            .Replace(" > ", ">")
            .Replace("\n\n", "\n\n\n")
            .Replace("m\nparam", "m param");
        string file = Write("r.topo", messy.ReplaceLineEndings("\r\n"));
        Assert.Equal(1, Topo("format", "--check", file).ExitCode);

        Assert.Equal(0, Topo("format", PathOf("")).ExitCode);

        Assert.Equal(Rules.ReplaceLineEndings("\r\n"), File.ReadAllText(file));
        Assert.Equal(0, Topo("format", "--check", file).ExitCode);
    }

    [Fact]
    public void Format_leaves_a_file_with_a_syntax_error_as_it_is()
    {
        AssertRefused(Topo("format", Write("r.topo", "space planar  layer a point")), "TOPO001");

        Assert.Equal("space planar  layer a point", File.ReadAllText(PathOf("r.topo")));
    }

    [Theory]
    [InlineData("rule R: ", "zones", "contains")]
    [InlineData("rule R: zones co", "covers", "trucks")]
    [InlineData("rule R: trucks within 5 ", "km", "min")]
    [InlineData("rule R: zones contains trucks for 5 ", "min", "km")]
    [InlineData("rule R: trucks as a within 5 m of zones where a.", "speed", "hours")]
    [InlineData("rule R: trucks where trucks in ", "Fast", "R")]
    [InlineData("layer vans: point { load: ", "number", "polygon")]
    public void Completion_fits_the_place(string typed, string offered, string left)
    {
        string[] words = [.. new RuleDocument("r.topo", Rules + typed).Complete(Rules.Length + typed.Length).Select(each => each.Text)];

        Assert.Contains(offered, words);
        Assert.DoesNotContain(left, words);
    }

    [Theory]
    [InlineData("tags: text[]\n", 3)]
    [InlineData("speed:", 3)]
    [InlineData("limit:", 2)]
    [InlineData("Fast:", 2)]
    [InlineData("a within", 3)]
    [InlineData("trucks:", 5)]
    public void A_name_is_found_wherever_it_means_the_same(string at, int count) =>
        Assert.Equal(count, new RuleDocument("r.topo", Rules).Occurrences(Rules.IndexOf(at, StringComparison.Ordinal)).Count);

    [Fact]
    public void A_rename_that_would_clash_is_refused() =>
        Assert.Contains(
            "already declared",
            new RuleDocument("r.topo", Rules).RefuseRename(Rules.IndexOf("trucks", StringComparison.Ordinal), "zones")
        );

    [Fact]
    public void A_half_written_file_is_answered_everywhere()
    {
        var random = new Random(16);
        for (int round = 0; round < 2 * Rules.Length; round++)
        {
            int offset = round / 2;
            string text = round % 2 == 0 ? Rules[..offset] : Rules.Remove(offset, Math.Min(random.Next(9), Rules.Length - offset));
            var document = new RuleDocument("r.topo", text);

            Assert.All(document.Problems, problem => Assert.InRange(problem.Span.End, 0, text.Length));
            Assert.All(document.Complete(offset), suggestion => Assert.NotEmpty(suggestion.Text));
            Assert.NotEqual("", document.Describe(offset));
            Assert.NotEqual("", document.RefuseRename(offset, "other"));
            if (document.Format() is { } formatted)
                Assert.Equal(formatted, new RuleDocument("r.topo", formatted).Format());
        }
    }
}
