using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// The places within a distance of a point or a stretch of edge, on a flat map made for it: x is multiplied by <see cref="Stretch"/>,
/// and lengths are in units of y. Between the two radii the map cannot tell, and the exact kernel decides.
/// </summary>
/// <param name="X">Where its spine starts.</param>
/// <param name="Y">Where its spine starts.</param>
/// <param name="East">How far the spine runs, on the map.</param>
/// <param name="North">How far the spine runs.</param>
/// <param name="Stretch">Zero makes it a band right round the globe.</param>
/// <param name="Inner">Whatever is nearer to the spine than this is surely within reach. It may be zero.</param>
/// <param name="Outer">Whatever is further than this is surely not.</param>
/// <param name="Partner">The slot of the feature that it belongs to.</param>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct Capsule(double X, double Y, float East, float North, float Stretch, float Inner, float Outer, int Partner)
{
    /// <summary>Its size in integers.</summary>
    public const int Length = 10;

    public Box Box
    {
        get
        {
            double south = Y + Math.Min(0, North) - Outer;
            double north = Y + Math.Max(0, North) + Outer;
            if (Stretch == 0)
                return new(-180, south, 180, north);
            return new(X + (Math.Min(0.0, East) - Outer) / Stretch, south, X + (Math.Max(0.0, East) + Outer) / Stretch, north);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref readonly Capsule At(int[] pool, int offset) => ref MemoryMarshal.Cast<int, Capsule>(pool.AsSpan(offset, Length))[0];

    /// <summary>The way from the nearest place on the spine to a point, on the map.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vertex OffsetOf(Vertex point)
    {
        double east = East;
        double north = North;
        double x = (point.X - X) * Stretch;
        double y = point.Y - Y;
        double along = (x * east + y * north) / (east * east + north * north + 1e-300);
        along = double.MinNative(double.MaxNative(along, 0), 1);
        return new(x - along * east, y - along * north);
    }
}
