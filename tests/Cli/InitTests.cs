namespace TopologyDsl.Tests.Cli;

public class InitTests : ToolTests
{
    [SkippableTheory]
    [InlineData("space geographic", "harbour 244000001, harbour 244000001, yard 244000002", "zones.geojson", "ais.csv")]
    [InlineData("speed: number", "fields van, harbour van, harbour van", "zones.topojson", "speed-extension.gpx")]
    [InlineData("layer van: point", "harbour van, harbour van", "zones.geojson.gz", "van.nmea")]
    [InlineData("zones contains sites", UsualPairs, "zones.parquet", "sites.csv")]
    [InlineData("space planar in m", "p1 p2", "parcels.geojson")]
    [InlineData("space geographic", "plot in-e, plot in-n, plot in-s, plot in-w", "dutch.shp", "dutch-sites.csv")]
    public void The_printed_command_runs_the_rules_and_draws_a_map(string inRules, string pairs, params string[] files)
    {
        var result = InitAndRun([.. files.Select(Input)]);

        Outside.Require(!result.Error.Contains("GDAL and PROJ"), "Install GDAL and PROJ.");
        Assert.Contains(inRules, File.ReadAllText(PathOf("r.topo")));
        Assert.Equal(pairs, Pairs(result));
        Assert.True(File.Exists(PathOf("map.html")));
    }

    [Fact]
    public void Odd_names_and_a_log_with_no_ids_give_rules_that_compile_also_with_those_in_comments()
    {
        const string Log =
            "Time,Lat,Lon,Speed "
            + "(km/h),class,equals,Zip,2nd,ok\n1709625600,52.15,4.05,3.5,a,b,007,1,true\n1709626200,52.15,4.15,4,,b,010,2,false";
        string zones = Write("2024-zönes.geojson", File.ReadAllText(Input("zones.geojson")));

        Assert.Equal("harbour my_log", Pairs(InitAndRun(zones, Write("my-log.csv", Log))));

        string rules = File.ReadAllText(PathOf("r.topo"));
        Assert.All(["speed: number", "class: text?", "zip: text", "ok: bool", "// rule"], part => Assert.Contains(part, rules));
        Assert.Equal(0, Topo("explain", Write("all.topo", rules.Replace("// rule", "rule").Replace("// forbid", "forbid"))).ExitCode);
    }

    [Fact]
    public void Each_table_of_a_file_becomes_a_layer() =>
        Assert.Contains("--table zones=zones --layer projected=", Topo("init", Format("zones.gpkg"), "--rules", PathOf("r.topo")).Output);

    [Fact]
    public void It_never_overwrites_a_file()
    {
        AssertRefused(Topo("init", Input("zones.geojson"), "--rules", Write("r.topo", "mine")), "exists");

        Assert.Equal("mine", File.ReadAllText(PathOf("r.topo")));
    }

    private ProcessResult InitAndRun(params string[] files)
    {
        var init = Topo(["init", .. files, "--rules", PathOf("r.topo")]);
        Assert.True(init.ExitCode == 0, init.Error);
        return Topo([
            .. System.CommandLine.Parsing.CommandLineParser.SplitCommandLine(init.Output.Replace('\'', '"')).Skip(1).SkipLast(1),
            PathOf("map.html"),
        ]);
    }
}
