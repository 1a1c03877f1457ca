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

    public static LocalPlane Around(Geometry geometry, bool isGeographic)
    {
        var extent = geometry.EnvelopeInternal;
        return new(new(extent.MinX, extent.MinY, extent.MaxX, extent.MaxY), isGeographic);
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
