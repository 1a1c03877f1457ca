using System.Text.Json;

namespace TopologyDsl.Tests.Cli;

public class FixTests : ToolTests
{
    private const string Far = """
        {"type":"Feature","id":"far","properties":{"tags":{"a":[1,2.50]},"owner":"Müller"},"geometry":{"type":"Polygon","coordinates":[[[50,0,7],[50,9,7],[59,9,7],[50,0,7]]]}}
        """;

    private const string Parcels = $$$"""
        {"type":"FeatureCollection","features":[
        {"type":"Feature","id":1,"properties":{"lot":"007"},"geometry":{"type":"Polygon","coordinates":[[[0,0],[10,0],[10.5,5],[10,10],[0,10],[0,0]]]}},
        {"type":"Feature","id":2,"properties":{"lot":null},"geometry":{"type":"Polygon","coordinates":[[[10,0],[20,0],[20,10],[10,10],[10,0]]]}},
        {{{Far}}}]}
        """;

    private string Rules => Write("r.topo", "space planar in m layer parcels: polygon forbid Overlap: parcels overlaps parcels");

    [Fact]
    public void The_output_keeps_every_id_and_attribute_and_needs_no_further_fix()
    {
        var result = Fix(Write("p.geojson", Parcels), "out", "--report", PathOf("map.html"));

        string[] lines = File.ReadAllLines(PathOf("out/p.geojson"));
        Assert.Equal((0, ""), (result.ExitCode, result.Output));
        Assert.StartsWith("""{"type":"Feature","id":1,"properties":{"lot":"007"}""", lines[1]);
        Assert.Equal(Far, lines[3]);
        Assert.Equal(-2.5, Assert.Single(Features("out/changes.geojson")).GetProperty("properties").GetProperty("area").GetDouble());
        Assert.Equal(Parcels, File.ReadAllText(PathOf("p.geojson")));
        Assert.Contains("overlaps parcels '2'", File.ReadAllText(PathOf("map.before.html")).Replace("\\u0027", "'"));

        Assert.Equal(0, Fix(PathOf("out/p.geojson"), "again").ExitCode);
        Assert.Empty(Features("again/changes.geojson"));
    }

    [Fact]
    public void A_table_stays_a_table_with_its_other_columns()
    {
        const string Table = "id,lot,wkt\na,007,\"POLYGON ((0 0,10.5 0,10.5 9,0 9,0 0))\"\nb,,\"POLYGON ((10 0,20 0,20 9,10 9,10 0))\"";

        Assert.Equal(0, Fix(Write("p.csv", Table), "out").ExitCode);

        Assert.StartsWith("id,lot,wkt\na,007,\"POLYGON ((", File.ReadAllText(PathOf("out/p.csv")));
        Assert.Equal(0, Topo("check", Rules, $"--layer=parcels={PathOf("out/p.csv")}").ExitCode);
    }

    [Fact]
    public void A_fault_above_the_largest_area_is_printed_and_sets_the_exit_status()
    {
        var result = Fix(Write("p.geojson", Parcels), "out", "--max-area", "20 ft2");

        Assert.Equal((1, 1), (result.ExitCode, Lines(result).Length));
        Assert.False(File.Exists(PathOf("out/p.geojson")));
    }

    [Fact]
    public void The_Cambridge_extract_goes_through_check_fix_and_accept()
    {
        string rules = Repository.PathOf("examples/Cadastre/Cambridge.topo");
        string given = $"--layer=parcels={Repository.PathOf("examples/Cadastre/cambridge.geojson")}";
        string mended = $"--layer=parcels={PathOf("out/cambridge.geojson")}";

        Assert.Equal(9, Lines(Topo("check", rules, given)).Length);
        Assert.Equal(0, Topo("fix", rules, given, "--out", PathOf("all")).ExitCode);
        Assert.InRange(Lines(Topo("fix", rules, given, "--out", PathOf("out"), "--max-area", "1m2")).Length, 1, 8);
        Assert.Equal(1, Topo("check", rules, mended, "--write-accepted", PathOf("known.geojson")).ExitCode);
        Assert.Equal(0, Topo("check", rules, mended, "--accept", PathOf("known.geojson")).ExitCode);
    }

    [Fact]
    public void It_never_writes_to_its_input() => AssertRefused(Fix(Write("p.geojson", Parcels), "."), "would overwrite");

    [Fact]
    public void An_area_with_no_such_unit_is_refused() =>
        AssertRefused(Fix(Write("p.geojson", Parcels), "out", "--max-area", "10m"), "--max-area takes an area");

    private JsonElement[] Features(string name) =>
        [.. JsonElement.Parse(File.ReadAllText(PathOf(name))).GetProperty("features").EnumerateArray()];

    private ProcessResult Fix(string input, string folder, params string[] options) =>
        Topo(["fix", Rules, $"--layer=parcels={input}", "--out", PathOf(folder), .. options]);
}
