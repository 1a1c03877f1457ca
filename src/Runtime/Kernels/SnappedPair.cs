using TopologyDsl.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>
/// Two figures snapped together, as <c>tolerance</c> asks. Snapping can bend an edge across its neighbour, so its matrix is corrected:
/// a tolerance may forgive what reaches into an area or out of a cover, and never brings that about.
/// </summary>
internal readonly struct SnappedPair
{
    private readonly bool _isGeographic;

    public SnappedPair(in Figure a, in Figure b, double tolerance, bool isGeographic)
    {
        var first = Overlay.ShapeOf(a, isGeographic);
        var second = Overlay.ShapeOf(b, isGeographic);
        if (isGeographic && !first.IsEmpty && !second.IsEmpty)
        {
            double turns = Math.Round((first.Box.MinX + first.Box.MaxX - second.Box.MinX - second.Box.MaxX) / 720);
            second = turns == 0 ? second : Overlay.ToShape(Overlay.Shifted(second.Geometry, 360 * turns), isGeographic: false);
        }

        // Snapping is not symmetric, so the order is taken from the shapes, and not from which of them changed last.
        bool swap =
            first.Dimension != second.Dimension ? first.Dimension > second.Dimension : first.Geometry.CompareTo(second.Geometry) > 0;
        var (moved, other) = new Snapper(tolerance, isGeographic).Snap(swap ? second : first, swap ? first : second);
        _isGeographic = isGeographic;
        First = OnPlane(swap ? other : moved, first);
        Second = OnPlane(swap ? moved : other, second);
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
        if (relation is Relation.Intersects or Relation.Disjoint)
            return relation == Relation.Intersects;

        bool areAreas = a.Shape?.Dimension == 2 && b.Shape?.Dimension == 2;
        if (areAreas && RelationFacts.AreasMustOverlap(relation, pattern) && !ShapeRelate.InteriorsMeet(a.Shape!, b.Shape!))
            return false;

        var exact = FigureRelate.Compute(a, b, rule, isGeographic);
        var pair = new SnappedPair(a, b, tolerance, isGeographic);
        var snapped = FigureRelate.Compute(pair.First, pair.Second, rule, isGeographic: false);
        if (!snapped.Intersects)
            snapped = exact.Intersects ? exact : InContact(exact);

        var matrix = Corrected(Corrected(snapped, exact).Transposed(), exact.Transposed()).Transposed();
        if (areAreas && RelationFacts.Holds(Relation.Overlaps, null, matrix) && pair.OverlapIsThinnerThan(tolerance))
            matrix = KeptOutOfSource(KeptOutOfSource(matrix).Transposed()).Transposed();
        return RelationFacts.Holds(relation, pattern, matrix);
    }

    /// <summary>An overlay of the snapped figures.</summary>
    public Figure Overlaid(OverlayOperation operation) =>
        new(Overlay.ToShape(Overlay.Of(operation, First, Second, isGeographic: false).Shape!.Geometry, _isGeographic));

    /// <summary>An area that is thinner than the tolerance may collapse, and then stays as it was.</summary>
    private static Figure OnPlane(Shape snapped, Shape given)
    {
        if (snapped == given && !given.IsGeographic)
            return new(given);

        var repaired = Overlay.ToShape(snapped.Geometry, isGeographic: false);
        return new(repaired.Dimension == given.Dimension ? repaired : Overlay.ToShape(given.Geometry, isGeographic: false));
    }

    /// <summary>The corrections that concern the source.</summary>
    private static Matrix Corrected(Matrix snapped, Matrix exact)
    {
        if (exact.SourceDimension == 2 && !exact.Meets(Part.Interior, Part.Interior) && !exact.Meets(Part.Interior, Part.Boundary))
            snapped = KeptOutOfSource(snapped);
        if (!exact.Meets(Part.Exterior, Part.Interior) && !exact.Meets(Part.Exterior, Part.Boundary))
            snapped = snapped.With(Part.Exterior, Part.Interior, -1).With(Part.Exterior, Part.Boundary, -1);
        return snapped;
    }

    /// <summary>For a source that is an area.</summary>
    private static Matrix KeptOutOfSource(Matrix matrix)
    {
        bool targetIsArea = matrix.Transposed().SourceDimension == 2;
        var apart = matrix
            .With(Part.Interior, Part.Interior, -1)
            .With(Part.Interior, Part.Boundary, -1)
            .With(Part.Interior, Part.Exterior, 2);
        apart = targetIsArea ? apart.With(Part.Exterior, Part.Interior, 2) : apart;
        return apart.Intersects ? apart : InContact(apart);
    }

    private static Matrix InContact(Matrix apart) => apart.With(EdgeOfSource(apart), EdgeOfSource(apart.Transposed()), 0);

    private static Part EdgeOfSource(Matrix matrix) => matrix.SourceDimension == 2 ? Part.Boundary : Part.Interior;

    private bool OverlapIsThinnerThan(double width) =>
        Faces.IsThinnerThan(
            Overlay.Of(OverlayOperation.Intersection, First, Second, isGeographic: false).Shape!.Geometry,
            width,
            _isGeographic
        );
}
