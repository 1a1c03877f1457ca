using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;

namespace TopologyDsl.Shapes;

/// <summary>
/// Lays a shape that meets the antimeridian out on a plane, once (<see cref="Single"/>) and repeatedly (<see cref="Tiled"/>).
/// Cutting the shape there instead would give it a boundary that it does not have.
/// </summary>
internal sealed class Unwrapper
{
    /// <summary>Each turn of a ring costs a copy of it.</summary>
    private const int MaxRingTurns = 8;

    private readonly AreaRepair _repair;
    private bool _circlesGlobe;

    public Unwrapper(ShapeParts parts, AreaRepair repair)
    {
        _repair = repair;
        foreach (var path in parts.Points.Select(point => new UnwrappedPath([point])))
        {
            Single.Points.AddRange(path.Shifted(path.HomeTurns));
            Tiled.Points.AddRange(path.TurnsInWindow().SelectMany(path.Shifted));
        }

        foreach (var path in parts.Lines.SelectMany(line => new UnwrappedPath(line).Pieces()))
        {
            Single.Lines.Add(path.Shifted(path.HomeTurns));
            Tiled.Lines.AddRange(path.TurnsInWindow().Select(path.Shifted));
        }

        foreach (var tiled in parts.Areas.Select(TileArea).Where(tiled => !tiled.IsEmpty))
        {
            Tiled.Areas.Add(tiled);
            Single.Areas.Add(OneCopyOf(tiled));
        }
    }

    public ShapeParts Single { get; } = new();

    public ShapeParts Tiled { get; } = new();

    /// <summary>The real edges of an area that goes right round the globe; otherwise null.</summary>
    public ShapeParts? TrueBoundary
    {
        get
        {
            if (!_circlesGlobe)
                return null;
            var boundary = new ShapeParts();
            boundary.Lines.AddRange(
                EdgesOf([AreaRepair.Join(Tiled.Areas)])
                    .Where(edge => Math.Min(edge[0].X, edge[1].X) is >= -180 and < 180 && !RunsAlong(edge, 90) && !RunsAlong(edge, -90))
            );
            return boundary;
        }
    }

    public static bool IsNeeded(ShapeParts parts) =>
        parts.Points.Any(point => Math.Abs(point.X) >= 180)
        || parts.Lines.Any(MeetsAntimeridian)
        || parts.Areas.SelectMany(ShapeParts.PolygonsOf).SelectMany(ShapeParts.RingsOf).Any(ring => MeetsAntimeridian(ring.Coordinates));

    public bool Encloses(double pole) =>
        _circlesGlobe
        && EdgesOf([AreaRepair.Join(Single.Areas)]).Where(edge => RunsAlong(edge, pole)).Sum(edge => Math.Abs(edge[1].X - edge[0].X))
            > 360 - 1e-9;

    private static bool MeetsAntimeridian(Coordinate[] path)
    {
        for (int i = 0; i < path.Length; i++)
        {
            if (Math.Abs(path[i].X) >= 180 || (i > 0 && Math.Abs(path[i].X - path[i - 1].X) > 180))
                return true;
        }

        return false;
    }

    private static bool RunsAlong(Coordinate[] edge, double latitude) => edge[0].Y == latitude && edge[1].Y == latitude;

    private static IEnumerable<Coordinate[]> EdgesOf(IEnumerable<Geometry> areas) =>
        areas
            .SelectMany(ShapeParts.PolygonsOf)
            .SelectMany(ShapeParts.RingsOf)
            .Select(ring => ring.Coordinates)
            .SelectMany(ring => ring.Zip(ring.Skip(1), (from, to) => new[] { from, to }));

    private static Geometry Overlay(Geometry a, Geometry b, SpatialFunction operation) =>
        AreaRepair.PolygonsOnly(OverlayNGRobust.Overlay(a, b, operation));

    private Geometry OneCopyOf(Geometry tiled)
    {
        Polygon[] polygons = [.. ShapeParts.PolygonsOf(tiled)];
        if (polygons.All(polygon => polygon.EnvelopeInternal.Width < 360))
            return ShapeParts.Combine(polygons.Where(polygon => polygon.EnvelopeInternal.MinX is >= -180 and < 180));

        _circlesGlobe = true;
        return Overlay(tiled, ShapeParts.Factory.ToGeometry(new Envelope(-180, 180, -90, 90)), SpatialFunction.Intersection);
    }

    private Geometry TileArea(Geometry area)
    {
        UnwrappedPath[][] polygons =
        [
            .. ShapeParts
                .PolygonsOf(area)
                .Select(polygon => ShapeParts.RingsOf(polygon).Select(ring => new UnwrappedPath(ring.Coordinates)).ToArray()),
        ];
        if (polygons.SelectMany(rings => rings).Any(ring => ring.MaxX - ring.MinX > 360 * MaxRingTurns))
            throw new BadShapeException($"a ring goes round the globe more than {MaxRingTurns} times");

        // Only for its verdict: parts that overlap, or a hole outside its shell, make the area invalid here as on a plane.
        _repair.IsValid(ShapeParts.Combine(polygons.Where(IsPlain).Select(rings => Assemble(rings, rings[0].HomeTurns))));
        return AreaRepair.Join(polygons.Select(TilePolygon));
    }

    private static bool IsPlain(UnwrappedPath[] rings) => rings.All(ring => ring.Winding == 0 && ring.MaxX - ring.MinX < 360);

    private static Polygon Assemble(UnwrappedPath[] rings, int turns) =>
        ShapeParts.Factory.CreatePolygon(
            ShapeParts.Factory.CreateLinearRing(rings[0].Shifted(turns)),
            [
                .. rings[1..]
                    .Select(hole =>
                        ShapeParts.Factory.CreateLinearRing(hole.Shifted(turns + (int)Math.Ceiling((rings[0].MinX - hole.MinX) / 360)))
                    ),
            ]
        );

    private Geometry TilePolygon(UnwrappedPath[] rings)
    {
        if (IsPlain(rings))
            return AreaRepair.Join(rings[0].TurnsInWindow().Select(turns => new AreaRepair().Repaired(Assemble(rings, turns))));

        double pole = rings[0].NearerPole;
        var area = TileRing(rings[0], pole);
        foreach (var hole in rings[1..])
        {
            // Two rings round the globe bound the band between them, whichever is nearer the pole.
            area =
                hole.Winding != 0 && rings[0].Winding != 0
                    ? Overlay(area, TileRing(hole, pole), SpatialFunction.SymDifference)
                    : Overlay(area, TileRing(hole, hole.NearerPole), SpatialFunction.Difference);
        }

        return area;
    }

    private Geometry TileRing(UnwrappedPath ring, double pole)
    {
        if (ring.Winding == 0)
        {
            return AreaRepair.Join(
                ring.TurnsInWindow().Select(turns => _repair.Repaired(ShapeParts.Factory.CreatePolygon(ring.Shifted(turns))))
            );
        }

        // The lines down to the pole may cut a coast that doubles back, but only outside the window, which is all that is kept.
        var turns = ring.TurnsInWindow().ToList();
        var coast = new CoordinateList();
        for (
            int turn = ring.Winding > 0 ? turns[0] - 2 : turns[^1] + 2;
            turn >= turns[0] - 2 && turn <= turns[^1] + 2;
            turn += ring.Winding
        )
        {
            coast.Add(ring.Shifted(turn), allowRepeated: false);
        }

        _repair.CheckWindingRing(ShapeParts.Factory.CreateLineString([.. coast]));
        var cap = ShapeParts.Factory.CreatePolygon([.. coast, new(coast[^1].X, pole), new(coast[0].X, pole), coast[0]]);
        return Overlay(
            new AreaRepair().Repaired(cap),
            ShapeParts.Factory.ToGeometry(new Envelope(-540, 900, -90, 90)),
            SpatialFunction.Intersection
        );
    }
}
