using NetTopologySuite.Densify;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;
using TopologyDsl.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>OverlayNGRobust for any figures. It takes neither mixed collections nor the antimeridian, so this does.</summary>
internal static class Overlay
{
    public static Figure Of(OverlayOperation operation, in Figure a, in Figure b, bool isGeographic)
    {
        Shape first = ShapeOf(a, isGeographic),
            second = ShapeOf(b, isGeographic);
        bool wraps = first.Wraps || second.Wraps;
        if (!wraps && (operation is OverlayOperation.Intersection or OverlayOperation.Difference))
            second = Excerpt.Of(second, first);
        if (!wraps && operation == OverlayOperation.Intersection)
            first = Excerpt.Of(first, second);
        Geometry[] Beneath(Shape shape) => Strata(wraps ? shape.Tiled : shape);
        IEnumerable<Geometry> Minus(Shape kept, Shape cut) =>
            Strata(kept)
                .Select(stratum => Beneath(cut).Aggregate(stratum, (rest, other) => Apply(rest, other, SpatialFunction.Difference)));

        var pieces = operation switch
        {
            OverlayOperation.Intersection => Strata(first)
                .SelectMany(stratum => Beneath(second).Select(other => Apply(stratum, other, SpatialFunction.Intersection))),
            OverlayOperation.Difference => Minus(first, second),
            OverlayOperation.SymDifference => Minus(first, second).Concat(Minus(second, first)),
            _ => wraps ? Minus(first, second).Concat(Strata(second)) : Strata(first).Concat(Strata(second)),
        };
        Geometry[] found = [.. pieces.Where(piece => !piece.IsEmpty)];
        var joined =
            found.Length == 0 ? Polygon.Empty
            : found.Length == 1 && operation != OverlayOperation.Union ? found[0]
            : OverlayNGRobust.Union(found);
        return new(ToShape(joined, isGeographic));
    }

    public static Shape ShapeOf(in Figure figure, bool isGeographic) =>
        figure.Shape ?? ToShape(figure.IsEmpty ? Point.Empty : ShapeParts.PointAt(figure.X, figure.Y), isGeographic);

    /// <summary>For a geometry that the engine has computed, whose longitudes may run past 360.</summary>
    public static Shape ToShape(Geometry computed, bool isGeographic)
    {
        // An edge longer than half the globe would be read as going the other way.
        if (isGeographic && computed.EnvelopeInternal.Width > 180)
            computed = new Densifier(computed) { DistanceTolerance = 170, Validate = false }.GetResultGeometry();
        return ShapeFactory.Create(new GeometryReader(ShapeKind.Geometry, Space.Planar).Read(computed), isGeographic);
    }

    /// <summary>A figure as a geometry for the user, with its longitudes back between -180 and 180.</summary>
    public static Geometry ToGeometry(in Figure figure, bool isGeographic)
    {
        var shape = ShapeOf(figure, isGeographic);
        var world = ShapeParts.Factory.ToGeometry(new Envelope(-180, 180, -90, 90));
        return shape.Box.MaxX > 180 && shape.Wraps ? ShapeParts.Collect([.. Strata(shape.Tiled).Select(OnMap)]) : shape.Geometry.Copy();

        // A copy that only touches the edge of the map leaves a line there, which is no part of an area.
        Geometry OnMap(Geometry stratum)
        {
            var cut = Apply(stratum, world, SpatialFunction.Intersection);
            return stratum is IPolygonal ? AreaRepair.PolygonsOnly(cut) : cut;
        }
    }

    public static Geometry Shifted(Geometry geometry, double east) =>
        east == 0 ? geometry : AffineTransformation.TranslationInstance(east, 0).Transform(geometry);

    /// <summary>A shape's area, lines and points, each as one flat geometry.</summary>
    public static Geometry[] Strata(Shape shape)
    {
        var (parts, factory) = (shape.Parts, ShapeParts.Factory);
        Geometry[] strata =
        [
            .. (shape.Overlapping?.Union ?? shape).Parts.Areas,
            factory.CreateMultiLineString([
                .. parts.Lines.Where(ShapeParts.HasLength).Select(line => factory.CreateLineString(Array.ConvertAll(line, Flat))),
            ]),
            factory.CreateMultiPointFromCoords([
                .. parts.Points.Concat(parts.Lines.Where(line => !ShapeParts.HasLength(line)).Select(line => line[0])).Select(Flat),
            ]),
        ];
        return Array.FindAll(strata, stratum => !stratum.IsEmpty);

        static Coordinate Flat(Coordinate coordinate) => new(coordinate.X, coordinate.Y);
    }

    private static Geometry Apply(Geometry a, Geometry b, SpatialFunction function) =>
        a.IsEmpty ? a : OverlayNGRobust.Overlay(a, b, function);
}
