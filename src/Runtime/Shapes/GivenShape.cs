using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Valid;

namespace TopologyDsl.Shapes;

/// <summary>What is remembered of a geometry as it was given, before repair and unwrapping changed it.</summary>
/// <param name="PartCount">Its points, lines and polygons, empty ones aside; -1 if it is past repair.</param>
/// <param name="IsClosed">It has lines, and each ends where it starts.</param>
/// <param name="Fault">Why it is invalid, or null.</param>
/// <param name="Unrepaired">The geometry itself, if it has an invalid polygon.</param>
internal readonly record struct GivenShape(int PartCount, bool IsClosed, TopologyValidationError? Fault, Geometry? Unrepaired)
{
    /// <summary>For a shape that was past repair, and so stands empty.</summary>
    public static GivenShape Tangled(Geometry geometry, TopologyValidationError fault) =>
        new(PartCount: -1, IsClosed: false, fault, geometry);

    public bool IsTangled => PartCount < 0;

    /// <summary>Everything but the verdict on the polygons, which their repair gives.</summary>
    public static GivenShape Of(ShapeParts parts, bool isGeographic)
    {
        var (count, isClosed, fault) = (parts.Points.Count + parts.Lines.Count, parts.Lines.Count > 0, parts.RingFault);
        foreach (var area in parts.Areas)
            count += area.NumGeometries;
        foreach (var line in parts.Lines)
        {
            isClosed &= Globe.SamePlace(new(line[0].X, line[0].Y), new(line[^1].X, line[^1].Y), isGeographic);
            if (!ShapeParts.HasLength(line) && Array.TrueForAll(line, vertex => vertex.Z.Equals(line[0].Z)))
                fault ??= new(TopologyValidationErrors.TooFewPoints, line[0]);
        }

        return new(count, isClosed, fault, null);
    }

    public GivenShape WithAreaFault(TopologyValidationError? fault, Geometry[] areas) =>
        fault is null ? this : this with { Fault = Sharpened(fault, areas), Unrepaired = ShapeParts.Collect(areas) };

    /// <summary>NetTopologySuite reports two equal rings as a mere crossing.</summary>
    private static TopologyValidationError Sharpened(TopologyValidationError fault, Geometry[] areas)
    {
        var rings = areas.SelectMany(area =>
            ShapeParts.PolygonsOf(area).SelectMany(ShapeParts.RingsOf).Select(ring => ring.Normalized()).CountBy(ring => ring.AsText())
        );
        return fault.ErrorType == TopologyValidationErrors.SelfIntersection && rings.Any(ring => ring.Value > 1)
            ? new(TopologyValidationErrors.DuplicateRings, fault.Coordinate)
            : fault;
    }
}
