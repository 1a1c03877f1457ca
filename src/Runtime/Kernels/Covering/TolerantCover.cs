using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>A union under a tolerance. It forgives the open parts that are thinner than that, and nowhere further from a member.</summary>
internal sealed class TolerantCover(Shape subject, Shape[] members, double tolerance)
{
    private readonly Cover _cover = Cover.Under(subject, members);

    public bool Covers() => _cover.Covers(subject) || (tolerance > 0 && !subject.IsEmpty && !Uncovered().Any());

    public IEnumerable<Geometry> Uncovered() => _cover.Uncovered(subject).Where(part => tolerance == 0 || !IsForgiven(part));

    private bool IsForgiven(Geometry part)
    {
        if (part is Point point)
        {
            var place = new CompilerServices.Figure(Overlay.ToShape(point, subject.IsGeographic));
            var near = NearestSoFar.Against(tolerance);
            return Array.Exists(members, member => FigureDistance.OnMap(place, new(member), subject.IsGeographic, near) <= tolerance);
        }
        if (part is Polygon && !Faces.IsThinnerThan(part, tolerance, subject.IsGeographic))
            return false;

        var plane = LocalPlane.Around(part, subject.IsGeographic);
        var box = part.EnvelopeInternal.ToBox();
        box = subject.IsGeographic ? Globe.Grow(box, 2 * tolerance, in3D: false) : box.Grown(2 * tolerance, 2 * tolerance);
        var window = box.ToGeometry();
        var widened = _cover
            .Near(box)
            .SelectMany(Overlay.Strata)
            .Select(stratum => plane.Onto(OverlayNGRobust.Overlay(stratum, window, SpatialFunction.Intersection)).Buffer(tolerance, 16))
            .Select(area => Overlay.ToShape(area, isGeographic: false));
        return new Cover(widened).Covers(Overlay.ToShape(plane.Onto(part is Polygon && Faces.IsDust(part) ? part.Boundary : part), false));
    }
}
