using System.Runtime.CompilerServices;

namespace TopologyDsl.Shapes;

/// <summary>The WGS84 ellipsoid, and cheap bounds on distances over it.</summary>
internal static class Globe
{
    public const double EquatorRadius = 6378137;
    public const double Flattening = 1 / 298.257223563;
    public const double EccentricitySquared = Flattening * (2 - Flattening);
    public const double Radians = Math.PI / 180;

    /// <summary>Just under the tightest radius of curvature anywhere: north to south at the equator.</summary>
    public const double LeastRadius = 6_335_000;

    /// <summary>Just over the widest radius of curvature anywhere: at the poles.</summary>
    public const double GreatestRadius = 6_410_000;

    /// <summary>The tightest radius of curvature at the lowest height that a layer accepts.</summary>
    public const double LeastRadiusInDepth = LeastRadius + CoordinateRange.LowestHeight;

    public static double Wrap(double longitude) =>
        longitude > 180 ? longitude - 360
        : longitude < -180 ? longitude + 360
        : longitude;

    /// <summary>One spelling for each place: the antimeridian is -180, and a pole has longitude 0.</summary>
    public static Vertex Canonical(Vertex place) =>
        Math.Abs(place.Y) == 90 ? new(0, place.Y) : new(place.X >= 180 ? place.X - 360 : Wrap(place.X), place.Y);

    /// <summary>False for empty points, whose NaN equals nothing.</summary>
    public static bool SamePlace(Vertex a, Vertex b, bool isGeographic) =>
        a.Y == b.Y && (a.X == b.X || (isGeographic && Canonical(a).X == Canonical(b).X));

    /// <summary>Earth-centred coordinates of a longitude, latitude and height.</summary>
    public static Vertex3 ToCartesian(Vertex3 place)
    {
        var (sinLongitude, cosLongitude) = Math.SinCos(place.X * Radians);
        var (sinLatitude, cosLatitude) = Math.SinCos(place.Y * Radians);
        double normal = EquatorRadius / Math.Sqrt(1 - EccentricitySquared * sinLatitude * sinLatitude);
        double fromAxis = (normal + place.Z) * cosLatitude;
        return new(fromAxis * cosLongitude, fromAxis * sinLongitude, (normal * (1 - EccentricitySquared) + place.Z) * sinLatitude);
    }

    /// <summary>The cosine of an angle within ±90°, to 1e-12, several times faster than <see cref="Math.Cos"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Cos(double degrees)
    {
        double x2 = degrees * degrees * (Radians * Radians),
            x4 = x2 * x2,
            x8 = x4 * x4;
        return 1
            - x2 * (1.0 / 2)
            + x4 * (1.0 / 24 - x2 * (1.0 / 720))
            + x8 * (1.0 / 40320 - x2 * (1.0 / 3628800) + x4 * (1.0 / 479001600 - x2 * (1.0 / 87178291200)) + x8 * (1.0 / 20922789888000));
    }

    /// <summary>A box that holds everything within a distance of the given box, along the surface or straight through space.</summary>
    public static Box Grow(in Box box, double meters, bool in3D)
    {
        double angle = (in3D ? 2 * Math.Asin(Math.Min(1, meters / (2 * LeastRadiusInDepth))) : meters / LeastRadius) / Radians + 1e-12;
        double furthest = Math.Max(box.MaxY, -box.MinY) + angle;
        double across = furthest < 89.999 ? angle / Cos(furthest) * 1.001 : 360;
        return box.Width + 2 * across >= 360 ? new(-180, box.MinY - angle, 180, box.MaxY + angle) : box.Grown(across, angle);
    }

    /// <summary>A lower bound on the straight distance between the upward directions of any two places in the boxes.</summary>
    public static double LeastSeparation(in Box a, in Box b)
    {
        double north = Math.Max(0, Math.Max(a.MinY - b.MaxY, b.MinY - a.MaxY));
        double between = (a.MinX + a.MaxX - b.MinX - b.MaxX) / 2;
        double east = Math.Max(0, Math.Abs(between - 360 * Math.Round(between / 360)) - (a.Width + b.Width) / 2 - 1e-12);
        double narrowing = Math.Max(0, Cos(Math.Max(a.MaxY, -a.MinY)) * Cos(Math.Max(b.MaxY, -b.MinY)) - 1e-11);
        double sinNorth = LeastSin(north * (Radians / 2)),
            sinEast = LeastSin(east * (Radians / 2));
        return 2 * Math.Sqrt(sinNorth * sinNorth + narrowing * sinEast * sinEast);

        static double LeastSin(double x) => x * (1 - x * x * (1.0 / 6 - x * x * (1.0 / 120 - x * x * (1.0 / 5040))));
    }

    /// <summary>The arc over a chord of a circle; the half circle if the chord is too long.</summary>
    public static double ArcOver(double chord, double radius) => 2 * radius * Math.Asin(Math.Clamp(chord / (2 * radius), 0, 1));
}
