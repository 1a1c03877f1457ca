using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>A geometry as a GeoPackage stores it: a short header, perhaps a box, and WKB.</summary>
internal static class GeoPackageBlob
{
    private const int HeaderLength = 8;
    private const byte LittleEndian = 1;
    private const byte WithBox = 2;
    private const byte Empty = 16;

    public static Geometry Read(byte[] blob)
    {
        if (blob is not [(byte)'G', (byte)'P', _, var flags, _, _, _, _, ..])
            throw new BadRecordException("its geometry does not start as a GeoPackage's does");

        int boxNumbers = ((flags >> 1) & 7) switch
        {
            0 => 0,
            1 => 4,
            2 or 3 => 6,
            _ => 8,
        };
        return (flags & Empty) != 0 ? Point.Empty : Geometries.FromWkb(blob, HeaderLength + sizeof(double) * boxNumbers);
    }

    public static byte[] Write(Geometry geometry, int system)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write("GP\0"u8);
        writer.Write((byte)(LittleEndian | (geometry.IsEmpty ? Empty : WithBox)));
        writer.Write(system);
        if (!geometry.IsEmpty)
        {
            var box = geometry.EnvelopeInternal;
            Array.ForEach([box.MinX, box.MaxX, box.MinY, box.MaxY], writer.Write);
        }
        writer.Write(Geometries.ToWkb(geometry));
        return bytes.ToArray();
    }
}
