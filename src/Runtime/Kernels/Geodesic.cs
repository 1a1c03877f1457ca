using System.Runtime.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>
/// The shortest distance between two points on WGS84, with Vincenty's series. His iteration fails for nearly antipodal
/// points, so those are solved by bisection on the starting azimuth, on which the longitude reached depends monotonically.
/// </summary>
internal static class Geodesic
{
    private const double F = Globe.Flattening;
    private const double PolarRadius = Globe.EquatorRadius * (1 - F);

    /// <summary>Decides from a flat map at the middle latitude, and solves the geodesic only within that map's error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsWithin(Vertex a, Vertex b, double meters)
    {
        double east = Globe.Wrap(a.X - b.X) * Globe.Radians,
            north = (a.Y - b.Y) * Globe.Radians;
        double spread = east * east + north * north;
        if (spread < 0.1)
        {
            double cos = Globe.Cos((a.Y + b.Y) / 2),
                stretch = 1 / (1 - Globe.EccentricitySquared * (1 - cos * cos));
            double up = north * (1 - Globe.EccentricitySquared) * stretch,
                along = east * cos;
            double flat = Globe.EquatorRadius * Globe.EquatorRadius * stretch * (up * up + along * along);
            double doubt = flat * (spread / 2 + 1e-6) + 1e-6,
                squared = meters * meters;
            if (Math.Abs(flat - squared) > doubt)
                return flat < squared;
        }

        return Distance(a, b) <= meters;
    }

    /// <summary>In metres, to about 0.1 mm. NaN if either point is empty.</summary>
    public static double Distance(Vertex a, Vertex b)
    {
        if (double.IsNaN(a.X) || double.IsNaN(b.X))
            return double.NaN;

        // By symmetry the first point can be the one further from the equator, in the south, with the second to its east.
        var (far, near) = Math.Abs(a.Y) >= Math.Abs(b.Y) ? (a.Y, b.Y) : (b.Y, a.Y);
        double between = Math.Abs(Math.IEEERemainder(a.X - b.X, 360));
        if (far == near && (between == 0 || Math.Abs(far) == 90))
            return 0;

        var start = Reduced(-Math.Abs(far));
        var end = Reduced(far > 0 ? -near : near);
        return Iterate(start, end, between * Globe.Radians) ?? Bisect(start, end, between * Globe.Radians);
    }

    /// <summary>
    /// The latitude on the auxiliary sphere. A hair off the equator is put on it, where the bisection could not resolve it.
    /// </summary>
    private static (double Sin, double Cos) Reduced(double latitude) =>
        Math.SinCos(Math.Atan((1 - F) * Math.Tan((Math.Abs(latitude) < 1e-12 ? 0 : latitude) * Globe.Radians)));

    private static double? Iterate((double Sin, double Cos) start, (double Sin, double Cos) end, double longitude)
    {
        double onSphere = longitude;
        for (int round = 0; round < 16 && onSphere < Math.PI - 1e-6; round++)
        {
            var (sin, cos) = Math.SinCos(onSphere);
            double sinArc = double.Hypot(end.Cos * sin, start.Cos * end.Sin - start.Sin * end.Cos * cos);
            double cosArc = start.Sin * end.Sin + start.Cos * end.Cos * cos;
            if (sinArc == 0)
                return cosArc > 0 ? 0 : null;

            double sinAzimuth = start.Cos * end.Cos * sin / sinArc,
                inclination = 1 - sinAzimuth * sinAzimuth;
            double cosMiddle = inclination > 0 ? Math.Clamp(cosArc - 2 * start.Sin * end.Sin / inclination, -1, 1) : 0;
            var arc = new Arc(Math.Atan2(sinArc, cosArc), sinArc, cosArc, cosMiddle, sinAzimuth);
            double next = longitude + arc.LongitudeLag;
            if (Math.Abs(next - onSphere) <= 1e-13 * longitude)
                return arc.Length;
            onSphere = next;
        }

        return null;
    }

    private static double Bisect((double Sin, double Cos) start, (double Sin, double Cos) end, double longitude)
    {
        if (start.Sin == 0 && longitude <= (1 - F) * Math.PI)
            return Globe.EquatorRadius * longitude;

        // Measured from due east, where the longitude reached changes fastest and doubles are densest.
        double low = -Math.PI / 2,
            high = Math.PI / 2;
        for (int round = 0; ; round++)
        {
            double southOfEast = (low + high) / 2;
            var (sin, cos) = Math.SinCos(southOfEast);
            double sinAzimuth = cos * start.Cos,
                northAtStart = -sin * start.Cos;
            double widening =
                start.Cos < -start.Sin ? (end.Cos - start.Cos) * (end.Cos + start.Cos) : (start.Sin - end.Sin) * (start.Sin + end.Sin);
            double northAtEnd = Math.Sqrt(Math.Max(0, northAtStart * northAtStart + widening));
            double from = -Math.Atan2(Math.Abs(start.Sin), northAtStart),
                to = Math.Atan2(end.Sin, northAtEnd);
            var arc = new Arc(to - from, Math.Sin(to - from), Math.Cos(to - from), Math.Cos(from + to), sinAzimuth);
            double reached =
                Math.Atan2(sinAzimuth * end.Sin, northAtEnd)
                + Math.Atan2(sinAzimuth * Math.Abs(start.Sin), northAtStart)
                - arc.LongitudeLag;
            if (Math.Abs(reached - longitude) < 1e-13 || round == 150)
                return arc.Length;
            (low, high) = reached < longitude ? (southOfEast, high) : (low, southOfEast);
        }
    }

    /// <summary>A geodesic's image on the auxiliary sphere.</summary>
    /// <param name="Angle">Its length there.</param>
    /// <param name="Sin">The sine of that length.</param>
    /// <param name="Cos">The cosine of that length.</param>
    /// <param name="CosMiddle">The cosine of twice the angle from the equator to its midpoint.</param>
    /// <param name="SinAzimuth">The sine of the azimuth at which it would cross the equator.</param>
    private readonly record struct Arc(double Angle, double Sin, double Cos, double CosMiddle, double SinAzimuth)
    {
        /// <summary>How far the longitude on the ellipsoid falls behind that on the sphere.</summary>
        public double LongitudeLag
        {
            get
            {
                double c = F / 16 * Inclination * (4 + F * (4 - 3 * Inclination));
                return (1 - c) * F * SinAzimuth * (Angle + c * Sin * (CosMiddle + c * Cos * (2 * CosMiddle * CosMiddle - 1)));
            }
        }

        public double Length
        {
            get
            {
                double u2 = Inclination * Globe.EccentricitySquared / (1 - Globe.EccentricitySquared),
                    middle2 = CosMiddle * CosMiddle;
                double scale = 1 + u2 / 16384 * (4096 + u2 * (-768 + u2 * (320 - 175 * u2)));
                double b = u2 / 1024 * (256 + u2 * (-128 + u2 * (74 - 47 * u2)));
                double ripple = Cos * (2 * middle2 - 1) - b / 6 * CosMiddle * (4 * Sin * Sin - 3) * (4 * middle2 - 3);
                return PolarRadius * scale * (Angle - b * Sin * (CosMiddle + b / 4 * ripple));
            }
        }

        private double Inclination => 1 - SinAzimuth * SinAzimuth;
    }
}
