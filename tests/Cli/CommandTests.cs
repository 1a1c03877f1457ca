using System.Diagnostics;
using System.Text.Json;
using TopologyDsl.Tests.Engine;

namespace TopologyDsl.Tests.Cli;

public class CommandTests : ToolTests
{
    private const string Rules = "space planar layer zones: polygon layer cars: point rule In: zones contains cars";
    private const string Zone = "{\"layer\":\"zones\",\"id\":\"z\",\"geometry\":\"POLYGON ((0 0,9 0,9 9,0 9,0 0))\"}\n";

    public static TheoryData<string> Cases => CaseTests.Names;

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_case_gives_its_events_in_one_run_and_when_cut_in_two_by_a_state_file(string name)
    {
        string rules = Write("r.topo", CaseTests.Cases[name].GetProperty("rules").GetString()!);
        JsonElement[] feed = [.. CaseTests.Cases[name].GetProperty("feed").EnumerateArray()];
        int cut = Enumerable
            .Range(1, feed.Length - 1)
            .Where(row => CaseTests.DueAt(feed[row]) != CaseTests.DueAt(feed[row - 1]))
            .MinBy(row => Math.Abs(row - feed.Length / 2));

        Assert.Equal(CaseTests.Expected(name), Play(feed).Order());
        Assert.Equal(
            CaseTests.Expected(name),
            Play(feed[..cut], "--state", PathOf("state")).Concat(Play(feed[cut..], "--state", PathOf("state"))).Order()
        );

        string[] Play(JsonElement[] rows, params string[] more) =>
            [
                .. Lines(TopoWithInput(string.Join('\n', rows), ["run", rules, "--feed", "-", .. more]))
                    .Select(line =>
                        $"{line.GetProperty("time").GetDateTimeOffset().ToUnixTimeSeconds()} {line.GetProperty("event")} {line.GetProperty("source")} {(line.TryGetProperty("target", out var target) ? target : "")}".Trim()
                    ),
            ];
    }

    [Fact]
    public void Output_is_one_object_a_line_with_no_time_where_the_input_had_none()
    {
        string feed =
            Zone
            + """
                {"layer":"cars","id":7,"time":10.5,"geometry":"POINT (5 5)"}
                {"layer":"cars","id":7,"remove":true}
                """;

        Assert.Equal(
            """
            {"time":"1970-01-01T00:00:10.5Z","rule":"In","event":"enter","source":"z","target":7}
            {"rule":"In","event":"exit","source":"z","target":7,"reason":"removed"}

            """,
            TopoWithInput(feed, "run", Write("r.topo", Rules.Replace("point", "point key integer")), "--feed", "-").Output
        );
    }

    [Fact]
    public void Feeds_merge_by_time()
    {
        string a = Write("a.csv", "id,time,x,y\na,1,5,5\na,3,50,5\n"),
            b = Write("b.csv", "id,time,x,y\nb,2,5,5\nb,3,50,5\n");

        var result = Topo("run", Write("r.topo", Rules), "--feed", $"cars={a}", "--feed", $"cars={b}", "--feed", Write("z.jsonl", Zone));

        Assert.Equal(
            ["enter a", "enter b", "exit a", "exit b"],
            Lines(result).Select(line => $"{line.GetProperty("event")} {line.GetProperty("target")}")
        );
    }

    [Theory]
    [InlineData("csv", ",In,enter,z,\"'=HYPERLINK(\"\"x\"\")\u001B\",\n")]
    [InlineData("table", "In    enter  z       =HYPERLINK(\"x\")\uFFFD\n")]
    [InlineData("geojson", "\"geometry\":{\"type\":\"Point\",\"coordinates\":[5,5]}}\n]}\n")]
    public void Each_format_keeps_an_id_as_harmless_text(string format, string ending) =>
        Assert.EndsWith(
            ending,
            TopoWithInput(
                Zone + """{"layer":"cars","id":"=HYPERLINK(\"x\")\u001b","geometry":"POINT (5 5)"}""",
                "run",
                Write("r.topo", Rules),
                "--feed",
                "-",
                "--format",
                format
            ).Output
        );

    [Fact]
    public void A_mistake_in_the_rules_is_shown_with_its_line_and_a_caret_even_from_the_cache()
    {
        string rules = Write("r.topo", "space planar\r\nlayer zones: polygon\r\nrule R: zone touches zones");

        Assert.All(
            [Topo("explain", rules), Topo("check", rules)],
            result =>
                AssertRefused(
                    result,
                    $"{rules}(3,9): error TOPO002: There is no layer 'zone'. Did you mean 'zones'?\n  rule R: "
                        + "zone touches zones\n          ^^^^"
                )
        );
    }

    [Fact]
    public void Explain_gives_each_plan_and_on_request_the_code()
    {
        var result = Topo("explain", Write("r.topo", $"{Rules} forbid T: zones touches zones"), "--code");

        Assert.Matches(
            "(?s)rule In: zones contains cars\n  Index: +adaptive cells.*Allocates: never\n  Step: +fused into the step of cars: cells over zones"
                + ".*forbid T.*Allocates: it can\n  Step: +none: it reads no layer of points.*struct TopoStepOfCars.*struct TEvaluator",
            result.Output
        );
        Assert.Contains("info TOPO201", result.Error);
    }

    [Fact]
    public void Check_finds_the_faults_planted_in_the_cadastre_example_and_exits_with_1()
    {
        string[] layers = ["parcels", "buildings", "roads"];
        string rules = Repository.PathOf("examples/Cadastre/Cadastre.topo");

        var result = Topo([
            "check",
            rules,
            .. layers.SelectMany(layer => new[] { "--layer", $"{layer}={Repository.PathOf($"examples/Cadastre/{layer}.csv")}" }),
        ]);

        Assert.Equal(
            [
                "Broken Point",
                "Overlap Polygon",
                "Gap Polygon",
                "Gap Polygon",
                "Astray Polygon",
                "Astray Polygon",
                "Offside Polygon",
                "Dangle Point",
            ],
            Lines(result).Select(line => $"{line.GetProperty("rule")} {line.GetProperty("geometry").GetProperty("type")}")
        );
        Assert.Equal((1, 0), (result.ExitCode, Topo("check", rules).ExitCode));
    }

    [Theory]
    [InlineData("run", "Required argument missing")]
    [InlineData("run nowhere.topo", "There is no file 'nowhere.topo'")]
    [InlineData("run RULES --format xml", "--format")]
    [InlineData("run RULES --layer zone=RULES", "no layer 'zone'. They have: zones, cars")]
    [InlineData("run RULES --layer RULES", "needs the layer's name")]
    [InlineData("run RULES --column lonn=x", "neither a field nor")]
    [InlineData("run RULES --report RULES", "would overwrite")]
    [InlineData("run RULES --state RULES", "not a TopologyDsl snapshot")]
    [InlineData("check RULES", "no 'forbid' rule")]
    public void Bad_usage_exits_with_2_and_says_why(string arguments, string cause)
    {
        AssertRefused(Topo([.. arguments.Split(' ').Select(argument => argument.Replace("RULES", Write("r.topo", Rules)))]), cause);
        Assert.Equal(Rules, File.ReadAllText(PathOf("r.topo")));
    }

    [Fact]
    public void A_damaged_cache_entry_is_compiled_again()
    {
        var start = Process("explain", Write("r.topo", Rules));
        start.Environment["TOPO_CACHE"] = PathOf("cache");
        string first = Repository.Run(start).Output,
            entry = Assert.Single(Directory.GetFiles(PathOf("cache")));
        File.WriteAllBytes(entry, File.ReadAllBytes(entry)[..^100]);

        Assert.Equal((true, first), (first.Contains("rule In"), Repository.Run(start).Output));
    }

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Standard_input_is_answered_at_once_and_the_tool_stops_cleanly(bool byClosingThePipe)
    {
        Skip.If(OperatingSystem.IsWindows(), "It needs POSIX signals and pipes.");
        using var tool = System.Diagnostics.Process.Start(
            Process("run", Write("r.topo", Rules), "--feed", "-", "--state", PathOf("state"))
        )!;
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        await tool.StandardInput.WriteLineAsync(Zone + """{"layer":"cars","id":"a","geometry":"POINT (5 5)"}""");
        Assert.Contains("\"enter\"", await tool.StandardOutput.ReadLineAsync(patience.Token));

        if (byClosingThePipe)
        {
            tool.StandardOutput.Close();
            await tool.StandardInput.WriteLineAsync("""{"layer":"cars","id":"a","remove":true}""");
        }
        else
        {
            Repository.Run(
                new("sh", ["-c", $"kill -TERM {tool.Id}"])
                {
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            );
        }

        await tool.WaitForExitAsync(patience.Token);
        Assert.Equal((byClosingThePipe ? 0 : 130, !byClosingThePipe), (tool.ExitCode, File.Exists(PathOf("state"))));
        Assert.DoesNotContain("Exception", await tool.StandardError.ReadToEndAsync());
    }

    internal static ProcessStartInfo Process(params string[] arguments) =>
        Repository.Dotnet([Repository.Program("TopologyDsl.Cli", "topo"), .. arguments]);
}
