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
        var (sin, cos) = Math.SinCos(Math.Clamp((around.MinY + around.MaxY) / 2, -89.9, 89.9) * Globe.Radians);
        double bulge = 1 - Globe.EccentricitySquared * sin * sin,
            normal = Globe.EquatorRadius / Math.Sqrt(bulge) * Globe.Radians;
        _stretch = AffineTransformation.ScaleInstance(normal * cos, normal * (1 - Globe.EccentricitySquared) / bulge);
    }

    public Geometry Onto(Geometry geometry) => _stretch?.Transform(geometry) ?? geometry;

    public Geometry Back(Geometry geometry) => _stretch?.GetInverse().Transform(geometry) ?? geometry;
}
