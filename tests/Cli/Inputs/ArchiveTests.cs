using System.IO.Compression;

namespace TopologyDsl.Tests.Cli;

public class ArchiveTests : ToolTests
{
    [Theory]
    [InlineData("zones.geojson")]
    [InlineData("zones.parquet")]
    [InlineData("hex-wkb.csv")]
    [InlineData("zones.geojson.gz")]
    public void Any_format_may_be_in_a_zip_or_gzip(string name)
    {
        byte[] content = File.ReadAllBytes(Input(name));

        Assert.Equal(UsualPairs, Pairs(Sites(Zip(($"a\\{name}", content), ("README.txt", [65]), ($"__MACOSX/._{name}", [0])))));
        Assert.Equal(UsualPairs, Pairs(Sites(Write($"{name}.gz", Gzip(content)))));
    }

    [Fact]
    public void Several_layers_need_a_choice()
    {
        string zip = Zip(("old/port.geojson", "[]"u8.ToArray()), ("new/port.geojson", File.ReadAllBytes(Input("zones.geojson"))));

        AssertRefused(Sites(zip), "old/port.geojson, new/port.geojson", "--table zones=");
        Assert.Equal(UsualPairs, Pairs(Sites(zip, null, "--table=zones=new/port.geojson")));
    }

    [Fact]
    public void An_entry_is_not_written_where_its_name_points()
    {
        string outside = PathOf("outside.geojson");

        Assert.Equal(UsualPairs, Pairs(Sites(Zip(($"../../../..{outside}", File.ReadAllBytes(Input("zones.geojson")))))));
        Assert.False(File.Exists(outside));
    }

    [Fact]
    public void The_limits_hold()
    {
        byte[] zeros = new byte[257 << 20];

        AssertRefused(Sites(Zip(("z.csv", zeros))), "unpacks to more than 256 MB");
        AssertRefused(Sites(Write("z.gz", Gzip(zeros))), "unpacks to more than 256 MB");
        AssertRefused(Sites(Write("z.gz", Gzip(Gzip(Gzip(Gzip([65])))))), "nested more than 3");
    }

    [Fact]
    public void A_gzip_that_is_cut_short_at_a_row_s_end_is_refused() =>
        AssertRefused(Fleet(Write("f.csv.gz", File.ReadAllBytes(Input("fixes.csv.gz"))[..^6])), "damaged or cut short");

    [Fact]
    public void The_parts_of_a_Shapefile_are_found_in_any_letter_case()
    {
        foreach (var (extension, name) in new[] { ("shp", "Port.SHP"), ("shx", "port.shx"), ("dbf", "PORT.Dbf") })
            Write(name, File.ReadAllBytes(Input($"edited-grown.{extension}")));

        Assert.Equal(UsualPairs, Pairs(Sites(PathOf("Port.SHP"))));
    }

    private static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write(content);
        return packed.ToArray();
    }

    private string Zip(params (string Name, byte[] Content)[] entries)
    {
        using var zip = new ZipArchive(File.Create(PathOf("a.zip")), ZipArchiveMode.Create);
        foreach (var (name, content) in entries)
        {
            using var entry = zip.CreateEntry(name).Open();
            entry.Write(content);
        }
        return PathOf("a.zip");
    }
}
