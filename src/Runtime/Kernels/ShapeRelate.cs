using TopologyDsl.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>
/// Relates lines and areas. Where their edges cross cleanly or not at all, the matrix follows from a few point
/// locations and nothing is allocated. Exact touches and collections go to RelateNG.
/// </summary>
internal static class ShapeRelate
{
    private static readonly Part[] Parts = [Part.Interior, Part.Boundary, Part.Exterior];

    public static bool Holds(Shape a, Shape b, Relation relation, string? pattern, BoundaryRule rule)
    {
        bool areAreas = a is { Dimension: 2, IsCollection: false } && b is { Dimension: 2, IsCollection: false };
        if (areAreas && (pattern is "2********" or "T********") && relation == Relation.Relates)
            return InteriorsMeet(a, b);
        if (a.Wraps || b.Wraps || ShareAPole(a, b))
            return RelationFacts.Holds(relation, pattern, OnGlobe(a, b, rule));
        if (areAreas && (relation is Relation.Overlaps or Relation.Touches) && AreaOverlap.Exists(a, b) == false)
            return relation == Relation.Touches && Intersection.Exists(a, b);

        if (relation is Relation.Contains or Relation.Covers or Relation.ContainsProperly && CoversOneChain(a, b) is { } covers)
            return covers;
        if (relation is Relation.Within or Relation.CoveredBy && CoversOneChain(b, a) is { } isCovered)
            return isCovered;

        var facts = RelationFacts.Of(relation, pattern);
        if ((facts.SourceCovers && CannotCover(a, b)) || (facts.TargetCovers && CannotCover(b, a)))
            return false;

        // Past an edge of a lone ring lies the outside. Between two rings that touch, it might not.
        bool crossingRefutes =
            (IsLoneRing(a) && (facts.SourceCovers || facts.InteriorsApart))
            || (IsLoneRing(b) && (facts.TargetCovers || facts.InteriorsApart));
        bool touchRefutes = relation == Relation.ContainsProperly && a.Dimension == 2;
        var contact = Scan(a, b, stopAtCrossing: crossingRefutes && !a.IsCollection && !b.IsCollection);
        if (
            contact != Contact.None
            && !a.IsCollection
            && !b.IsCollection
            && (touchRefutes || (contact == Contact.Crossing && crossingRefutes))
        )
        {
            return false;
        }

        return RelationFacts.Holds(relation, pattern, WithLineEnds(OnPlane(a, b, contact, rule), a, b, rule));
    }

    public static Matrix Compute(Shape a, Shape b, BoundaryRule rule) =>
        a.Wraps || b.Wraps || ShareAPole(a, b) ? OnGlobe(a, b, rule) : WithLineEnds(OnPlane(a, b, rule), a, b, rule);

    /// <summary>For two areas.</summary>
    public static bool InteriorsMeet(Shape a, Shape b)
    {
        var (first, second) = Intersection.OnOnePlane(a, b);
        bool? overlap = a.IsCollection || b.IsCollection ? null : AreaOverlap.Exists(first, second);
        return overlap ?? Compute(a, b, BoundaryRule.Mod2).Meets(Part.Interior, Part.Interior);
    }

    /// <summary>The union of overlapping areas is rounded, so what they leave of another shape is asked of the areas themselves.</summary>
    private static Matrix WithExactCover(Matrix matrix, Shape cover, Shape other) =>
        cover.Overlapping is not null && matrix.Meets(Part.Exterior, Part.Interior) && new Cover([cover]).Covers(other)
            ? matrix.With(Part.Exterior, Part.Interior, -1).With(Part.Exterior, Part.Boundary, -1)
            : matrix;

    /// <summary>Settles the usual case of containment without a matrix; null where the two touch, or one has several parts.</summary>
    private static bool? CoversOneChain(Shape cover, Shape covered)
    {
        if (!IsLoneRing(cover) || covered.ChainStarts.Length != 1)
            return null;
        var contact = cover.Box.Covers(covered.Box) ? Scan(cover, covered, stopAtCrossing: true) : Contact.Crossing;
        return contact == Contact.Touch ? null : contact == Contact.None && PointLocator.LocateOnPlane(covered[0], cover) == Part.Interior;
    }

    private static bool IsLoneRing(Shape shape) => shape.Dimension == 2 && shape.ChainStarts.Length == 1;

    private static bool ShareAPole(Shape a, Shape b) =>
        (a.ReachesPole(90) && b.ReachesPole(90)) || (a.ReachesPole(-90) && b.ReachesPole(-90));

    private static bool CannotCover(Shape cover, Shape covered) =>
        cover.Dimension < covered.Dimension
        || !cover.Box.Covers(covered.Box)
        || PointLocator.LocateOnPlane(covered[0], cover) == Part.Exterior;

    private static Contact Scan(Shape a, Shape b, bool stopAtCrossing = false)
    {
        var scan = new ContactScan(stopAtCrossing);
        (a, b) = EdgePairs.SmallerFirst(a, b);
        EdgePairs.Search(a, b, ref scan);
        return scan.Found;
    }

    private static Matrix OnPlane(Shape a, Shape b, BoundaryRule rule) => OnPlane(a, b, Scan(a, b), rule);

    /// <summary>All but the cells for the ends of lines, which <see cref="WithLineEnds"/> fills in.</summary>
    private static Matrix OnPlane(Shape a, Shape b, Contact contact, BoundaryRule rule)
    {
        if (contact == Contact.Touch || a.IsCollection || b.IsCollection)
            return WithExactCover(WithExactCover(TouchingRelate.Compute(a, b, rule), a, b).Transposed(), b, a).Transposed();

        var matrix = Matrix.Apart;
        bool crossed = contact == Contact.Crossing;
        if (crossed)
            matrix = matrix.With(EdgePart(a), EdgePart(b), 0);
        matrix = WithChains(matrix, a, b, crossed);
        return WithChains(matrix.Transposed(), b, a, crossed).Transposed();

        static Part EdgePart(Shape shape) => shape.Dimension == 2 ? Part.Boundary : Part.Interior;
    }

    /// <summary>Records the parts of the other shape through which a shape's lines or rings run.</summary>
    private static Matrix WithChains(Matrix matrix, Shape shape, Shape other, bool crossed)
    {
        bool inside = crossed && other.Dimension == 2,
            outside = crossed || other.Dimension < 2;
        for (int chain = 0; chain < shape.ChainStarts.Length && other.Dimension == 2 && !(inside && outside); chain++)
        {
            bool isInside = PointLocator.LocateOnPlane(shape[shape.ChainStarts[chain]], other) == Part.Interior;
            inside |= isInside;
            outside |= !isInside;
        }

        if (inside)
            matrix = RunsThrough(matrix, shape, Part.Interior);
        return outside ? RunsThrough(matrix, shape, Part.Exterior) : matrix;

        static Matrix RunsThrough(Matrix matrix, Shape shape, Part part) =>
            shape.Dimension == 2
                ? matrix.With(Part.Boundary, part, 1).With(Part.Interior, part, 2).With(Part.Exterior, part, 2)
                : matrix.With(Part.Interior, part, 1);
    }

    /// <summary>
    /// Sets the cells of line ends, and of a collection's points, by locating each. This also mends RelateNG 2.6, which can
    /// miss the free ends of a multi-line whose parts join.
    /// </summary>
    private static Matrix WithLineEnds(Matrix matrix, Shape a, Shape b, BoundaryRule rule)
    {
        foreach (var part in Parts)
        {
            matrix = a.Dimension == 1 ? matrix.With(Part.Boundary, part, -1) : matrix;
            matrix = b.Dimension == 1 ? matrix.With(part, Part.Boundary, -1) : matrix;
        }

        // An end outside the other shape's lines and areas may yet lie on one of its points.
        matrix = matrix[Part.Boundary, Part.Exterior] == 0 ? matrix.With(Part.Boundary, Part.Exterior, -1) : matrix;
        matrix = matrix[Part.Exterior, Part.Boundary] == 0 ? matrix.With(Part.Exterior, Part.Boundary, -1) : matrix;
        return WithEndsOfSource(WithEndsOfSource(matrix, a, b, rule).Transposed(), b, a, rule).Transposed();
    }

    private static Matrix WithEndsOfSource(Matrix matrix, Shape source, Shape target, BoundaryRule rule)
    {
        for (int i = 0; i < source.Ends.Count; i++)
        {
            var part =
                source.IsCollection ? PointLocator.Locate(source.Ends[i], source, rule)
                : source.Ends.IsBoundaryAt(i, rule) ? Part.Boundary
                : Part.Interior;
            matrix = matrix.AtLeast(part, PointLocator.Locate(source.Ends[i], target, rule), 0);
        }

        for (int i = 0; i < source.ChainStarts.Length && source.IsCollection; i++)
        {
            var point = new Figure(source).PointAt(i, source.IsGeographic);
            matrix = matrix.AtLeast(PointLocator.Locate(point, source, rule), PointLocator.Locate(point, target, rule), 0);
        }

        return matrix;
    }

    /// <summary>
    /// One copy of a shape, laid on the other's tiling, gives that shape's rows truly. The tiling's spare copies spoil only the rest.
    /// </summary>
    private static Matrix OnGlobe(Shape a, Shape b, BoundaryRule rule)
    {
        Matrix rows = RowsOf(a, b, rule),
            columns = RowsOf(b, a, rule).Transposed(),
            matrix = Matrix.Apart;
        foreach (var row in Parts)
        {
            foreach (var column in Parts)
            {
                int fromRows = row == Part.Exterior ? -1 : rows[row, column],
                    fromColumns = column == Part.Exterior ? -1 : columns[row, column];
                matrix = matrix.AtLeast(row, column, Math.Max(fromRows, fromColumns));
            }
        }

        matrix = WithLineEnds(matrix, a, b, rule);
        foreach (double pole in (ReadOnlySpan<double>)[-90, 90])
        {
            if (a.ReachesPole(pole) && b.ReachesPole(pole))
                matrix = matrix.AtLeast(PointLocator.LocatePole(pole, a, rule), PointLocator.LocatePole(pole, b, rule), 0);
        }

        return matrix;
    }

    private static Matrix RowsOf(Shape shape, Shape other, BoundaryRule rule)
    {
        var matrix = OnPlane(shape, other.Tiled, rule);
        if (shape.TrueBoundary is { } boundary)
        {
            // The copy was cut from a band round the globe, and the cut is no boundary.
            var real = boundary.IsEmpty ? Matrix.Apart : OnPlane(boundary, other.Tiled, rule);
            foreach (var part in Parts)
                matrix = matrix.With(Part.Boundary, part, Math.Max(real[Part.Interior, part], real[Part.Boundary, part]));
        }

        if (shape.Dimension == 2 && other.TrueBoundary is not null && (other.EnclosesNorthPole || other.EnclosesSouthPole))
        {
            // Nor is the edge of the map at a pole that the other shape encloses.
            var real = other.TrueBoundary.IsEmpty ? Matrix.Apart : OnPlane(shape.TrueBoundary ?? shape, other.TrueBoundary.Tiled, rule);
            var row = shape.TrueBoundary is null ? Part.Boundary : Part.Interior;
            matrix = matrix.With(Part.Boundary, Part.Boundary, Math.Max(real[row, Part.Interior], real[Part.Boundary, Part.Interior]));
        }

        return matrix;
    }

    private struct ContactScan(bool stopAtCrossing) : IEdgePairVisitor
    {
        public Contact Found;

        public bool Visit(Shape a, int edgeOfA, Shape b, int edgeOfB)
        {
            var contact = Segments.ContactOf(a[edgeOfA], a[edgeOfA + 1], b[edgeOfB], b[edgeOfB + 1]);
            Found = contact == Contact.None ? Found : contact;
            return contact == Contact.Touch || (contact == Contact.Crossing && stopAtCrossing);
        }
    }
}
