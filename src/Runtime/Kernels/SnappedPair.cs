using NetTopologySuite.Operation.Overlay.Snap;
using TopologyDsl.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>Two figures snapped together on a plane of their own, as <c>tolerance</c> asks.</summary>
internal readonly struct SnappedPair
{
    private readonly LocalPlane _plane;
    private readonly bool _isGeographic;

    public SnappedPair(in Figure a, in Figure b, double tolerance, bool isGeographic)
    {
        Shape first = Overlay.ShapeOf(a, isGeographic),
            second = Overlay.ShapeOf(b, isGeographic);
        double turns =
            isGeographic && !first.IsEmpty && !second.IsEmpty
                ? Math.Round((first.Box.MinX + first.Box.MaxX - second.Box.MinX - second.Box.MaxX) / 720)
                : 0;

        // Snapping is not symmetric, so the order is taken from the shapes, and not from which of them changed last.
        bool swap = first.Geometry.CompareTo(second.Geometry) > 0;
        (_plane, _isGeographic) = (new(first.Box.Height <= second.Box.Height ? first.Box : second.Box, isGeographic), isGeographic);
        var (left, right) = (_plane.Onto(first.Geometry), _plane.Onto(Overlay.Shifted(second.Geometry, 360 * turns)));
        var snapped = swap ? GeometrySnapper.Snap(right, left, tolerance) : GeometrySnapper.Snap(left, right, tolerance);
        (First, Second) = (
            new(Overlay.ToShape(snapped[swap ? 1 : 0], isGeographic: false)),
            new(Overlay.ToShape(snapped[swap ? 0 : 1], isGeographic: false))
        );
    }

    public Figure First { get; }

    public Figure Second { get; }

    public static bool Relates(
        in Figure a,
        in Figure b,
        Relation relation,
        string? pattern,
        BoundaryRule rule,
        double tolerance,
        bool isGeographic
    )
    {
        // Shapes that are out of each other's reach would not move.
        if (tolerance == 0 || !(FigureDistance.OnMap(a, b, isGeographic, NearestSoFar.Against(tolerance)) <= tolerance))
            return FigureRelate.Holds(a, b, relation, pattern, rule, isGeographic);
        var pair = new SnappedPair(a, b, tolerance, isGeographic);
        return FigureRelate.Holds(pair.First, pair.Second, relation, pattern, rule, isGeographic: false);
    }

    /// <summary>An overlay of the snapped figures, back in the layers' own coordinates.</summary>
    public Figure Overlaid(OverlayOperation operation) =>
        new(Overlay.ToShape(_plane.Back(Overlay.Of(operation, First, Second, isGeographic: false).Shape!.Geometry), _isGeographic));
}
