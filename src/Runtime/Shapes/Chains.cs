using NetTopologySuite.Geometries;

namespace TopologyDsl.Shapes;

/// <summary>A geometry's points, lines and rings as runs of coordinates.</summary>
internal static class Chains
{
    /// <summary>Its lines and rings.</summary>
    public static IEnumerable<Coordinate[]> Of(Geometry geometry) =>
        geometry switch
        {
            { IsEmpty: true } => [],
            LineString line => [line.Coordinates],
            Polygon polygon => ShapeParts.RingsOf(polygon).Select(ring => ring.Coordinates),
            GeometryCollection collection => collection.Geometries.SelectMany(Of),
            _ => [],
        };

    /// <summary>A copy in which each point, line and ring has been through a function, which must leave rings closed.</summary>
    public static Geometry Map(Geometry geometry, Func<Coordinate[], Coordinate[]> change)
    {
        var factory = ShapeParts.Factory;
        return geometry switch
        {
            { IsEmpty: true } => geometry,
            Point point => factory.CreatePoint(change([point.Coordinate])[0]),
            LineString line => factory.CreateLineString(change(line.Coordinates)),
            Polygon polygon => factory.CreatePolygon(Ring(polygon.Shell), Array.ConvertAll(polygon.Holes, Ring)),
            MultiPolygon polygons => factory.CreateMultiPolygon([.. Members(polygons).Cast<Polygon>()]),
            MultiLineString lines => factory.CreateMultiLineString([.. Members(lines).Cast<LineString>()]),
            MultiPoint points => factory.CreateMultiPoint([.. Members(points).Cast<Point>()]),
            _ => factory.CreateGeometryCollection([.. Members((GeometryCollection)geometry)]),
        };

        LinearRing Ring(LinearRing ring) => factory.CreateLinearRing(change(ring.Coordinates));

        IEnumerable<Geometry> Members(GeometryCollection collection) => collection.Geometries.Select(member => Map(member, change));
    }

    /// <summary>A chain that stays in one place is left as it is.</summary>
    public static Coordinate[] WithoutRepeats(Coordinate[] chain) =>
        ShapeParts.HasLength(chain) ? CoordinateArrays.RemoveRepeatedPoints(chain) : chain;

    public static Vertex ToVertex(this Coordinate coordinate) => new(coordinate.X, coordinate.Y);

    public static Coordinate ToCoordinate(this Vertex vertex) => new(vertex.X, vertex.Y);
}
