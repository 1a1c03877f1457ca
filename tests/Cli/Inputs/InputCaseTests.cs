using System.Text.Json;
using System.Text.RegularExpressions;

namespace TopologyDsl.Tests.Cli;

public class InputCaseTests : ToolTests
{
    private static readonly Dictionary<string, JsonElement> All = File.ReadLines(Input("cases.jsonl"))
        .Select(line => JsonElement.Parse(line))
        .ToDictionary(each => each.GetProperty("name").GetString()!);

    public static TheoryData<string> Names => [.. All.Keys];

    [SkippableTheory]
    [MemberData(nameof(Names))]
    public void An_ordinary_file_is_read_rightly(string name)
    {
        var result = Topo(ArgumentsOf(All[name]));

        Outside.Require(!result.Error.Contains("GDAL and PROJ"), "Install GDAL and PROJ.");
        AssertIsAsExpected(All[name], result);
    }

    [Theory]
    [InlineData("A Shapefile hole listed", false)]
    [InlineData("GeoJSON output in planar space names", false)]
    [InlineData("A system in metres whose heights", false)]
    [InlineData("A GeoParquet layer", false)]
    [InlineData("A geographic system with a code outside", false)]
    [InlineData("In geographic space a UTM", true)]
    [InlineData("Degrees on the ED50", true)]
    [InlineData("In planar space a layer in the next UTM", true)]
    [InlineData("A FlatGeobuf layer", true)]
    public void Without_GDAL_a_file_is_read_as_ever_or_the_way_to_install_it_is_named(string nameStart, bool needsGdal)
    {
        var expected = All.Single(each => each.Key.StartsWith(nameStart, StringComparison.Ordinal)).Value;

        var result = TopoAsProcess(new() { ["TOPO_GDAL"] = PathOf("") }, ArgumentsOf(expected));

        if (needsGdal)
            AssertRefused(result, "GDAL and PROJ", "Install them with '", "TOPO_GDAL");
        else
            AssertIsAsExpected(expected, result);
    }

    [Fact]
    public void Running_out_of_memory_is_an_error_that_names_the_file()
    {
        string sites = Write(
            "many.csv",
            "id,lon,lat\n" + string.Concat(Enumerable.Range(0, 1_000_000).Select(i => $"site-{i},4.1,52.1\n"))
        );
        Assert.Equal(UsualPairs, Pairs(Sites(Input("zones.geojson"))));

        var result = TopoAsProcess(
            new() { ["DOTNET_GCHeapHardLimit"] = "0x4000000" },
            "run",
            Input("sites.topo"),
            $"--layer=sites={sites}"
        );

        AssertRefused(result, "Out of memory", "many.csv");
    }

    [Fact]
    public void A_name_of_its_own_in_every_feature_costs_memory_in_proportion()
    {
        long Allocated(int count)
        {
            var features = Enumerable
                .Range(0, count)
                .Select(i => $$$"""{"id":{{{i}}},"properties":{"time{{{i}}}":1},"geometry":"POINT (1 1)"}""");
            string sites = Write("s.json", $"[{string.Join(',', features)}]");
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Contains($"{count + 2:N0} features", Sites(Input("zones.geojson"), sites).Error);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.InRange(Allocated(8000), 0, 6 * Allocated(2000));
    }

    [Fact]
    public void Every_library_that_the_tool_ships_is_in_its_notices()
    {
        string tool = Repository.Program("TopologyDsl.Cli", "topo");
        string notices = File.ReadAllText(Path.Combine(Path.GetDirectoryName(tool)!, "THIRD-PARTY-NOTICES.txt"));
        var libraries = JsonElement
            .Parse(File.ReadAllText(Path.ChangeExtension(tool, "deps.json")))
            .GetProperty("libraries")
            .EnumerateObject();

        string[] packages =
        [
            .. libraries.Where(each => each.Value.GetProperty("type").GetString() == "package").Select(each => each.Name.Split('/')[0]),
        ];

        Assert.Contains("Npgsql", packages);
        Assert.All(packages, package => Assert.Matches($" {Regex.Escape(package)}[,:]", notices));
    }

    private static string[] ArgumentsOf(JsonElement expected) =>
        [
            .. expected
                .GetProperty("args")
                .EnumerateArray()
                .Select(each => each.GetString()!)
                .Select(argument =>
                    argument.Split('=')[^1] is var file && Path.Exists(Input(file)) ? argument[..^file.Length] + Input(file) : argument
                ),
        ];

    private static void AssertIsAsExpected(JsonElement expected, ProcessResult result)
    {
        Assert.True(expected.GetProperty("status").GetInt32() == result.ExitCode, result.Error);
        var left = result.Output.StartsWith("{\"type\":\"FeatureCollection", StringComparison.Ordinal)
            ? [JsonElement.Parse(result.Output)]
            : Lines(result with { ExitCode = 0 }).ToList();
        foreach (var row in expected.GetProperty("rows").EnumerateArray())
        {
            int index = left.FindIndex(found => Holds(found, row));
            Assert.True(index >= 0, $"{row} is not in {result.Output}");
            left.RemoveAt(index);
        }

        Assert.Empty(left);
        if (expected.TryGetProperty("says", out var words))
        {
            Assert.All(words.EnumerateArray(), word =>
                Assert.Contains(word.GetString()!, result.Error, StringComparison.OrdinalIgnoreCase)
            );
        }
    }

    private static bool Holds(JsonElement found, JsonElement wanted) =>
        wanted.ValueKind switch
        {
            JsonValueKind.Object => wanted
                .EnumerateObject()
                .All(member => found.TryGetProperty(member.Name, out var value) && Holds(value, member.Value)),
            JsonValueKind.Array => found.GetArrayLength() == wanted.GetArrayLength()
                && found.EnumerateArray().Zip(wanted.EnumerateArray(), Holds).All(holds => holds),
            _ => JsonElement.DeepEquals(found, wanted),
        };
}
