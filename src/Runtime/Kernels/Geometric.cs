using System.ComponentModel;
using System.Runtime.CompilerServices;
using TopologyDsl.Kernels;

namespace TopologyDsl.CompilerServices;

/// <summary>The kernels that generated code calls. Distances are in the unit of the space, and thresholds are inclusive.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Geometric
{
    /// <summary>Whether two points are no further apart than the distance, seen from above.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool PointsWithin(in Figure a, in Figure b, double distance, Space space) =>
        space == Space.Geographic
            ? Geodesic.IsWithin(a.Position.XY, b.Position.XY, distance)
            : StraightDistance.Between(a.Position.XY, b.Position.XY) <= distance;

    /// <summary>Whether any two figures are no further apart than the distance, seen from above.</summary>
    public static bool Within(in Figure a, in Figure b, double distance, Space space) =>
        FigureDistance.OnMap(a, b, space == Space.Geographic, NearestSoFar.Against(distance)) <= distance;

    /// <summary>Whether two 3D figures are no further apart than the distance, in a straight line.</summary>
    public static bool Within3D(in Figure a, in Figure b, double distance, Space space) =>
        FigureDistance.InSpace(a, b, space == Space.Geographic, NearestSoFar.Against(distance)) <= distance;

    /// <summary>Whether two figures share a point, seen from above.</summary>
    public static bool Intersects(in Figure a, in Figure b, Space space) => Intersection.Exists(a, b, space == Space.Geographic);

    /// <summary>Whether two 3D figures share a point.</summary>
    public static bool Intersects3D(in Figure a, in Figure b, Space space) => Solids.Intersect(a, b, space == Space.Geographic);

    /// <summary>Whether the first 3D figure holds all of the second, and some of it in its interior.</summary>
    public static bool Contains3D(in Figure a, in Figure b, Space space) =>
        Solids.Covers(a, b, reachInterior: true, space == Space.Geographic);

    /// <summary>Whether the first 3D figure holds all of the second.</summary>
    public static bool Covers3D(in Figure a, in Figure b, Space space) =>
        Solids.Covers(a, b, reachInterior: false, space == Space.Geographic);

    /// <summary>Whether a named relation, or the upper-case pattern of <see cref="Relation.Relates"/>, holds.</summary>
    public static bool Relates(in Figure a, in Figure b, Relation relation, string? pattern, BoundaryRule boundary, Space space) =>
        FigureRelate.Holds(a, b, relation, pattern, boundary, space == Space.Geographic);

    /// <summary>
    /// Whether a point is on or between a volume's floor and ceiling, or with <paramref name="strictly"/>, clear of both.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AtHeightOf(in Figure volume, in Figure point, bool strictly) =>
        strictly ? volume.Floor < point.Z && point.Z < volume.Ceiling : volume.Floor <= point.Z && point.Z <= volume.Ceiling;

    /// <summary>The distance between nearest points, seen from above; NaN if either figure is empty.</summary>
    public static double Distance(in Figure a, in Figure b, Space space) =>
        FigureDistance.OnMap(a, b, space == Space.Geographic, NearestSoFar.Exact());

    /// <summary>The straight distance between the nearest points of two 3D figures; NaN if either is empty.</summary>
    public static double Distance3D(in Figure a, in Figure b, Space space) =>
        FigureDistance.InSpace(a, b, space == Space.Geographic, NearestSoFar.Exact());

    /// <summary>The area, seen from above.</summary>
    public static double Area(in Figure figure) => figure.Shape is null ? 0 : Measures.Area(figure.Shape);

    /// <summary>The length of a line or the perimeter of an area.</summary>
    public static double Length(in Figure figure, bool in3D) => figure.Shape is null ? 0 : Measures.Length(figure.Shape, in3D);

    /// <summary>As <see cref="Relates"/>, after snapping the figures together.</summary>
    public static bool RelatesSnapped(
        in Figure a,
        in Figure b,
        Relation relation,
        string? pattern,
        BoundaryRule boundary,
        double tolerance,
        Space space
    ) => SnappedPair.Relates(a, b, relation, pattern, boundary, tolerance, space == Space.Geographic);

    /// <summary>Whether a feature passes one of the checks that look at it alone.</summary>
    public static bool Passes(in Figure figure, LayerCheck check, BoundaryRule boundary) => ShapeChecks.Holds(figure, check, boundary);

    /// <summary>A shape's boundary or endpoints.</summary>
    public static Figure PartOf(in Figure figure, OperandForm form) => OperandShapes.Of(figure, form);

    /// <summary>An overlay of two figures, seen from above.</summary>
    public static Figure Overlaid(OverlayOperation operation, in Figure a, in Figure b, Space space) =>
        Overlay.Of(operation, a, b, space == Space.Geographic);
}
