using System.Text;

namespace TopologyDsl.Cli;

/// <summary>
/// A layer file or a feed, opened with the reader for its format. The first bytes decide the format, and the name only helps.
/// </summary>
internal sealed class InputFile(string path, LayerView? layer, bool isFeed, Space space, ReadOptions options, Terminal terminal)
    : SourceFile(path, layer, isFeed, space, options, terminal),
        IDisposable
{
    private static readonly string[] LineFormats = [".jsonl", ".ndjson", ".geojsonl", ".geojsons", ".geojsonseq"];

    private RecordSource? _source;
    private bool _isSeekable;

    /// <summary>Opened on first use, since opening a pipe waits for its first bytes.</summary>
    public RecordSource Source => _source ??= Open();

    /// <summary>Whether it is a pipe or a terminal, which can be read only once and may keep its reader waiting.</summary>
    public bool IsLive => Path == "-" || !Files.CanReadTwice(Path);

    public double? Progress => _source?.Progress;

    public override RecordSource? Reopen() => _isSeekable ? Open() : null;

    public void Dispose() => _source?.Dispose();

    private RecordSource Open()
    {
        var raw = Path == "-" ? Terminal.Input : Files.Open(Path);
        _isSeekable = Path != "-" && raw.CanSeek;
        var stream = new PeekedStream(raw, Terminal.Interruption);
        Func<RecordSource>? openBinary = stream.Start.Span switch
        {
            [0, 0, 0x27, 0x0A, ..] => () => new ShapefileSource(this, Path),
            [(byte)'P', (byte)'K', 3 or 5, ..] => () => Archive.Open(this),
            var start when start.StartsWith("SQLite format 3"u8) => () => new GeoPackageSource(this),
            _ when System.IO.Path.GetExtension(Path).ToLowerInvariant() is ".shp" or ".zip" or ".kmz" or ".gpkg" or ".dbf" or ".shx" =>
                () => throw new UserException($"{Path} is not a Shapefile (.shp), zip or GeoPackage, or its start is damaged."),
            _ => null,
        };
        if (openBinary is null)
        {
            return OpenText(
                stream.Start.Span is [0x1F, 0x8B, ..]
                    ? throw new UserException($"{Path} is compressed. Unpack it, or pipe it through zcat.")
                    : stream
            );
        }

        stream.Dispose();
        return _isSeekable && Layer is not null
            ? openBinary()
            : throw new UserException($"{Path}: this format must be a file, given as NAME=FILE.");
    }

    private RecordSource OpenText(PeekedStream stream)
    {
        string start = string.Concat(Encoding.Latin1.GetString(stream.Start.Span).Where(c => c is > ' ' and < '\u007F'));
        string extension = System.IO.Path.GetExtension(Path).ToLowerInvariant();
        bool isTable = extension is ".csv" or ".tsv",
            isLines = LineFormats.Contains(extension);
        var text = Decode(stream);
        if (Layer is null || isLines || extension is ".json" or ".geojson" || (!isTable && start is ['{' or '[', ..]))
        {
            return new JsonSource(
                Path,
                text,
                lineByLine: isLines || (extension is not (".json" or ".geojson") && IsFeed && !start.Contains("\"features\""))
            );
        }

        if (!isTable && start is ['<', ..])
            return XmlSource.Open(this, text);
        return new CsvSource(this, text);
    }
}
