using System.IO.Compression;
using System.Text;

namespace TopologyDsl.Cli;

/// <summary>
/// A layer file or a feed, opened with the reader for its format. The first bytes decide the format, and the name only helps.
/// </summary>
internal sealed class InputFile(InputPlan plan, Inputs inputs)
    : SourceFile(plan.Path, plan.Layer, plan.IsFeed, inputs.Space, inputs.Options, inputs.Terminal),
        IDisposable
{
    private static readonly string[] LineFormats = [".jsonl", ".ndjson", ".geojsonl", ".geojsons", ".geojsonseq"];
    private static readonly string[] BinaryFormats = [".shp", ".zip", ".kmz", ".gpkg", ".fgb", ".parquet", ".geoparquet", ".xlsx"];

    private RecordSource? _source;

    public Inputs Inputs => inputs;

    /// <summary>Opened on first use, since opening a pipe waits for its first bytes.</summary>
    public RecordSource Source => _source ??= Open();

    /// <summary>Whether it is a pipe or a terminal, which can be read only once and may keep its reader waiting.</summary>
    public bool IsLive => IsPipe(Path);

    public double? Progress => inputs.Unpacker.Progress ?? _source?.Progress;

    public static bool IsPipe(string path) =>
        path == "-" || !(DatabaseUrl.IsOne(path) || Directory.Exists(path) || Files.CanReadTwice(path));

    public override RecordSource? Reopen() => CanReopen ? Open() : null;

    public override T Remember<T>(Func<T> learn) => inputs.Remember(plan, learn);

    public void Dispose() => _source?.Dispose();

    private RecordSource Open()
    {
        CanReopen = !IsLive;
        if (DatabaseUrl.IsOne(Path))
            return OpenBinary(() => new PostGisSource(this));
        if (CanReopen && !Directory.Exists(Path))
            Content = Remember(() => inputs.Unpacker.Unpack(this));
        if (Directory.Exists(Content.Path) && (Extension == ".gdb" || File.Exists(System.IO.Path.Combine(Content.Path, "gdb"))))
            return OpenBinary(() => new GdalSource(this, GdalSource.Geodatabase));

        var stream = new PeekedStream(Path == "-" ? Terminal.Input : Files.Open(Content.Path), Terminal.Interruption);
        if (Unpacker.IsGzip(stream.Start.Span))
            stream = new(new GZipStream(stream, CompressionMode.Decompress), Terminal.Interruption);
        if (BinaryReaderFor(stream.Start.Span) is not { } open)
            return OpenText(stream);

        stream.Dispose();
        return OpenBinary(open);
    }

    private Func<RecordSource>? BinaryReaderFor(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0, 0, 0x27, 0x0A, ..] => () => new ShapefileSource(this),
            _ when Unpacker.IsZip(start) => () => new WorkbookSource(this),
            _ when start.StartsWith("SQLite format 3"u8) => () => new GeoPackageSource(this),
            _ when start.StartsWith("fgb\u0003"u8) => () => new GdalSource(this, GdalSource.FlatGeobuf),
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20, ..] => () => new ParquetSource(this),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => () =>
                throw new UserException($"{Path} is an old or locked workbook. Save it as .xlsx with no password."),
            _ when Extension is ".dbf" or ".shx" => () => throw new UserException($"{Path} is only a part of a Shapefile. Name its .shp."),
            _ when BinaryFormats.Contains(Extension) => () =>
                throw new UserException($"{Path} is not the {Extension} file that its name says, or its start is damaged."),
            _ => null,
        };

    private RecordSource OpenBinary(Func<RecordSource> open) =>
        CanReopen && Layer is not null
            ? open()
            : throw new UserException($"{Path}: this format must be a file that is not empty, given as NAME=FILE.");

    private RecordSource OpenText(PeekedStream stream)
    {
        string lines = Encoding.Latin1.GetString(stream.Start.Span).Replace("\0", "");
        string start = string.Concat(lines.Where(c => c is > ' ' and < '\u007F'));
        bool isTable = Extension is ".csv" or ".tsv";
        bool isLines = LineFormats.Contains(Extension);
        bool isDocument = Extension is ".json" or ".geojson" or ".topojson";
        var text = Decode(stream);
        if (Layer is null || isLines || isDocument || (!isTable && start is ['{' or '[', ..] && Extension != ".nmea"))
        {
            bool isFeedOfLines = !isDocument && IsFeed && start is not ['[', '{', ..] && !start.Contains("\"features\"");
            return new JsonSource(this, text, lineByLine: (isLines && start is not ['[', ..]) || isFeedOfLines);
        }
        if (!isTable && start is ['<', ..])
            return new XmlSource(this, text);
        return Extension == ".nmea" || NmeaSource.Starts(lines) ? new NmeaSource(this, text) : new CsvSource(this, text);
    }
}
