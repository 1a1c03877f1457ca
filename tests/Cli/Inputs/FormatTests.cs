using System.IO.Compression;
using System.Xml.Linq;
using TopologyDsl.Cli;

namespace TopologyDsl.Tests.Cli;

public class FormatTests : ToolTests
{
    [Fact]
    public void NMEA_dates_its_fixes_across_midnight_and_passes_over_a_garbled_sentence()
    {
        const string Log = """
            $GNGGA,235959,5209.0,N,00409.0,E,1,08,0.9,3.0,M,,,,
            $GNRMC,000001,A,5209.0,N,00415.0,E,1.0,90.0,060324,,
            $GPRMC,081000.00,A,5209.0000,N,00409.0009,E,12.6,90.0,050324,,,A*58
            """;

        var result = Fleet(Write("van.log", Log));

        Assert.EndsWith("\n2024-03-05T23:59:59Z,Inside,enter,harbour,van\n2024-03-06T00:00:01Z,Inside,exit,harbour,van\n", result.Output);
        Assert.Contains("damaged sentence on line 3", result.Error);
    }

    [Theory]
    [InlineData("feed.jsonl")]
    [InlineData("feed.txt")]
    public void A_feed_that_was_saved_as_one_JSON_array_reads_like_its_lines(string name)
    {
        const string Feed = """
            [
              { "id": "v", "time": "2024-03-05T08:00:00Z",
                "lon": 4.15, "lat": 52.15 }
            ]
            """;

        Assert.EndsWith("\n2024-03-05T08:00:00Z,Inside,enter,harbour,v\n", Fleet(Write(name, Feed)).Output);
    }

    [Theory]
    [InlineData("""{"id":"v","time":2,"lon":4.15,"lat":52.15}""")]
    [InlineData("""{"id":"v","properties":{"time":20},"time":2,"lon":4.15,"lat":52.15}""")]
    [InlineData("""{"id":"v","time":20,"received":2,"lon":4.15,"lat":52.15}""")]
    public void One_early_line_among_many_of_one_time_is_sorted_into_its_place(string early)
    {
        const string Other = """{"id":"w","time":20,"lon":4,"lat":52}""";

        var result = Fleet(Write("feed.jsonl", string.Join('\n', Other, Other, early, Other)));

        Assert.EndsWith("\n1970-01-01T00:00:02Z,Inside,enter,harbour,v\n", result.Output);
    }

    [Fact]
    public void NMEA_speeds_are_in_metres_a_second() =>
        Assert.Equal(
            ["2024-03-05T08:25:00Z", "2024-03-05T08:30:00Z"],
            Lines(Topo("run", Input("speeding.topo"), $"--layer=zones={Input("zones.geojson")}", $"--feed=trucks={Input("van.nmea")}"))
                .Select(line => line.GetProperty("time").GetString())
        );

    [Theory]
    [InlineData("van.nmea")]
    [InlineData("track.kml")]
    public void A_track_is_also_a_line(string name) =>
        Assert.Equal(
            "van harbour",
            Pairs(
                Topo(
                    "run",
                    Write("r.topo", "space geographic layer zones: polygon layer paths: line rule R: paths crosses zones"),
                    $"--layer=zones={Input("zones.geojson")}",
                    $"--layer=paths={Input(name)}"
                )
            )
        );

    [Fact]
    public void The_tracks_of_GPX_are_merged_by_time_from_a_file_and_from_a_pipe()
    {
        const string Gpx = """
            <gpx><trk><name>b</name><trkseg><trkpt lat="52.15" lon="4.15"><time>2024-03-05T09:00:00Z</time></trkpt></trkseg></trk>
            <trk><name>a</name><trkseg><trkpt lat="52.15" lon="4.15"><time>2024-03-05T08:00:00Z</time></trkpt></trkseg></trk></gpx>
            """;

        string piped = TopoWithInput(
            Gpx,
            "run",
            Input("fleet.topo"),
            $"--layer=zones={Input("zones.geojson")}",
            "--feed=trucks=-",
            "--format=csv"
        ).Output;

        Assert.EndsWith("08:00:00Z,Inside,enter,harbour,a\n2024-03-05T09:00:00Z,Inside,enter,harbour,b\n", piped);
        Assert.Equal(piped, Fleet(Write("t.gpx", Gpx)).Output);
    }

    [Fact]
    public void A_bare_NaN_is_mended_wherever_the_buffer_ends_and_never_inside_text()
    {
        var features = Enumerable
            .Range(0, 5000)
            .Select(i => $$"""{"id":"a \" NaN {{i}}","v":NaN,"w":-Infinity,"geometry":"POINT (4.35 52.15)"}""");

        var lines = Lines(Sites(Input("zones.geojson"), Write("s.json", $"[{string.Join(',', features)}]")));

        Assert.Equal(5000, lines.Count(line => line.GetProperty("target").GetString()!.StartsWith("a \" NaN ", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_partial_answer_of_an_Esri_service_is_warned_of() =>
        Assert.Contains(
            "is not whole",
            Sites(Write("z.json", File.ReadAllText(Input("zones-esri.json")).Insert(1, "\"exceededTransferLimit\":true,"))).Error
        );

    [Fact]
    public void A_workbook_that_counts_from_1904_gives_its_own_dates()
    {
        using (var zip = ZipFile.Open(Write("f.xlsx", File.ReadAllBytes(Input("fixes.xlsx"))), ZipArchiveMode.Update))
        {
            using var part = zip.GetEntry("xl/workbook.xml")!.Open();
            var workbook = XElement.Load(part);
            workbook.Elements(workbook.Name.Namespace + "workbookPr").Remove();
            workbook.AddFirst(new XElement(workbook.Name.Namespace + "workbookPr", new XAttribute("date1904", 1)));
            part.SetLength(0);
            workbook.Save(part);
        }

        Assert.Contains("\n2028-03-06T08:10:00Z,", Fleet(PathOf("f.xlsx")).Output);
    }

    [SkippableTheory]
    [InlineData("z.shp", "-dim", "XYZM")]
    [InlineData("z.shp", "-dim", "XYM")]
    [InlineData("z.shp", "-t_srs", "EPSG:28992")]
    [InlineData("z.gpkg", "-nlt", "MULTISURFACE")]
    [InlineData("z.gpkg", "-dim", "XYZM")]
    [InlineData("z.fgb", "-t_srs", "EPSG:3035")]
    [InlineData("z.gdb", "-f", "OpenFileGDB", "-t_srs", "EPSG:25831")]
    [InlineData("z.geojsons")]
    [InlineData("z.csv", "-lco", "GEOMETRY=AS_WKT", "-nlt", "CURVEPOLYGON")]
    public void What_GDAL_writes_gives_the_same_zones(string name, params string[] options)
    {
        GdalSupport.Require();
        Outside.Run("ogr2ogr", [.. options, PathOf(name), Input("zones.geojson")]);

        Assert.Equal(UsualPairs, Pairs(Sites(PathOf(name))));
    }

    [Theory]
    [InlineData("hole-first.shp", "hole-first.shp")]
    [InlineData("edited-grown.shx", "edited-grown.shp")]
    [InlineData("cyrillic.dbf", "cyrillic.shp")]
    [InlineData("hex-wkb.csv")]
    [InlineData("arc.csv")]
    [InlineData("zones.topojson")]
    [InlineData("zones-esri.json")]
    [InlineData("nan-property.geojson")]
    [InlineData("zones.geojson.gz")]
    [InlineData("van.nmea")]
    [InlineData("track.kml")]
    [InlineData("speed-extension.gpx")]
    [InlineData("dms.csv")]
    [InlineData("serial-times.csv")]
    [InlineData("fixes-csv.zip")]
    [InlineData("fixes.xlsx")]
    public void A_damaged_file_is_read_or_refused_by_name_and_never_crashes(string damaged, string? opened = null)
    {
        foreach (string part in Directory.GetFiles(Input(""), $"{Path.GetFileNameWithoutExtension(damaged)}.*"))
            Write(Path.GetFileName(part), File.ReadAllBytes(part));
        var random = new Random(15);
        for (int round = 0; round < 400; round++)
        {
            byte[] bytes = File.ReadAllBytes(Input(damaged));
            for (int i = random.Next(3); i >= 0; i--)
                bytes[random.Next(bytes.Length)] = round % 2 == 0 ? (byte)random.Next(256) : bytes[random.Next(bytes.Length)];
            Write(damaged, round % 5 == 0 ? bytes[..random.Next(bytes.Length)] : bytes);

            var fault = Record.Exception(() => ReadAll(PathOf(opened ?? damaged), isFeed: round % 3 == 0));

            Assert.True(
                fault is null || (fault is UserException && fault.Message.StartsWith(PathOf(opened ?? damaged), StringComparison.Ordinal)),
                $"{round}: {fault}"
            );
        }
    }

    [Fact]
    public void A_Parquet_footer_that_never_ends_is_refused()
    {
        byte[] bytes = File.ReadAllBytes(Input("zones.parquet"));
        bytes[^9] = 0x65;

        AssertRefused(TopoAsProcess([], "run", Input("sites.topo"), $"--layer=zones={Write("z.parquet", bytes)}"), "z.parquet", "damaged");
    }

    private static void ReadAll(string path, bool isFeed)
    {
        using var engine = new TopologyEngine(Space.Planar);
        var layer = LayerView.Of(new GeometryLayer<string>(engine, "things"));
        var terminal = new Terminal(Stream.Null, Stream.Null, TextWriter.Null, default);
        var plan = new InputPlan(path, layer, isFeed);
        using var inputs = new Inputs(
            [plan],
            new Dictionary<string, LayerView> { ["things"] = layer },
            engine.Space,
            new([], [], null, null, null),
            terminal
        );
        using var file = new InputFile(plan, inputs);
        var reader = new UpdateReader(file);
        for (var gate = new RecordGate(skipsBad: true, terminal); gate.Advance(reader);)
            gate.Apply(reader);
    }
}
