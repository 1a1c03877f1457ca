using CsCheck;
using NetTopologySuite.Geometries;
using static TopologyDsl.Tests.Wkt;

namespace TopologyDsl.Tests.Oracle;

/// <summary>A feature's shape in a history. Only volumes use the floor and ceiling.</summary>
internal sealed record Body(Geometry Geometry, double Floor = 0, double Ceiling = 0)
{
    public override string ToString() => $"{new NetTopologySuite.IO.WKTWriter(3).Write(Geometry)} {Floor}..{Ceiling}";
}

/// <summary>
/// Shapes on a small grid, so that they often touch exactly. Whole numbers are cell borders too. Shapes that cross themselves
/// keep to the eight compass directions, where crossings fall on halves and the oracle does not round.
/// </summary>
internal static class GridShapes
{
    private static readonly Gen<Coordinate> Corner = Gen.Select(Gen.Int[0, 6], Gen.Int[0, 6], (x, y) => new Coordinate(x, y));
    private static readonly Gen<Coordinate> Anywhere = Gen.Select(Gen.Int[1, 6 << 16], Gen.Int[1, 6 << 16], (x, y) =>
        new Coordinate(x / 65536.0, y / 65536.0)
    );

    private static readonly Gen<Point> Points = Gen.Frequency(
            (5, Corner),
            (3, Gen.Select(Gen.Int[0, 12], Gen.Int[0, 12], (x, y) => new Coordinate(x / 2.0, y / 2.0))),
            (2, Anywhere)
        )
        .Select(Factory.CreatePoint);

    private static readonly Gen<LineString> Walks = Gen.Select(
            Corner,
            Gen.Select(Gen.Int[-1, 1], Gen.Int[-1, 1], Gen.Int[1, 3]).Array[1, 4],
            (start, steps) =>
            {
                List<Coordinate> path = [start];
                foreach (var (east, north, length) in steps)
                    path.Add(new(path[^1].X + east * length, path[^1].Y + north * length));
                return Factory.CreateLineString([.. path]);
            }
        )
        .Where(line => line.Length > 0);

    private static readonly Gen<Polygon> Boxes = Gen.Select(Corner, Gen.Int[1, 4], Gen.Int[1, 4], (at, width, height) =>
        (Polygon)Box(at.X, at.Y, at.X + width, at.Y + height)
    );

    private static readonly Gen<Polygon> Triangles = Gen.OneOf(Corner.Array[3], Anywhere.Array[3])
        .Select(corners => Factory.CreatePolygon([.. corners, corners[0]]))
        .Where(triangle => triangle.Area > 0);

    private static readonly Gen<Geometry> Areas = Gen.Frequency<Geometry>(
        (3, Boxes),
        (3, Triangles),
        (1, Corner.Select(at => Box(at.X - 2, at.Y - 2, at.X + 3, at.Y + 3).Difference(Box(at.X - 1, at.Y - 1, at.X + 1, at.Y + 2)))),
        (2, Gen.Select(Boxes, Boxes, (a, b) => a.SymmetricDifference(b)).Where(area => !area.IsEmpty)),
        (1, Corner.Select(at => Factory.CreatePolygon([at, new(at.X + 2, at.Y + 2), new(at.X + 2, at.Y), new(at.X, at.Y + 2), at])))
    );

    private static readonly Gen<Geometry> Lines = Gen.Frequency<Geometry>(
        (4, Walks),
        (2, Anywhere.Array[2, 3].Select(Factory.CreateLineString)),
        (1, Boxes.Select(box => Factory.CreateLineString(box.Coordinates))),
        (2, Walks.Array[2, 3].Select(Factory.CreateMultiLineString))
    );

    private static readonly Gen<Geometry> MultiPoints = Points.Array[1, 3].Select(Geometry (points) => Factory.CreateMultiPoint(points));

    private static readonly Gen<Geometry> Collections = Gen.OneOf<Geometry>(Corner.Select(Factory.CreatePoint), Walks, Boxes)
        .Array[1, 3]
        .Select(Geometry (members) => Factory.CreateGeometryCollection(members));

    private static readonly Gen<Coordinate> Corner3D = Gen.Select(Gen.Int[0, 3], Gen.Int[0, 3], Gen.Int[0, 3], Coordinate (x, y, z) =>
        new CoordinateZ(x, y, z)
    );

    private static readonly Gen<Geometry> Lines3D = Gen.Select(
            Corner3D,
            Gen.Select(Gen.Int[-1, 1], Gen.Int[-1, 1], Gen.Int[-1, 1], Gen.Int[1, 2]).Array[1, 3],
            Geometry (start, steps) =>
            {
                List<Coordinate> path = [start];
                foreach (var (east, north, up, length) in steps)
                    path.Add(new CoordinateZ(path[^1].X + east * length, path[^1].Y + north * length, path[^1].Z + up * length));
                return Factory.CreateLineString([.. path]);
            }
        )
        .Where(line => line.Coordinates.Any(vertex => vertex.Z != line.Coordinate.Z || !vertex.Equals2D(line.Coordinate)));

    public static Gen<Body> Of(ShapeKind shape) =>
        shape switch
        {
            ShapeKind.Point => OrEmpty(Points, "POINT"),
            ShapeKind.MultiPoint => OrEmpty(MultiPoints, "MULTIPOINT"),
            ShapeKind.Line => OrEmpty(Lines, "LINESTRING"),
            ShapeKind.Polygon => OrEmpty(Areas, "POLYGON"),
            ShapeKind.Geometry => OrEmpty(Gen.OneOf(Points, MultiPoints, Lines, Areas, Collections, Collections), "GEOMETRYCOLLECTION"),
            ShapeKind.Point3D => OrEmpty(Corner3D.Select(Factory.CreatePoint), "POINT"),
            ShapeKind.Line3D => OrEmpty(
                Gen.Frequency(
                    (3, Lines3D),
                    (1, Corner3D.Array[2].Where(ends => !ends[0].Equals2D(ends[1])).Select(Factory.CreateLineString))
                ),
                "LINESTRING"
            ),
            _ => Gen.Select(Areas, Gen.Int[-1, 2], Gen.Int[0, 3], (area, floor, height) =>
                new Body(Moved(area, -2), floor, floor + height)
            ),
        };

    private static Geometry Moved(Geometry geometry, double by) =>
        NetTopologySuite.Geometries.Utilities.AffineTransformation.TranslationInstance(by, by).Transform(geometry);

    private static Gen<Body> OrEmpty(IGen<Geometry> shapes, string type) =>
        Gen.Frequency((30, shapes), (1, Gen.Const(() => Read($"{type} EMPTY")))).Select(geometry => new Body(geometry));
}
