using NetTopologySuite.Algorithm;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Polygonize;

namespace TopologyDsl.Tests.Oracle;

/// <summary>
/// The DE-9IM matrix by its definition, for collections, tangled lines and unusual boundary rules, where neither of NetTopologySuite's
/// relate
/// algorithms can be trusted. It cuts the plane into nodes, edges and faces, and asks where one point of each lies.
/// </summary>
internal static class SlowMatrix
{
    /// <summary>Far above rounding, and far below any real gap between shapes on the test grid.</summary>
    private const double Near = 1e-11;

    public static IntersectionMatrix Relate(Geometry a, Geometry b, IBoundaryNodeRule rule)
    {
        Func<Coordinate, Location> inA = Locator(a, rule),
            inB = Locator(b, rule);
        Geometry[] lines = [.. new[] { a, b }.SelectMany(LinearComponentExtracter.GetLines).Where(line => !line.IsEmpty)];
        var noded =
            lines.Length == 0
                ? LineString.Empty
                : OverlayNGRobust.Overlay(
                    Wkt.Factory.BuildGeometry(
                        lines.Select(line =>
                            Wkt.Factory.CreateLineString([.. line.Coordinates.Select(vertex => new Coordinate(vertex.X, vertex.Y))])
                        )
                    ),
                    Point.Empty,
                    NetTopologySuite.Operation.Overlay.SpatialFunction.Union
                );
        noded = lines.Length == 0 ? noded : OverlayNGRobust.Overlay(noded, noded, NetTopologySuite.Operation.Overlay.SpatialFunction.Union);
        var faces = new Polygonizer();
        faces.Add(noded);

        var matrix = new IntersectionMatrix("FFFFFFFF2");
        foreach (var node in a.Coordinates.Concat(b.Coordinates).Concat(noded.Coordinates))
            matrix.SetAtLeast(inA(node), inB(node), Dimension.Point);
        foreach (
            var edge in LinearComponentExtracter
                .GetLines(noded)
                .SelectMany(line => line.Coordinates.Zip(line.Coordinates.Skip(1), (from, to) => new LineSegment(from, to)))
        )
        {
            matrix.SetAtLeast(
                inA(edge.PointAlong(0.4142)),
                inB(edge.PointAlong(0.4142)),
                edge.Length > Near ? Dimension.Curve : Dimension.Point
            );
        }

        foreach (var face in faces.GetPolygons())
            matrix.SetAtLeast(InArea(a, face.InteriorPoint.Coordinate), InArea(b, face.InteriorPoint.Coordinate), Dimension.Surface);
        return matrix;

        static Location InArea(Geometry geometry, Coordinate point) =>
            SimplePointInAreaLocator.Locate(point, geometry) == Location.Exterior ? Location.Exterior : Location.Interior;
    }

    private static Func<Coordinate, Location> Locator(Geometry geometry, IBoundaryNodeRule rule)
    {
        var area = OverlayNGRobust.Union(Wkt.Factory.BuildGeometry([.. PolygonExtracter.GetPolygons(geometry), Polygon.Empty]));
        var outline = area.IsEmpty ? area : area.Boundary;
        Geometry[] lines = [.. LineStringExtracter.GetLines(geometry).Where(line => !line.IsEmpty)],
            points = [.. PointExtracter.GetPoints(geometry)];
        return place =>
        {
            var point = Wkt.Factory.CreatePoint(place);
            if (IsOn(outline))
                return Location.Boundary;
            if (IsOn(area))
                return Location.Interior;
            int ends = lines
                .SelectMany(line => new[] { line.Coordinates[0], line.Coordinates[^1] })
                .Count(end => end.Distance(place) < Near);
            return ends > 0 && rule.IsInBoundary(ends) ? Location.Boundary
                : lines.Concat(points).Any(IsOn) ? Location.Interior
                : Location.Exterior;

            bool IsOn(Geometry part) => !part.IsEmpty && part.Distance(point) < Near;
        };
    }
}
