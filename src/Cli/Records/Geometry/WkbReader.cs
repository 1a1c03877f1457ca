using System.Buffers.Binary;
using System.Runtime.InteropServices;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Implementation;

namespace TopologyDsl.Cli;

/// <summary>
/// Reads WKB in its ISO and PostGIS forms. Unlike the library it takes curves, and believes no count that the bytes cannot hold.
/// </summary>
internal ref struct WkbReader(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> _rest = bytes;
    private bool _isLittleEndian;

    public static Geometry Read(ReadOnlySpan<byte> bytes) => new WkbReader(bytes).ReadGeometry(depth: 0);

    private Geometry ReadGeometry(int depth)
    {
        if (depth > Geometries.MostNesting)
            throw new FormatException($"It is nested more than {Geometries.MostNesting} deep.");

        _isLittleEndian = Take(1)[0] switch
        {
            0 => false,
            1 => true,
            _ => throw new FormatException("It has no byte order."),
        };
        uint code = ReadInteger();
        uint type = code & 0x0FFFFFFF;
        bool hasZ = (code & 0x80000000) != 0 || type / 1000 is 1 or 3;
        bool hasM = (code & 0x40000000) != 0 || type / 1000 is 2 or 3;
        int srid = (code & 0x20000000) != 0 ? (int)ReadInteger() : 0;
        var factory = Geometries.Factory;

        Geometry geometry = (type % 1000) switch
        {
            1 => ReadPoints(1, hasZ, hasM) is var point && double.IsNaN(point.GetX(0)) ? factory.CreatePoint() : factory.CreatePoint(point),
            2 => factory.CreateLineString(ReadPoints(ReadCount(), hasZ, hasM)),
            3 or 17 => ReadPolygon(hasZ, hasM),
            4 => factory.CreateMultiPoint([.. ReadMembers(depth).Cast<Point>()]),
            5 or 11 => factory.CreateMultiLineString([.. ReadMembers(depth).Cast<LineString>()]),
            6 or 12 or 15 or 16 => factory.CreateMultiPolygon([.. ReadMembers(depth).Cast<Polygon>()]),
            7 => factory.CreateGeometryCollection(ReadMembers(depth)),
            8 => Arcs.Through(ReadPoints(ReadCount(), hasZ, hasM).ToCoordinateArray()),
            9 => Arcs.Joined(ReadMembers(depth)),
            10 => Arcs.Enclosed(ReadMembers(depth)),
            _ => throw new FormatException($"There is no geometry type {type}."),
        };
        return Geometries.InSystem(geometry, srid);
    }

    private Geometry[] ReadMembers(int depth)
    {
        int count = ReadCount();
        List<Geometry> members = [];
        while (members.Count < count)
            members.Add(ReadGeometry(depth + 1));
        return [.. members];
    }

    private Polygon ReadPolygon(bool hasZ, bool hasM)
    {
        var rings = new LinearRing[ReadCount()];
        for (int i = 0; i < rings.Length; i++)
            rings[i] = Geometries.Factory.CreateLinearRing(ReadPoints(ReadCount(), hasZ, hasM));
        return rings.Length == 0 ? Geometries.Factory.CreatePolygon() : Geometries.Factory.CreatePolygon(rings[0], rings[1..]);
    }

    private PackedDoubleCoordinateSequence ReadPoints(int count, bool hasZ, bool hasM)
    {
        int measures = hasM ? 1 : 0;
        int dimension = (hasZ ? 3 : 2) + measures;
        double[] ordinates = MemoryMarshal.Cast<byte, double>(Take((long)count * dimension * sizeof(double))).ToArray();
        if (_isLittleEndian != BitConverter.IsLittleEndian)
        {
            var bits = MemoryMarshal.Cast<double, long>(ordinates.AsSpan());
            BinaryPrimitives.ReverseEndianness(bits, bits);
        }
        return new(ordinates, dimension, measures);
    }

    private int ReadCount() => ReadInteger() is var count && count <= _rest.Length / sizeof(int) ? (int)count : throw CutShort();

    private uint ReadInteger() =>
        _isLittleEndian ? BinaryPrimitives.ReadUInt32LittleEndian(Take(4)) : BinaryPrimitives.ReadUInt32BigEndian(Take(4));

    private ReadOnlySpan<byte> Take(long length)
    {
        var taken = length <= _rest.Length ? _rest[..(int)length] : throw CutShort();
        _rest = _rest[taken.Length..];
        return taken;
    }

    private static FormatException CutShort() => new("It is cut short.");
}
