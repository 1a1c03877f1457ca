using System.Text;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Cli;

public class AcceptTests : ToolTests
{
    private const string Rules = """
        space planar in m
        layer parcels: polygon key integer
        forbid Overlap: parcels as a overlaps parcels as b
        forbid Gap:     parcels has gaps
        """;

    private const string Holed = "POLYGON ((0 0,10 0,10 10,0 10,0 0),(2 2,3 2,3 3,2 2))";

    private string Accepted => PathOf("accepted.geojson");

    [Fact]
    public void Only_new_faults_are_printed_and_set_the_exit_status()
    {
        Assert.Equal(2, Lines(Check([Holed, Box(9)], "--write-accepted", Accepted)).Length);

        var same = Check([Holed, Box(9)], "--accept", Accepted);
        var worse = Check([Holed, Box(9), Box(18)], "--accept", Accepted);

        Assert.Equal((0, ""), (same.ExitCode, same.Output));
        Assert.Contains("2 accepted violations left out", same.Error);
        Assert.Equal((1, 2), (worse.ExitCode, Assert.Single(Lines(worse)).GetProperty("target").GetInt32()));
    }

    [Theory]
    [InlineData(8.999, 1)]
    [InlineData(10, 0)]
    public void An_acceptance_lapses_when_its_fault_changes_or_goes(double left, int status)
    {
        Check([Holed, Box(9)], "--write-accepted", Accepted);

        var result = Check([Holed, Box(left)], "--accept", Accepted);

        Assert.Equal(status, result.ExitCode);
        Assert.Contains("the acceptance of Overlap for '0' and '1' no longer matches", result.Error);
        Assert.Contains("1 accepted violation left out", result.Error);
    }

    [Fact]
    public void A_file_that_a_GIS_has_saved_again_still_accepts_and_keeps_its_notes()
    {
        const string Edited = """
            { "type": "FeatureCollection", "name": "known", "features": [
              { "type": "Feature", "properties": { "RULE": "Overlap", "source": 0, "target": 1, "why": "Grenzstreit, §12" },
                "geometry": { "type": "MultiPolygon", "coordinates": [[[[9.000000000000002,0],[9,4],[9,10],[10,10],[10,0],[9.000000000000002,0]]]] } },
            ] }
            """;
        Write("accepted.geojson", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Edited)]);

        var result = Check([Holed, Box(9)], "--accept", Accepted, "--write-accepted", Accepted);

        Assert.Equal("Gap", Assert.Single(Lines(result)).GetProperty("rule").GetString());
        Assert.Contains("\"why\":\"Grenzstreit, §12\"", File.ReadAllText(Accepted));
        Assert.Equal(0, Check([Holed, Box(9)], "--accept", Accepted).ExitCode);
    }

    [Theory]
    [InlineData("{\"features\":[\n{", "Line 2")]
    [InlineData("[]", "not a GeoJSON FeatureCollection")]
    [InlineData("{\"features\":[{\"properties\":{\"name\":1}}]}", "Feature 1: it has no property 'rule'")]
    [InlineData("{\"features\":[{\"properties\":{\"rule\":1,\"source\":1},\"geometry\":{}}]}", "Feature 1: its geometry")]
    public void Another_kind_of_file_is_refused_and_never_overwritten(string text, string reason)
    {
        Write("accepted.geojson", text);

        AssertRefused(Check([Holed], "--accept", Accepted), "accepted.geojson", reason);
        AssertRefused(Check([Holed], "--write-accepted", Accepted), reason);
        Assert.Equal(text, File.ReadAllText(Accepted));
    }

    [Fact]
    public void An_input_is_never_overwritten() => AssertRefused(Check([Holed], "--write-accepted", PathOf("p.csv")), "is an input");

    [Fact]
    public void A_program_reads_the_tool_s_file()
    {
        Check([Holed, Box(9)], "--write-accepted", Accepted);
        using var world = Build.Topo(Rules).Start();
        foreach (var (id, parcel) in new[] { Holed, Box(8), Box(17) }.Index())
            world.Set("parcels", id, Wkt.Read(parcel));
        world.Evaluate();

        var review = AcceptedFindings.Load(Accepted).Review(world.Engine.GetFindings());

        Assert.Equal([("0", "1"), ("1", "2")], review.New.Select(finding => (finding.Source, finding.Target!)));
        Assert.Equal("Gap", Assert.Single(review.Accepted).Rule);
        Assert.Equal(10, Assert.Single(review.Lapsed).Geometry.Area);
    }

    [Fact]
    public void Every_kind_of_geometry_is_kept_and_a_damaged_file_is_read_or_refused()
    {
        string[] shapes =
        [
            Holed,
            "POINT (0.1 0.2)",
            "MULTIPOINT ((1 2), (3 4))",
            "MULTILINESTRING ((0 0, 1 1), (2 2, 3 4))",
            "GEOMETRYCOLLECTION (LINESTRING (0 0, 1 1), MULTIPOLYGON (((5 5, 5 6, 6 6, 5 5))))",
            "POLYGON EMPTY",
        ];
        Finding[] findings = [.. shapes.Select(shape => new Finding("R", shape, null, "", Wkt.Read(shape)))];
        new AcceptedFindings(findings).Save(Accepted);
        Assert.Equal(findings, AcceptedFindings.Load(Accepted).Review(findings).Accepted);

        var random = new Random(1);
        string text = File.ReadAllText(Accepted);
        var faults = Enumerable
            .Range(0, 3000)
            .Select(_ => random.Next(text.Length - 9))
            .Select(at =>
                text.Remove(at, random.Next(9)).Insert(at, random.GetItems(["", "[", "]", "{}", "1e999", "\\ud800", "null"], 1)[0])
            )
            .Select(damaged => Record.Exception(() => AcceptedFindings.Load(new StringReader(damaged)).Review(findings)));
        Assert.All(faults.OfType<Exception>(), fault => Assert.IsType<InvalidDataException>(fault));
    }

    private static string Box(double left) => Wkt.Factory.ToGeometry(new Envelope(left, Math.Ceiling(left) + 10, 0, 10)).AsText();

    private ProcessResult Check(string[] parcels, params string[] options)
    {
        string table = $"id,wkt\n{string.Join('\n', parcels.Select((parcel, id) => $"{id},\"{parcel}\""))}";
        return Topo(["check", Write("r.topo", Rules), $"--layer=parcels={Write("p.csv", table)}", .. options]);
    }
}
