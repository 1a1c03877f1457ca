using System.Runtime.InteropServices;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Implementation;

namespace TopologyDsl.Cli;

/// <summary>Makes the geometry of one .shp record.</summary>
internal static class ShapeDecoder
{
    public const int Point = 1;
    public const int Line = 3;
    public const int Polygon = 5;
    public const int MultiPoint = 8;

    /// <summary>Added to a type that has heights. Twice as much is added to one that has only measures.</summary>
    public const int WithHeights = 10;

    private const int MultiPatch = 31;
    private const int AfterBox = 36;

    /// <returns>Null for a null shape.</returns>
    public static Geometry? Decode(ReadOnlySpan<byte> record)
    {
        int type = IntegerAt(record, 0);
        if (type == 0)
            return null;

        bool hasHeights = type / WithHeights is 1 or 3;
        var factory = Geometries.Factory;
        switch (type is > 0 and < 30 ? type % WithHeights : type)
        {
            case Point:
                var place = Numbers(record, 4, hasHeights ? 3 : 2);
                return double.IsNaN(place[0]) || place[0] < -1e38 ? null : factory.CreatePoint(Sequence(place[..2], place[2..]));
            case MultiPoint:
                return factory.CreateMultiPoint(ReadParts(record, [0], IntegerAt(record, AfterBox), AfterBox + 4, hasHeights)[0]);
            case Line:
                LineString[] lines =
                [
                    .. ReadParts(record, hasHeights, listsOfParts: 1).Where(part => part.Count > 0).Select(factory.CreateLineString),
                ];
                return lines is [var only] ? only : factory.CreateMultiLineString(lines);
            case Polygon:
                return LooseRings.Assemble(ReadParts(record, hasHeights, listsOfParts: 1));
            case MultiPatch:
                int count = IntegerAt(record, AfterBox);
                return Integers(record, AfterBox + 8 + 4L * count, count).ContainsAny(0, 1)
                    ? throw new FormatException("A MultiPatch of triangles is a surface in 3D; export its footprint.")
                    : LooseRings.Assemble(ReadParts(record, hasHeights, listsOfParts: 2));
            default:
                throw new FormatException($"There is no shape type {type}.");
        }
    }

    private static CoordinateSequence[] ReadParts(ReadOnlySpan<byte> record, bool hasHeights, int listsOfParts)
    {
        var starts = Integers(record, AfterBox + 8, IntegerAt(record, AfterBox));
        return ReadParts(record, starts, IntegerAt(record, AfterBox + 4), AfterBox + 8 + 4L * listsOfParts * starts.Length, hasHeights);
    }

    private static CoordinateSequence[] ReadParts(
        ReadOnlySpan<byte> record,
        ReadOnlySpan<int> starts,
        int count,
        long offset,
        bool hasHeights
    )
    {
        var places = Numbers(record, offset, 2L * count);
        var heights = hasHeights && count > 0 ? Numbers(record, offset + 16L * count + 16, count) : [];
        var parts = new CoordinateSequence[starts.Length];
        for (int i = 0; i < parts.Length; i++)
        {
            int start = starts[i];
            int end = i + 1 < parts.Length ? starts[i + 1] : count;
            if (start < 0 || start > end || end > count)
                throw new FormatException("Its parts are out of order.");
            parts[i] = Sequence(places[(2 * start)..(2 * end)], heights.IsEmpty ? [] : heights[start..end]);
        }
        return parts;
    }

    private static PackedDoubleCoordinateSequence Sequence(ReadOnlySpan<double> places, ReadOnlySpan<double> heights)
    {
        if (heights.IsEmpty)
            return new(places.ToArray(), dimension: 2, measures: 0);

        double[] ordinates = new double[3 * heights.Length];
        for (int i = 0; i < heights.Length; i++)
        {
            places.Slice(2 * i, 2).CopyTo(ordinates.AsSpan(3 * i));
            ordinates[3 * i + 2] = heights[i];
        }
        return new(ordinates, dimension: 3, measures: 0);
    }

    private static int IntegerAt(ReadOnlySpan<byte> record, int offset) => Integers(record, offset, 1)[0];

    private static ReadOnlySpan<int> Integers(ReadOnlySpan<byte> record, long offset, long count) =>
        MemoryMarshal.Cast<byte, int>(Slice(record, offset, count * sizeof(int)));

    private static ReadOnlySpan<double> Numbers(ReadOnlySpan<byte> record, long offset, long count) =>
        MemoryMarshal.Cast<byte, double>(Slice(record, offset, count * sizeof(double)));

    private static ReadOnlySpan<byte> Slice(ReadOnlySpan<byte> record, long offset, long length) =>
        offset >= 0 && length >= 0 && offset + length <= record.Length
            ? record.Slice((int)offset, (int)length)
            : throw new FormatException("It counts more points or parts than it holds.");
}
