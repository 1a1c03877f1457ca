using System.Globalization;
using System.Runtime.CompilerServices;

namespace TopologyDsl.Shapes;

/// <summary>The coordinates that each space accepts.</summary>
internal static class CoordinateRange
{
    /// <summary>Keeps the fourth powers that 3D distances take inside the range of a double.</summary>
    public const double PlanarLimit = 1e50;

    /// <summary>Below the deepest earthquakes. Nearer the Earth's centre, longitude stops saying how far apart two points are.</summary>
    public const double LowestHeight = -1e6;

    public const double HighestHeight = 1e10;

    public static double LimitX(Space space) => space == Space.Geographic ? 360 : PlanarLimit;

    public static double LimitY(Space space) => space == Space.Geographic ? 90 : PlanarLimit;

    /// <summary>Why the position is refused, or null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static string? Fault(double x, double y, Space space) =>
        Math.Abs(x) <= LimitX(space) && Math.Abs(y) <= LimitY(space) ? null : Describe(x, y, space);

    /// <summary>Why the height is refused, or null.</summary>
    public static string? HeightFault(double z, Space space)
    {
        if (space == Space.Geographic ? z is >= LowestHeight and <= HighestHeight : Math.Abs(z) <= PlanarLimit)
            return null;
        string range =
            !double.IsFinite(z) ? "missing or not a finite number"
            : space == Space.Geographic ? "outside -1e6 to 1e10 metres"
            : "beyond ±1e50";
        return string.Create(CultureInfo.InvariantCulture, $"the height {z} is {range}");
    }

    private static string Describe(double x, double y, Space space)
    {
        string reason =
            !double.IsFinite(x) || !double.IsFinite(y) ? "is not a pair of finite numbers"
            : space != Space.Geographic ? "is beyond ±1e50"
            : Math.Abs(x) > 360 || Math.Abs(y) > 360 ? "is not a longitude and latitude; if it is projected, use a planar space"
            : "has a latitude beyond ±90; the axes may be swapped (x is the longitude, y the latitude)";
        return string.Create(CultureInfo.InvariantCulture, $"the position ({x}, {y}) {reason}");
    }
}
