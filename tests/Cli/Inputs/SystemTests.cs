namespace TopologyDsl.Tests.Cli;

public class SystemTests : ToolTests
{
    private const string Inner = "plot in-e, plot in-n, plot in-s, plot in-w";

    [SkippableTheory]
    [InlineData("EPSG:32632")]
    [InlineData("32632")]
    [InlineData("utm32.prj")]
    public void The_user_can_state_a_system_that_a_file_lacks(string system)
    {
        GdalSupport.Require();
        AssertRefused(Sites(Input("site-grid.csv")), "--crs zones=CODE");

        var result = Sites(
            Input("site-grid.csv"),
            Input("utm32-sites.csv"),
            $"--crs=zones={(File.Exists(Input(system)) ? Input(system) : system)}"
        );

        Assert.Equal(Inner, Pairs(result));
        Assert.Contains("Inverse of UTM zone 32N, which is exact", result.Error);
    }

    [SkippableFact]
    public void The_user_can_choose_the_plane()
    {
        GdalSupport.Require();

        var result = Topo(
            "run",
            Input("sites-m.topo"),
            $"--layer=zones={Input("ed50.geojson")}",
            $"--layer=sites={Input("ed50-sites.csv")}",
            "--crs=EPSG:3035"
        );

        Assert.Equal(Inner, Pairs(result));
    }

    [SkippableTheory]
    [InlineData("zones=EPSG:999999", "knows no coordinate system")]
    [InlineData("zones=Amersfoort", "knows no coordinate system")]
    [InlineData("EPSG:27700", "--crs LAYER=EPSG:27700")]
    [InlineData("zones=EPSG:28992", "look like degrees")]
    [InlineData("fields=EPSG:4326", "no layer 'fields'")]
    public void A_system_that_cannot_be_right_is_refused(string given, string says)
    {
        GdalSupport.Require();

        AssertRefused(Sites(Input("zones.geojson"), null, $"--crs={given}"), says);
    }

    [SkippableFact]
    public void Coordinates_far_outside_their_system_are_warned_of()
    {
        GdalSupport.Require();

        Assert.Contains("far outside the area of", Sites(Input("site-grid.csv"), null, "--crs=zones=EPSG:27700").Error);
    }

    [SkippableFact]
    public void A_pipe_that_states_its_system_too_late_is_refused()
    {
        GdalSupport.Require();
        string zones = File.ReadAllText(Input("zones.geojson")).TrimEnd()[..^1] + ""","crs":{"properties":{"name":"EPSG:4230"}}}""";

        AssertRefused(TopoWithInput(zones, "run", Input("sites.topo"), "--layer=zones=-"), "only after its features");
    }

    [Theory]
    [InlineData("sites.topo", "zones.geojson", "id,lat,lon\na,4.15,52.15", "latitude and longitude swapped")]
    [InlineData("sites.topo", "south-west.geojson", "id,lat,lon\na,-33.45,70.65", "lost the minus sign")]
    [InlineData("sites-m.topo", "site-grid.csv", "id,x,y\na,11.55,48.15", "--crs sites=EPSG:4326")]
    [InlineData("sites-m.topo", "site-grid.csv", "id,x,y\na,2264436,17507218", "in feet and the other in metres")]
    public void Layers_that_lie_nowhere_near_each_other_get_the_likely_cause(string rules, string zones, string sites, string cause) =>
        Assert.Contains(cause, Topo("run", Input(rules), $"--layer=zones={Input(zones)}", $"--layer=sites={Write("s.csv", sites)}").Error);

    [Theory]
    [InlineData("libgdal.so.32", "libgdal.so.9")]
    [InlineData("libgdal.35.dylib", "libgdal.dylib")]
    [InlineData("gdal310.dll", "gdal309.dll")]
    public void The_newest_library_is_found_by_each_system_s_name_for_it(string newest, string older)
    {
        Array.ForEach([older, newest, "libgdalalljni.so", "gdalinfo.exe"], name => Write(name, ""));

        Assert.Equal([PathOf(newest), PathOf(older)], TopologyDsl.Cli.NativeLibraries.Candidates(PathOf(""), "gdal"));
    }
}
