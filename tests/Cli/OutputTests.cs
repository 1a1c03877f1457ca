using System.Text.RegularExpressions;

namespace TopologyDsl.Tests.Cli;

/// <summary>What the tool writes is read back by GDAL.</summary>
public class OutputTests : ToolTests
{
    private const string Parcels = """
        {"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:27700"}},"features":[
        {"type":"Feature","properties":{"id":"a","owner":"Müller","rooms":3,"value":1.5},"geometry":{"type":"Polygon","coordinates":
        [[[530000,180000],[530010,180000],[530010.5,180005],[530010,180010],[530000,180010],[530000,180000]]]}},
        {"type":"Feature","properties":{"id":"b","owner":null,"rooms":4,"value":2},"geometry":{"type":"Polygon","coordinates":
        [[[530010,180000],[530020,180000],[530020,180010],[530010,180010],[530010,180000]],
        [[530014,180004],[530014,180006],[530016,180006],[530014,180004]]]}}]}
        """;

    public static TheoryData<string, string> FormatsAndSpaces { get; } =
        new()
        {
            { "gpkg", "planar in m" },
            { "shp", "planar in ft" },
            { "fgb", "geographic" },
            { "geojson", "planar in ft" },
            { "csv", "planar in m" },
            { "gpkg", "geographic" },
            { "shp", "geographic" },
        };

    [SkippableTheory]
    [MemberData(nameof(FormatsAndSpaces))]
    public void Violations_are_written_in_the_system_of_the_input(string format, string space)
    {
        GdalSupport.Require();

        Assert.Equal(
            1,
            Topo(
                "check",
                Rules(space),
                $"--layer=parcels={Write("p.geojson", Parcels)}",
                "--output",
                Write($"out.{format}", "old")
            ).ExitCode
        );

        string info = Info($"out.{format}");
        Assert.All(["Feature Count: 1", "source (String) = a", "target (String) = b", "POLYGON (("], part => Assert.Contains(part, info));
        Assert.Matches(@"Extent: \(5300(09\.99|10\.00)\d+, 1(79999\.99|80000\.00)", info);
        Assert.Contains("British_National_Grid", (format == "csv" ? File.ReadAllText(PathOf("out.prj")) : info).Replace(' ', '_'));
    }

    [SkippableTheory]
    [InlineData("gpkg")]
    [InlineData("shp")]
    [InlineData("fgb")]
    [InlineData("geojson")]
    [InlineData("csv")]
    public void Transitions_are_written_with_their_times_and_places_and_so_is_none(string format)
    {
        GdalSupport.Require();

        Assert.Equal(0, Fleet(Input("ais.csv"), "--output", PathOf($"out.{format}")).ExitCode);
        Assert.Equal(0, Fleet(Write("far.csv", "id,lon,lat\na,4,52"), "--output", PathOf($"none.{format}")).ExitCode);

        Assert.All(["Feature Count: 3", "08:20:00", "event (String) = exit", "POINT (4.35 52.15)"], part =>
            Assert.Contains(part, Info($"out.{format}"))
        );
        Assert.DoesNotContain("OGRFeature", Info($"none.{format}"));
    }

    [SkippableTheory]
    [MemberData(nameof(FormatsAndSpaces))]
    public void Fix_keeps_the_format_the_system_and_the_attributes(string format, string space)
    {
        GdalSupport.Require();
        Outside.Run(
            "ogr2ogr",
            [.. format == "csv" ? ["-lco", "GEOMETRY=AS_WKT"] : Array.Empty<string>(), PathOf($"in.{format}"), Write("p.json", Parcels)]
        );

        var result = Topo("fix", Rules(space), $"--layer=parcels={PathOf($"in.{format}")}", "--out", PathOf("out"));

        Assert.True(result.ExitCode == 0, result.Error);
        string info = Info($"out/in.{format}");
        Assert.All(["Feature Count: 2", "= Müller", "530020 180010", "530016 180006"], part => Assert.Contains(part, info));
        Assert.Equal(Declarations(Info($"in.{format}")), Declarations(info));
        Assert.Equal(0, Topo("check", Rules(space), $"--layer=parcels={PathOf($"out/in.{format}")}").ExitCode);

        static string[] Declarations(string info) => [.. info.Split('\n').Where(line => Regex.IsMatch(line, @"^(\w+: \w+ \(|PROJCRS)"))];
    }

    [SkippableTheory]
    [MemberData(nameof(FormatsAndSpaces))]
    public void Fix_writes_the_mended_layer_in_the_format_that_is_asked_for(string format, string space)
    {
        GdalSupport.Require();

        Assert.Equal(
            0,
            Topo("fix", Rules(space), $"--layer=parcels={Write("p.json", Parcels)}", "--output", PathOf($"out.{format}")).ExitCode
        );

        string info = Info($"out.{format}");
        Assert.All(["Feature Count: 2", "= Müller", "530016 180006", format == "csv" ? "= 1.5" : "value (Real) = 1.5"], part =>
            Assert.Contains(part, info)
        );
        Assert.Equal(0, Topo("check", Rules(space), $"--layer=parcels={PathOf($"out.{format}")}").ExitCode);
    }

    [SkippableFact]
    public void A_Shapefile_gets_a_file_for_each_kind_of_shape()
    {
        GdalSupport.Require();
        string things = Write("t.csv", "id,wkt\na,POINT (1 1)\nb,POINT (1 1)\nc,\"LINESTRING (3 3, 4 4)\"\nd,\"LINESTRING (3 3, 4 4)\"");

        var result = Topo(
            "check",
            Write("r.topo", "space planar layer t: geometry forbid Twice: t equals t"),
            $"--layer=t={things}",
            "--output",
            PathOf("o.shp")
        );

        Assert.Contains("o_points.shp", result.Error);
        Assert.Contains("LINESTRING", Info("o.shp"));
        Assert.Contains("POINT (1 1)", Info("o_points.shp"));
    }

    [Fact]
    public void A_run_that_fails_leaves_the_old_file_and_nothing_else()
    {
        string old = Write("out.gpkg", "old");

        AssertRefused(Fleet(Write("f.csv", "id,lon,lat\na,4.15,52.15\nb,x,y"), "--output", old), "line 3");

        Assert.Equal("old", File.ReadAllText(old));
        Assert.Equal(2, Directory.GetFileSystemEntries(PathOf("")).Length);
    }

    [Theory]
    [InlineData("f.csv", "would overwrite")]
    [InlineData("out.xyz", "must be one of")]
    [InlineData("no/out.csv", "a folder that exists")]
    public void A_file_that_cannot_be_the_output_is_refused(string name, string says) =>
        AssertRefused(Fleet(Write("f.csv", "id,lon,lat\na,4,52"), "--output", PathOf(name)), says);

    private string Rules(string space) => Write("r.topo", $"space {space} layer parcels: polygon forbid Overlap: parcels overlaps parcels");

    private string Info(string name)
    {
        string info = Outside.Run("ogrinfo", "-al", "-ro", PathOf(name));
        Assert.DoesNotMatch("(?m)^(Warning|ERROR)", info);
        return info;
    }
}
