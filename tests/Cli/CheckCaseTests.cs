using System.Text.Json;
using TopologyDsl.Cli;

namespace TopologyDsl.Tests.Cli;

/// <summary>Situations that people who check data run into, each a rule file, its layers and the violations to expect.</summary>
public class CheckCaseTests : ToolTests
{
    private static readonly Dictionary<string, JsonElement> Cases = Directory
        .GetFiles(Repository.PathOf("tests/Data"), "*checks.jsonl")
        .SelectMany(File.ReadLines)
        .Select(line => JsonElement.Parse(line))
        .ToDictionary(each => each.GetProperty("name").GetString()!);

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_violations_are_as_expected(string name)
    {
        var layers = Cases[name].GetProperty("layers").EnumerateObject();
        string rules = Write("case.topo", Cases[name].GetProperty("rules").GetString()!);
        var result = Topo([
            "check",
            rules,
            .. layers.Select(layer => $"--layer={layer.Name}={Write($"{layer.Name}.json", $"{layer.Value}")}"),
        ]);

        List<JsonElement> found = [.. Lines(result)];
        foreach (var expected in Cases[name].GetProperty("violations").EnumerateArray().OrderByDescending(each => each.GetPropertyCount()))
        {
            int match = found.FindIndex(violation => expected.EnumerateObject().All(wanted => Has(violation, wanted)));
            Assert.True(match >= 0, $"{expected} is not among:\n{result.Output}");
            found.RemoveAt(match);
        }
        Assert.Empty(found);
    }

    private static bool Has(JsonElement violation, JsonProperty wanted)
    {
        var fault = Geometries.FromGeoJson(violation.GetProperty("geometry"));
        return wanted.Name switch
        {
            "area" => Math.Abs(fault.Area / wanted.Value.GetDouble() - 1) < 0.01,
            "at" => fault.Coordinate.Equals2D(new(wanted.Value[0].GetDouble(), wanted.Value[1].GetDouble())),
            _ => violation.GetProperty(wanted.Name).GetString() == wanted.Value.GetString(),
        };
    }
}
