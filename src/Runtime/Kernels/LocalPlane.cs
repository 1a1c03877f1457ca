using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>
/// A plane on which a tolerance is the same length in every direction: on the globe, degrees stretched to metres at one latitude.
/// </summary>
internal readonly struct LocalPlane
{
    private readonly AffineTransformation? _stretch;

    public LocalPlane(in Box around, bool isGeographic)
    {
        if (!isGeographic || around.IsEmpty)
            return;
        var scale = ScaleAt((around.MinY + around.MaxY) / 2, isGeographic);
        _stretch = AffineTransformation.ScaleInstance(scale.X, scale.Y);
    }

    public static LocalPlane Around(Geometry geometry, bool isGeographic) => new(geometry.EnvelopeInternal.ToBox(), isGeographic);

    /// <summary>A box that holds all that lies within a short length of this one, as <see cref="ScaleAt"/> measures it.</summary>
    public static Box Grow(in Box box, double length, bool isGeographic)
    {
        var scale = ScaleAt(Math.Max(box.MaxY, -box.MinY), isGeographic);
        return box.Grown(1.02 * length / scale.X, 1.02 * length / scale.Y);
    }

    /// <summary>The lengths of one unit of each coordinate.</summary>
    public static Vertex ScaleAt(double latitude, bool isGeographic)
    {
        if (!isGeographic)
            return new(1, 1);

        var (sin, cos) = Math.SinCos(Math.Clamp(latitude, -89.9, 89.9) * Globe.Radians);
        double bulge = 1 - Globe.EccentricitySquared * sin * sin;
        double normal = Globe.EquatorRadius / Math.Sqrt(bulge) * Globe.Radians;
        return new(normal * cos, normal * (1 - Globe.EccentricitySquared) / bulge);
    }

    public Geometry Onto(Geometry geometry) => _stretch?.Transform(geometry) ?? geometry;

    public Geometry Back(Geometry geometry) => _stretch?.GetInverse().Transform(geometry) ?? geometry;
}
