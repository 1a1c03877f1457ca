using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace TopologyDsl.Shapes;

/// <summary>WKB that does not depend on the process-wide settings of NetTopologySuite, which any library may change.</summary>
internal static class Wkb
{
    public static byte[] Write(Geometry geometry, ShapeKind kind) =>
        new WKBWriter(ByteOrder.LittleEndian, handleSRID: false, emitZ: kind == ShapeKind.Line3D).Write(geometry);

    public static Geometry Read(byte[] bytes) => new WKBReader(ShapeParts.Services).Read(bytes);
}
