using System.Buffers.Binary;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Esri;
using NetTopologySuite.IO.Esri.Shapefiles.Readers;

namespace TopologyDsl.Cli;

/// <summary>A Shapefile, with its .dbf, and its .prj and .cpg if it has them.</summary>
internal sealed class ShapefileSource : RecordSource
{
    private readonly ShapefileReader _reader;
    private readonly DirectoryInfo? _unpacked;
    private int _number;

    /// <param name="file">The file that the user named.</param>
    /// <param name="shp">Where the .shp is.</param>
    /// <param name="unpacked">A temporary folder to delete when done.</param>
    public ShapefileSource(SourceFile file, string shp, DirectoryInfo? unpacked = null)
        : base(file.Path)
    {
        _unpacked = unpacked;
        string dbf = Sibling(shp, ".dbf")
            ?? throw Unreadable("its .dbf file, which holds the attributes, is missing. Keep a Shapefile's parts together.");
        CheckLengths(shp, dbf);
        CoordinateSystem = Sibling(shp, ".prj") is { } prj ? File.ReadAllText(prj) : null;
        string? codePage = Sibling(shp, ".cpg") is { } cpg ? File.ReadAllText(cpg).Trim() : null;
        var options = new ShapefileReaderOptions
        {
            Factory = Geometries.Factory,
            GeometryBuilderMode = GeometryBuilderMode.IgnoreInvalidShapes,
            Encoding = codePage is null or ""
                ? file.DefaultEncoding
                : TextInput.EncodingNamed(codePage)
                    ?? file.Options.Encoding
                    ?? throw Unreadable($"its .cpg names the unknown encoding '{codePage}'. Give its --encoding."),
        };
        _reader = Guarded(() => Shapefile.OpenRead(File.OpenRead(shp), File.OpenRead(dbf), options));
        Columns.AddRange(_reader.Fields.Select(column => column.Name));
    }

    public override RecordPlace Place => new("feature", _number);

    public override double? Progress => (double)_number / Math.Max(1, _reader.RecordCount);

    public override Cell this[int column] => Cell.Of(_reader.Fields[column].Value);

    public override bool MoveNext()
    {
        _number++;
        return Guarded(_reader.Read);
    }

    public override Geometry? ReadGeometry() => _reader.Geometry is { IsEmpty: false } geometry ? geometry : null;

    public override void Dispose()
    {
        _reader.Dispose();
        _unpacked?.Delete(recursive: true);
        base.Dispose();
    }

    private static string? Sibling(string shp, string extension) =>
        Array.Find(
            [System.IO.Path.ChangeExtension(shp, extension), System.IO.Path.ChangeExtension(shp, extension.ToUpperInvariant())],
            File.Exists
        );

    /// <summary>The library stops quietly where a file does, so the headers are checked against the real lengths first.</summary>
    private void CheckLengths(string shp, string dbf)
    {
        Span<byte> header = stackalloc byte[32];
        using var shapes = File.OpenRead(shp);
        if (shapes.Read(header) < 32 || BinaryPrimitives.ReadUInt32BigEndian(header[24..]) * 2L > shapes.Length)
            throw Unreadable("the .shp file is cut short.");

        using var table = File.OpenRead(dbf);
        if (
            table.Read(header) < 32
            || BinaryPrimitives.ReadUInt16LittleEndian(header[8..])
                + (long)BinaryPrimitives.ReadUInt32LittleEndian(header[4..]) * BinaryPrimitives.ReadUInt16LittleEndian(header[10..])
                > table.Length
        )
        {
            throw Unreadable("the .dbf file is cut short.");
        }
    }

    private T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception fault) when (fault is not UserException)
        {
            throw new UserException($"{Path}{(_number > 0 ? $", {Place}" : "")}: the Shapefile is damaged. {fault.Message}");
        }
    }
}
