using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;

namespace TopologyDsl.Tests;

internal static class Wkt
{
    public static GeometryFactory Factory { get; } = new();

    public static Geometry Read(string text) => new WKTReader().Read(text);

    public static Geometry Box(double minX, double minY, double maxX, double maxY) =>
        Factory.ToGeometry(new Envelope(minX, maxX, minY, maxY));

    public static Polygon Circle(double x, double y, double radius, int vertices) =>
        Factory.CreatePolygon([
            .. Enumerable
                .Range(0, vertices + 1)
                .Select(i => Math.Tau * (i % vertices) / vertices)
                .Select(angle => new Coordinate(x + radius * Math.Cos(angle), y + radius * Math.Sin(angle))),
        ]);

    /// <summary>The narrowest kind of layer that takes the geometry, and so the most specialised kernel.</summary>
    public static ShapeKind KindOf(Geometry geometry) =>
        geometry switch
        {
            Point => ShapeKind.Point,
            MultiPoint => ShapeKind.MultiPoint,
            LineString or MultiLineString => ShapeKind.Line,
            Polygon or MultiPolygon => ShapeKind.Polygon,
            _ => ShapeKind.Geometry,
        };

    public static Figure Figure(
        Geometry geometry,
        Space space = Space.Planar,
        ShapeKind? kind = null,
        double? floor = null,
        double? ceiling = null
    ) => FigureFactory.Create(geometry, floor, ceiling, kind ?? KindOf(geometry), space, strict: false);

    public static Figure OnGlobe(string text) => Figure(Read(text), Space.Geographic);
}
