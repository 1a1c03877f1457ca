using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Valid;

namespace TopologyDsl.Shapes;

/// <summary>Makes areas valid, and remembers the first fault that it met.</summary>
internal sealed class AreaRepair
{
    /// <summary>The work of a repair grows with the crossings, of which a ring can have the square of its vertices.</summary>
    private const int MostCrossings = 10_000;

    public static string TooTangled =>
        FormattableString.Invariant($"its rings cross more than {MostCrossings:N0} times, which is past the limit for a repair");

    public TopologyValidationError? Fault { get; private set; }

    /// <summary>Joins areas that may overlap or share edges. Areas that do neither keep their exact vertices.</summary>
    public static Geometry Join(IEnumerable<Geometry> areas)
    {
        Polygon[] polygons = [.. areas.SelectMany(ShapeParts.PolygonsOf)];
        var together = ShapeParts.Combine(polygons);
        return polygons.Length <= 1 || PlainAreas.IsSurelyValid(together) || together.IsValid
            ? together
            : PolygonsOnly(OverlayNGRobust.Union(polygons));
    }

    public static Geometry PolygonsOnly(Geometry geometry) => ShapeParts.Combine(ShapeParts.PolygonsOf(geometry));

    /// <summary>Notes the area's fault, if it has one.</summary>
    public bool IsValid(Geometry area)
    {
        var fault = PlainAreas.IsSurelyValid(area) ? null : new IsValidOp(area).ValidationError;
        Fault ??= fault;
        return fault is null;
    }

    /// <summary>Notes where a ring that winds round the globe, and so is a line on the plane, crosses itself.</summary>
    public void CheckWindingRing(LineString ring)
    {
        var simplicity = new IsSimpleOp(ring);
        if (!simplicity.IsSimple())
            Fault ??= new TopologyValidationError(TopologyValidationErrors.RingSelfIntersection, simplicity.NonSimpleLocation);
    }

    /// <exception cref="BadShapeException">It crosses itself too often.</exception>
    public Geometry Repaired(Geometry area)
    {
        if (IsValid(area))
            return area;

        var rings = new ShapeParts();
        rings.Lines.AddRange(Chains.Of(area));
        var outline = new Shape(rings, isGeographic: false);
        return new EdgeSelfJoin<CrossingCount>(outline, default).Run()
            ? throw new BadShapeException(TooTangled) { Tangle = Fault }
            : PolygonsOnly(GeometryFixer.Fix(area));
    }

    private struct CrossingCount : IEdgePairVisitor
    {
        private int _count;

        public bool Visit(Shape a, int edgeOfA, Shape b, int edgeOfB) =>
            Segments.ContactOf(a[edgeOfA], a[edgeOfA + 1], b[edgeOfB], b[edgeOfB + 1]) == Contact.Crossing && ++_count > MostCrossings;
    }
}
