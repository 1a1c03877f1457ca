using NetTopologySuite;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Shapes;

/// <summary>A geometry's non-empty parts by dimension, in the engine's own copy and at full precision.</summary>
internal sealed class ShapeParts
{
    /// <summary>Our own, since any library in the process may change the shared ones.</summary>
    public static NtsGeometryServices Services { get; } = new(new PrecisionModel());

    public static GeometryFactory Factory { get; } = Services.CreateGeometryFactory(srid: 0);

    public static Point PointAt(double x, double y) => Factory.CreatePoint(new Coordinate(x, y));

    public List<Coordinate> Points { get; } = [];

    public List<Coordinate[]> Lines { get; } = [];

    /// <summary>Polygons and multi-polygons. Only a collection has more than one, and those may overlap.</summary>
    public List<Geometry> Areas { get; } = [];

    /// <summary>Where a line that was given as a ring meets itself, which only a ring may not.</summary>
    public NetTopologySuite.Operation.Valid.TopologyValidationError? RingFault { get; set; }

    public static IEnumerable<Polygon> PolygonsOf(Geometry geometry) =>
        geometry switch
        {
            Polygon { IsEmpty: false } polygon => [polygon],
            GeometryCollection collection => collection.Geometries.SelectMany(PolygonsOf),
            _ => [],
        };

    public static IEnumerable<LineString> RingsOf(Polygon polygon) =>
        polygon.InteriorRings.Prepend(polygon.ExteriorRing).Where(ring => !ring.IsEmpty);

    public static Geometry Combine(IEnumerable<Polygon> polygons)
    {
        Polygon[] all = [.. polygons];
        return all.Length == 1 ? all[0] : Factory.CreateMultiPolygon(all);
    }

    /// <summary>Seen from above, a line that stays in one place is a point.</summary>
    public static bool HasLength(Coordinate[] line)
    {
        foreach (var coordinate in line)
        {
            if (!coordinate.Equals2D(line[0]))
                return true;
        }

        return false;
    }

    /// <summary>The simplest geometry that holds all of these.</summary>
    public static Geometry Collect(Geometry[] all) =>
        all.Length == 1 ? all[0]
        : all.Any(part => part is IPolygonal) ? Factory.CreateGeometryCollection(all)
        : Factory.BuildGeometry(all);

    public Geometry ToGeometry() =>
        Collect([
            .. Areas,
            .. Lines.Select(Geometry (line) => HasLength(line) ? Factory.CreateLineString(line) : Factory.CreatePoint(line[0])),
            .. Points.Select(Factory.CreatePoint),
        ]);
}
