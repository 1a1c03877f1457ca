using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>A Shapefile, with its .dbf, and its .shx, .prj and .cpg if it has them.</summary>
internal sealed class ShapefileSource : RecordSource
{
    private const int LongestText = 1 << 20;

    private readonly List<Stream> _open = [];
    private readonly string _shp;
    private readonly DbfTable _table;
    private int _number;

    public ShapefileSource(SourceFile file)
        : base(file.Path)
    {
        _shp = file.Content.Path;
        string dbf = PartOf(".dbf")
            ?? throw Unreadable("its .dbf file, which holds the attributes, is missing. Keep a Shapefile's parts together.");
        CoordinateSystem = TextOf(".prj", file);
        var encoding = TextOf(".cpg", file) is { } codePage
            ? TextInput.EncodingNamed(codePage)
                ?? file.Options.Encoding
                ?? throw Unreadable($"its .cpg names the unknown encoding '{codePage}'. Give its --encoding.")
            : file.Options.Encoding;
        try
        {
            Shapes = new(Open(_shp), PartOf(".shx") is { } shx ? File.ReadAllBytes(shx) : []);
            _table = new(Open(dbf), encoding, file.DefaultEncoding);
            if (Shapes.Count != _table.Count)
            {
                throw new InvalidDataException(
                    $"it has {Counts.Of(Shapes.Count, "shape")}, but its .dbf has {Counts.Of(_table.Count, "row")}. "
                        + "Its parts are damaged or do not belong together."
                );
            }
        }
        catch (InvalidDataException fault)
        {
            Dispose();
            throw Unreadable(fault.Message);
        }

        if (!Shapes.IsIndexed)
        {
            file.Warn(
                "its .shx is missing or cut short, so the shapes are taken in the order of the .shp. "
                    + "That is wrong if it was edited in place."
            );
        }

        Columns.AddRange(_table.Names);
    }

    public ShapeRecords Shapes { get; }

    public override RecordPlace Place => new("feature", _number);

    public override double? Progress => (double)_number / Math.Max(1, Shapes.Count);

    public override Cell this[int column] => Cell.Of(_table[column]);

    public override bool MoveNext()
    {
        while (_number < Shapes.Count)
        {
            _number++;
            _table.ReadRow();
            if (!_table.IsDeleted)
                return true;
        }
        return false;
    }

    public override Geometry? ReadGeometry() =>
        Geometries.Guarded("Shapefile geometry", () => ShapeDecoder.Decode(Shapes.Read(_number - 1)) ?? Point.Empty)
            is { IsEmpty: false } geometry
            ? geometry
            : null;

    /// <summary>The file beside the .shp that has this extension, in any letter case.</summary>
    public string? PartOf(string extension)
    {
        string path = System.IO.Path.GetFullPath(System.IO.Path.ChangeExtension(_shp, extension));
        return File.Exists(path)
            ? path
            : Directory
                .EnumerateFiles(System.IO.Path.GetDirectoryName(path)!)
                .Where(other => other.Equals(path, StringComparison.OrdinalIgnoreCase))
                .Min();
    }

    public override void Dispose()
    {
        _open.ForEach(stream => stream.Dispose());
        base.Dispose();
    }

    private BufferedStream Open(string path)
    {
        var stream = new BufferedStream(Files.Open(path), 1 << 16);
        _open.Add(stream);
        return stream;
    }

    private string? TextOf(string extension, SourceFile file)
    {
        if (PartOf(extension) is not { } path)
            return null;
        if (new FileInfo(path).Length > LongestText)
            throw Unreadable($"its {extension} is larger than such a file can be.");

        using var text = TextInput.Open(Files.Open(path), encoding: null, onGuess: () => { }, file.Terminal.Interruption);
        return text.ReadToEnd().Trim() is { Length: > 0 } content ? content : null;
    }
}
