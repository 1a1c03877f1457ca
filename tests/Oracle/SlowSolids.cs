using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Oracle;

/// <summary>Decides 3D rules by sampling and searching along edges, which shares nothing with the product's exact tests.</summary>
internal sealed class SlowSolids(Body a, Body b)
{
    private const double Near = 1e-7;

    private double? _distance;

    public double Distance => _distance ??= Between(a, b);

    public bool Holds(Relation relation, double? length) =>
        a.Geometry.IsEmpty || b.Geometry.IsEmpty
            ? relation == Relation.Disjoint
            : relation switch
            {
                Relation.WithinDistance => Distance <= length + Near,
                Relation.Intersects => Distance < Near,
                Relation.Disjoint => Distance >= Near,
                _ when Distance >= Near => false,
                Relation.Covers => Covers(a, b),
                Relation.CoveredBy => Covers(b, a),
                Relation.Contains => Covers(a, b) && ReachesInterior(a, b),
                _ => Covers(b, a) && ReachesInterior(b, a),
            };

    private static double Between(Body a, Body b)
    {
        if (a.Geometry is IPolygonal)
        {
            return b.Geometry is IPolygonal
                ? double.Hypot(a.Geometry.Distance(b.Geometry), Gap(a.Floor, a.Ceiling, b.Floor, b.Ceiling))
                : Between(b, a);
        }

        // The distance to each convex piece has one dip along an edge, which a ternary search finds.
        return Edges(a)
            .Min(edge =>
                ConvexPieces(b)
                    .Min(distanceTo =>
                    {
                        var (low, high) = (0.0, 1.0);
                        for (int round = 0; round < 60 && !edge.From.Equals3D(edge.To); round++)
                        {
                            double left = (2 * low + high) / 3,
                                right = (low + 2 * high) / 3;
                            (low, high) = distanceTo(Along(edge, left)) <= distanceTo(Along(edge, right)) ? (low, right) : (left, high);
                        }

                        return distanceTo(Along(edge, low));
                    })
            );
    }

    private static IEnumerable<Func<Coordinate, double>> ConvexPieces(Body body)
    {
        if (body.Geometry is not IPolygonal)
            return Edges(body).Select(edge => (Func<Coordinate, double>)(point => CGAlgorithms3D(point, edge)));
        var triangles = (GeometryCollection)NetTopologySuite.Triangulate.Polygon.PolygonTriangulator.Triangulate(body.Geometry);
        return triangles
            .Geometries.Select(triangle => triangle.Coordinates)
            .Select(corners =>
                (Func<Coordinate, double>)(
                    point =>
                        double.Hypot(
                            PointLocation.IsInRing(point, corners) ? 0 : DistanceComputer.PointToSegmentString(point, corners),
                            Gap(point.Z, point.Z, body.Floor, body.Ceiling)
                        )
                )
            );

        static double CGAlgorithms3D(Coordinate point, (Coordinate From, Coordinate To) edge) =>
            NetTopologySuite.Algorithm.CGAlgorithms3D.DistancePointSegment(point, edge.From, edge.To);
    }

    private static bool Covers(Body container, Body content)
    {
        if (content.Geometry is IPolygonal)
        {
            return container.Geometry is IPolygonal
                && container.Geometry.Covers(content.Geometry)
                && container.Floor <= content.Floor
                && content.Ceiling <= container.Ceiling;
        }

        Func<Coordinate, double>[] pieces = [.. ConvexPieces(container)];
        return Samples(content).All(point => pieces.Any(distanceTo => distanceTo(point) < Near))
            && (container.Geometry is not IPolygonal || container.Geometry.Covers(SlowGeometry.Repaired(content.Geometry)));
    }

    private static bool ReachesInterior(Body container, Body content) =>
        container.Geometry switch
        {
            IPolygonal when content.Geometry is IPolygonal => container.Floor < (content.Floor + content.Ceiling) / 2
                && (content.Floor + content.Ceiling) / 2 < container.Ceiling,
            IPolygonal => Samples(content)
                .Any(point =>
                    container.Floor + Near < point.Z
                    && point.Z < container.Ceiling - Near
                    && container.Geometry.Boundary.Distance(new Point(point)) > Near
                ),
            LineString line when content.Geometry is Point point => line.Coordinates[0].Equals3D(point.Coordinate)
                == line.Coordinates[^1].Equals3D(point.Coordinate),
            _ => true,
        };

    private static IEnumerable<Coordinate> Samples(Body body) =>
        Edges(body).SelectMany(edge => Enumerable.Range(0, 25).Select(step => Along(edge, step / 24.0)));

    private static IEnumerable<(Coordinate From, Coordinate To)> Edges(Body body) =>
        body.Geometry.Coordinates is [var only] ? [(only, only)] : body.Geometry.Coordinates.Zip(body.Geometry.Coordinates.Skip(1));

    private static CoordinateZ Along((Coordinate From, Coordinate To) edge, double t) =>
        new(double.Lerp(edge.From.X, edge.To.X, t), double.Lerp(edge.From.Y, edge.To.Y, t), double.Lerp(edge.From.Z, edge.To.Z, t));

    private static double Gap(double lowA, double highA, double lowB, double highB) => Math.Max(0, Math.Max(lowA - highB, lowB - highA));
}

file static class Equality3D
{
    public static bool Equals3D(this Coordinate a, Coordinate b) => a.Equals2D(b) && a.Z == b.Z;
}
