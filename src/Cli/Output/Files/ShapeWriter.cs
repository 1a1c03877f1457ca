using System.Buffers.Binary;
using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>Writes a .shp and its .shx. They are whole once it is disposed.</summary>
internal sealed class ShapeWriter : IDisposable
{
    private readonly BinaryWriter _shapes;
    private readonly BinaryWriter _index;
    private readonly int _type;
    private readonly Envelope _extent = new();
    private int _count;

    public ShapeWriter(string path, int type)
    {
        _type = type;
        _shapes = new(File.Create(path));
        _index = new(File.Create(Path.ChangeExtension(path, ".shx")));
        _shapes.Write(new byte[ShapeRecords.HeaderLength]);
        _index.Write(new byte[ShapeRecords.HeaderLength]);
    }

    private int Kind => _type % ShapeDecoder.WithHeights;

    private bool HasHeights => _type / ShapeDecoder.WithHeights == 1;

    /// <param name="parts">Points, lines or polygons, as the file's type is. With none it is a null shape.</param>
    public void Add(Geometry[] parts)
    {
        using var content = new MemoryStream();
        using var writer = new BinaryWriter(content);
        writer.Write(parts.Length == 0 ? 0 : _type);
        var box = Geometries.Factory.BuildGeometry(parts).EnvelopeInternal;
        if (parts.Length > 0)
            Encode(writer, [.. parts.SelectMany(ChainsOf)], box);
        Add(content.ToArray(), box);
    }

    /// <summary>A record as another file has it.</summary>
    public void Add(byte[] content, Envelope? box)
    {
        if (_shapes.BaseStream.Position + content.Length > uint.MaxValue)
            throw new UserException("A Shapefile cannot be larger than 4 GB. Write a GeoPackage.");

        WriteBigEndian(_index, _shapes.BaseStream.Position / 2);
        WriteBigEndian(_index, content.Length / 2);
        WriteBigEndian(_shapes, ++_count);
        WriteBigEndian(_shapes, content.Length / 2);
        _shapes.Write(content);
        _extent.ExpandToInclude(box ?? new());
    }

    public void Dispose()
    {
        using (_shapes)
        using (_index)
        {
            WriteHeader(_shapes);
            WriteHeader(_index);
        }
    }

    private static void WriteBigEndian(BinaryWriter writer, long value) => writer.Write(BinaryPrimitives.ReverseEndianness((int)value));

    private static void WriteBox(BinaryWriter writer, Envelope box) =>
        Array.ForEach(box.IsNull ? new double[4] : [box.MinX, box.MinY, box.MaxX, box.MaxY], writer.Write);

    /// <summary>Shells run clockwise, and holes the other way.</summary>
    private static IEnumerable<Coordinate[]> ChainsOf(Geometry part) =>
        part is Polygon polygon
            ? polygon
                .Holes.Prepend(polygon.Shell)
                .Select(
                    (ring, i) => Area.OfRingSigned(ring.CoordinateSequence) >= 0 == (i == 0) ? ring.Coordinates : ring.Reverse().Coordinates
                )
            : [part.Coordinates];

    private void Encode(BinaryWriter writer, Coordinate[][] chains, Envelope box)
    {
        Coordinate[] points = [.. chains.SelectMany(chain => chain)];
        if (Kind != ShapeDecoder.Point)
            WriteLayout(writer, chains, box);
        foreach (var point in points)
        {
            writer.Write(point.X);
            writer.Write(point.Y);
        }
        if (!HasHeights)
            return;

        double[] heights = Array.ConvertAll(points, point => double.IsNaN(point.Z) ? 0 : point.Z);
        Array.ForEach(Kind == ShapeDecoder.Point ? heights : [heights.Min(), heights.Max(), .. heights], writer.Write);
    }

    private void WriteLayout(BinaryWriter writer, Coordinate[][] chains, Envelope box)
    {
        WriteBox(writer, box);
        int count = chains.Sum(chain => chain.Length);
        if (Kind == ShapeDecoder.MultiPoint)
        {
            writer.Write(count);
            return;
        }

        writer.Write(chains.Length);
        writer.Write(count);
        int start = 0;
        foreach (var chain in chains)
        {
            writer.Write(start);
            start += chain.Length;
        }
    }

    private void WriteHeader(BinaryWriter writer)
    {
        const int FileCode = 9994;
        const int Version = 1000;
        writer.Seek(0, SeekOrigin.Begin);
        WriteBigEndian(writer, FileCode);
        writer.Write(new byte[20]);
        WriteBigEndian(writer, writer.BaseStream.Length / 2);
        writer.Write(Version);
        writer.Write(_type);
        WriteBox(writer, _extent);
    }
}
