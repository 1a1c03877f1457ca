using System.IO.Compression;
using System.Text;

namespace TopologyDsl.Tests.Cli;

public class ReadingTests : ToolTests
{
    private const string Rules = """
        space geographic
        layer zones:  polygon { name: text, limit: number }
        layer trucks: point { speed: number, driver: text? }
        rule Fast: zones contains trucks where speed > limit and speed < 2000 and name = "Häfen" and not driver = "Zoë M"
        """;

    private const string Clean =
        "id,time,lon,lat,speed\n00501,2024-01-02T10:00:00Z,4.91,52.37,1250.5\n00501,2024-01-25T13:00:00Z,5.25,52.37,42\n";
    private const string Events =
        "time,rule,event,source,target\n2024-01-02T10:00:00Z,Fast,enter,hä,00501\n2024-01-25T13:00:00Z,Fast,exit,hä,00501\n";

    [Theory]
    [InlineData(Clean)]
    [InlineData(
        "Fleet export, January\r\n\r\nID;Timestamp;Longitude;LATITUDE;Speed (km/h)\r\n00501;2.1.2024 "
            + "10:00;4,91;52,37;1.250,5\r\n;;;;\r\n00501;25.1.2024 13:00;5,25;52,37;42\r\n"
    )]
    [InlineData(
        "sep=;\nid;time;x;y;speed\n=\"00501\";2024/01/02 11:00+01:00;4.91;52.37;1250.5\n 00501 ;Jan 25, 2024 1:00 PM;5.25;52.37;42"
    )]
    [InlineData(
        "truck_id\tdate\ttime\tlng\tlat\tspeed\tnote\r00501\t01/02/2024\t10:00\t4.91\t52.37\t1,250.5\t5\" "
            + "pipe\r00501\t01/25/2024\t13:00\t5.25\t52.37\t\t6\" pipe\r"
    )]
    [InlineData(
        "id,ts,WKT,speed,driver,\n00501,1704189600,\"POINT ZM (4.91 52.37 3 "
            + "4)\",1250.5,\"a\nb\",\nid,ts,WKT,speed,driver,\n00501,1706187600000,SRID=4326;POINT(5.25 52.37),42,,\n"
    )]
    [InlineData(
        "id,time,lon,lat,speed,driver\n00501,02/01/24 10:00,4.91,52.37,1250.5,Al\n00501,25/01/24 13:00,4.91,52.37,99,Zoe\u0308\u00A0M\n"
    )]
    [InlineData(
        "{\"type\":\"Feature\",\"id\":\"00501\",\"geometry\":{\"type\":\"Point\",\"coordinates\":[4.91,52.37,0,7]},\"properties\":{\"Time\":\"2024-01-02 "
            + ""
            + "10:00\",\"speed\":\"1250.5\"}}\n\n"
            + "\u001E{\"id\":\"00501\",\"geometry\":null,\"properties\":{\"Time\":\"25 January 2024 13:00 UTC\",\"speed\":1}}"
    )]
    public void A_feed_as_people_save_it_reads_like_a_clean_one(string feed) =>
        Assert.Equal(Events, Run(Format("zones.geojson"), Write("feed.txt", feed)).Output);

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("iso-8859-1", false)]
    public void Every_usual_encoding_is_read_and_a_guess_is_announced(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] Saved(string text) => [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)];

        var result = Run(Write("zones.json", Saved(File.ReadAllText(Format("zones.geojson")))), Write("feed.csv", Saved(Clean)));

        Assert.Equal((Events, name == "iso-8859-1"), (result.Output, result.Error.Contains("read as Windows-1252")));
    }

    [Theory]
    [InlineData("zones.shp")]
    [InlineData("zones.gpkg")]
    [InlineData("zones.kml")]
    public void Every_format_gives_the_same_zones(string file) => Assert.Equal(Events, Run(Format(file), Write("feed.csv", Clean)).Output);

    [Theory]
    [InlineData("zones.shp", "zones.dbf", "zones.cpg", "zones.prj")]
    [InlineData("zones.kml")]
    public void A_zip_gives_the_same_zones(params string[] parts) =>
        Assert.Equal(Events, Run(Zip([.. parts.Select(part => (part, File.ReadAllBytes(Format(part))))]), Write("feed.csv", Clean)).Output);

    [Theory]
    [InlineData("z.csv", "id,name,limit,geom\nhä,Häfen,30,\"POLYGON ((4.88 52.36, 4.88 52.39, 4.92 52.39, 4.92 52.36))\"\nnowhere,,1,\n")]
    [InlineData(
        "z.json",
        "[{\"id\":\"hä\",\"name\":\"Häfen\",\"limit\":30,\"geometry\":{\"coordinates\":[[[4.88,52.36,1],[4.88,52.39,1],[4.92,52.39,1],[4.92,52.36,1]]],\"type\":\"Polygon\"},},]"
    )]
    public void An_unclosed_clockwise_ring_is_still_a_zone(string name, string zones) =>
        Assert.Equal(Events, Run(Write(name, zones), Write("feed.csv", Clean)).Output);

    [Theory]
    [InlineData("1.1")]
    [InlineData("1.0")]
    public void A_GPX_track_is_a_feed_or_a_line(string version)
    {
        string track = Write(
            "t.gpx",
            File.ReadAllText(Format("track.gpx"))
                .Replace("\"1.1\"", $"\"{version}\"")
                .Replace("GPX/1/1", $"GPX/{version.Replace('.', '/')}")
        );
        string rules = Write(
            "r.topo",
            "space geographic layer zones: polygon layer walkers: point layer paths: line rule In: zones contains walkers rule Out: "
                + "paths crosses zones"
        );

        var result = Topo(
            "run",
            rules,
            "--layer",
            $"zones={Format("zones.shp")}",
            "--layer",
            $"paths={track}",
            "--feed",
            $"walkers={track}",
            "--format",
            "csv"
        );

        Assert.EndsWith("\n,Out,enter,Zoë,hä\n2024-01-02T10:00:00Z,In,enter,hä,Zoë\n2024-01-02T10:01:00Z,In,exit,hä,Zoë\n", result.Output);
    }

    [Theory]
    [InlineData("id,time,lon,lat,speed\na,01/02/2024,4,52,1\n", "line 2: '01/02/2024' could be day first or month first", "--date-order")]
    [InlineData("id\tlon\tlat\tspeed\na\t4\t52\t1,250\n", "line 2: '1,250' may have decimals or grouped thousands", "--decimal")]
    [InlineData("id,lon,lat,speed\na,4,52,1\nb,155000,463000,1\n", "line 3", "if it is projected")]
    [InlineData("id,lon,lat,speed\na,37.7,-122.4,1\n", "line 2", "axes may be swapped")]
    [InlineData("id,lon,lat,speed\na,4,52,fast\n", "line 2", "'speed' is declared as number, but its value is 'fast'")]
    [InlineData("id,lon,lat\na,4,52\n", "line 2", "'speed' is missing")]
    [InlineData("id,lon,lat,speed\na,4,52,1\nb,4,5", "line 3", "cut short")]
    [InlineData("id,lon,lat,speed\na,4,5,52,3,1\n", "line 2", "decimal comma")]
    [InlineData("id,lon,lat,speed\na,4,52,1\n\"b,4,52,1\n", "line 3", "quote is never closed")]
    [InlineData("id,time,lon,lat,speed\na,10:30,4,52,1\n", "line 2", "'10:30' is not a time")]
    [InlineData("id,east,north\na,4,52\n", "no coordinate columns", "--column x=")]
    [InlineData("id,lon,lat,LAT\na,4,52,53\n", "columns 3 and 4", "both called")]
    public void A_feed_that_is_wrong_or_in_doubt_is_never_misread(string feed, string place, string cause) =>
        AssertRefused(Run(Format("zones.geojson"), Write("feed.csv", feed)), "feed.csv", place, cause);

    [Fact]
    public void Options_settle_what_a_file_leaves_open()
    {
        string feed = Write("feed.csv", "who\tat\teast\tnorth\tv\n00501\t02/01/2024 10:00\t4,91\t52,37\t31,000\n");

        var result = Run(
            Format("zones.geojson"),
            feed,
            "--date-order",
            "dmy",
            "--decimal",
            "comma",
            "--column",
            "trucks.id=who",
            "--column",
            "time=at",
            "--column",
            "x=east",
            "--column",
            "y=north",
            "--column",
            "speed=v"
        );

        Assert.Equal(Events[..Events.LastIndexOf("2024", StringComparison.Ordinal)], result.Output);
    }

    [Theory]
    [InlineData("zones.geojson", "cut short")]
    [InlineData("zones.kml", "cut short")]
    [InlineData("zones.gpkg", "damaged or cut short")]
    [InlineData("zones.shp", ".shp file is cut short")]
    [InlineData("zones.dbf", ".dbf file is cut short")]
    public void A_truncated_layer_file_is_refused(string truncated, string cause)
    {
        foreach (string name in new[] { "zones.shp", "zones.dbf", truncated })
            Write(name, File.ReadAllBytes(Format(name)) is var bytes && name == truncated ? bytes[..(bytes.Length * 2 / 3)] : bytes);

        AssertRefused(Run(PathOf(truncated.Replace(".dbf", ".shp")), Write("feed.csv", Clean)), cause);
    }

    [Fact]
    public void Degrees_are_refused_by_a_space_that_has_no_plane_to_bring_them_to() =>
        AssertRefused(
            Topo("run", Write("p.topo", "space planar in m layer zones: polygon"), "--layer", $"zones={Format("zones.shp")}"),
            "coordinates are degrees",
            "--crs"
        );

    [Fact]
    public void Bad_records_stop_the_run_unless_they_are_to_be_skipped_and_counted()
    {
        string zones = Write(
            "z.csv",
            "id,name,limit,wkt\nhä,Häfen,30,\"POLYGON ((4 52, 5 52, 5 53, 4 53))\"\nhä,B,1,\nc,C,1,POINT (1 1)\nd,D,1,\"POLYGON ((0 0, 1 "
                + "1, 1 0, 0 1))\"\n"
        );
        string feed = Write("feed.csv", Clean + "x,never,1,1,1\n");
        AssertRefused(Run(zones, feed), "z.csv, line 3: the id 'hä' was already used at line 2", "--skip-bad");

        var result = Run(zones, feed, "--skip-bad");

        Assert.Equal((0, Events), (result.ExitCode, result.Output));
        Assert.Contains("3 bad records skipped", result.Error);
        Assert.Single(result.Error.Split('\n'), line => line.Contains("1 invalid polygon"));
    }

    [Fact]
    public void Features_with_no_id_are_numbered_and_heights_are_found_by_their_usual_names()
    {
        string rules = Write(
            "r.topo",
            "space planar layer air: volume key integer layer drones: point3d rule In: air contains drones in 3d"
        );
        string air = Write("a.csv", "WKT,Lower,UPPER\n\"POLYGON ((0 0, 9 0, 9 9))\",0,10\n\"POLYGON ((0 0, 9 0, 9 9))\",10,20\n");

        var result = Topo("run", rules, "--layer", $"air={air}", "--layer", $"drones={Write("d.csv", "id,X,Y,Altitude\n0E0,5,1,15\n")}");

        Assert.Equal("{\"rule\":\"In\",\"event\":\"enter\",\"source\":2,\"target\":\"0E0\"}\n", result.Output);
    }

    [Fact]
    public void A_long_file_is_read_across_its_chunks_with_true_line_numbers()
    {
        string rows = string.Concat(Enumerable.Range(0, 20_000).Select(i => $"t{i % 7},0,0,1,\"two\r\nlines, \"\"quoted\"\"\"\r\n"));

        AssertRefused(Run(Format("zones.geojson"), Write("feed.csv", $"id,lon,lat,speed,driver\r\n{rows}bad,0,0,x,\r\n")), "line 40002:");
    }

    [Theory]
    [InlineData("z.json", "", "[")]
    [InlineData("z.kml", "<kml>", "<a>")]
    [InlineData("z.csv", "id,wkt\na,", "GEOMETRYCOLLECTION(")]
    public void Endless_nesting_is_refused_quickly(string name, string start, string repeated) =>
        AssertRefused(Run(Write(name, start + string.Concat(Enumerable.Repeat(repeated, 100_000))), Write("feed.csv", Clean)), name, "200");

    private ProcessResult Run(string zones, string feed, params string[] more) =>
        Topo(["run", Write("rules.topo", Rules), "--layer", $"zones={zones}", "--feed", $"trucks={feed}", "--format", "csv", .. more]);

    private string Zip((string Name, byte[] Content)[] parts)
    {
        using var zip = ZipFile.Open(PathOf("zones.zip"), ZipArchiveMode.Create);
        foreach (var (name, content) in parts)
        {
            using var entry = zip.CreateEntry($"../export/{name}").Open();
            entry.Write(content);
        }

        return PathOf("zones.zip");
    }
}
