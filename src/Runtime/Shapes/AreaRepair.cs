using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Valid;

namespace TopologyDsl.Shapes;

/// <summary>Makes areas valid, and remembers the first fault that it met.</summary>
internal sealed class AreaRepair
{
    public TopologyValidationError? Fault { get; private set; }

    /// <summary>Joins areas that may overlap or share edges. Areas that do neither keep their exact vertices.</summary>
    public static Geometry Join(IEnumerable<Geometry> areas)
    {
        Polygon[] polygons = [.. areas.SelectMany(ShapeParts.PolygonsOf)];
        var together = ShapeParts.Combine(polygons);
        return polygons.Length <= 1 || together.IsValid ? together : PolygonsOnly(OverlayNGRobust.Union(polygons));
    }

    public static Geometry PolygonsOnly(Geometry geometry) => ShapeParts.Combine(ShapeParts.PolygonsOf(geometry));

    /// <summary>Notes the area's fault, if it has one.</summary>
    public bool IsValid(Geometry area)
    {
        var fault = new IsValidOp(area).ValidationError;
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

    public Geometry Repaired(Geometry area) => IsValid(area) ? area : PolygonsOnly(GeometryFixer.Fix(area));
}
