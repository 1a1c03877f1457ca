using System.Runtime.CompilerServices;

namespace TopologyDsl.Shapes;

/// <summary>Exact side-of-line and side-of-plane tests: a floating-point filter, then arithmetic that does not round.</summary>
internal static class Orientation
{
    /// <summary>Just above the worst rounding of the 2D determinant, relative to its two terms.</summary>
    private const double RelativeError = 4e-16;

    /// <summary>Below this, products may have underflowed and relative bounds say nothing.</summary>
    private const double Tiny = 1e-280;

    /// <summary>1 if the point lies left of the line from a to b, -1 if right, 0 if on it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Of(Vertex a, Vertex b, Vertex point) => Of(a, b, point, out _);

    /// <inheritdoc cref="Of(Vertex, Vertex, Vertex)"/>
    /// <param name="a">The line's first point.</param>
    /// <param name="b">The line's second point.</param>
    /// <param name="point">The point to place.</param>
    /// <param name="leastDeterminant">A lower bound on twice the triangle's area; not positive when it may be zero.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Of(Vertex a, Vertex b, Vertex point, out double leastDeterminant)
    {
        double left = (b.X - a.X) * (point.Y - a.Y),
            right = (b.Y - a.Y) * (point.X - a.X),
            determinant = left - right;
        leastDeterminant = Math.Abs(determinant) - (RelativeError * (Math.Abs(left) + Math.Abs(right)) + Tiny);
        return leastDeterminant > 0 ? (int)(BitConverter.DoubleToInt64Bits(determinant) >> 63) | 1 : Exactly(a, b, point);
    }

    /// <summary>
    /// 1 for the right, 0 for the left, with no branch. The answer stands only if <paramref name="least"/> stays above zero.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int IsRightRoughly(Vertex a, Vertex b, Vertex point, ref double least)
    {
        double left = (b.X - a.X) * (point.Y - a.Y),
            right = (b.Y - a.Y) * (point.X - a.X),
            determinant = left - right;
        least = double.MinNative(least, Math.Abs(determinant) - (RelativeError * (Math.Abs(left) + Math.Abs(right)) + Tiny));
        return (int)(BitConverter.DoubleToUInt64Bits(determinant) >> 63);
    }

    /// <summary>For a closed ring that does not meet itself. It turns the way that it does at its least vertex.</summary>
    public static bool IsAnticlockwise(ReadOnlySpan<Vertex> ring)
    {
        int least = 0;
        for (int i = 1; i < ring.Length - 1; i++)
        {
            if (ring[i].X < ring[least].X || (ring[i].X == ring[least].X && ring[i].Y < ring[least].Y))
                least = i;
        }
        return Of(least == 0 ? ring[^2] : ring[least - 1], ring[least], ring[least + 1]) > 0;
    }

    /// <summary>The side of the plane through a, b and c on which d lies; 0 if on it.</summary>
    public static int Of(Vertex3 a, Vertex3 b, Vertex3 c, Vertex3 d)
    {
        Vertex3 u = b - a,
            v = c - a,
            w = d - a;
        double determinant = u.Cross(v).Dot(w);
        if (Math.Abs(determinant) > 2e-15 * Size(u) * Size(v) * Size(w) + 1e-200)
            return Math.Sign(determinant);

        var sum = new ExactSum(stackalloc long[ExactSum.DigitCount]);
        AddDeterminant(ref sum, b, c, d);
        AddDeterminant(ref sum, c, a, d);
        AddDeterminant(ref sum, a, b, d);
        AddDeterminant(ref sum, b, a, c);
        return sum.Sign();

        static double Size(Vertex3 vector) => Math.Abs(vector.X) + Math.Abs(vector.Y) + Math.Abs(vector.Z);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Exactly(Vertex a, Vertex b, Vertex point)
    {
        if (point == b || ((b.X == a.X || point.Y == a.Y) && (b.Y == a.Y || point.X == a.X)))
            return 0;

        // Nearby or round coordinates subtract exactly, and then a fused multiply-add gives what each product lost.
        if (
            Subtracts(b.X, a.X, out double dx)
            && Subtracts(b.Y, a.Y, out double dy)
            && Subtracts(point.X, a.X, out double px)
            && Subtracts(point.Y, a.Y, out double py)
        )
        {
            double left = dx * py,
                right = dy * px;
            if (left != right)
                return left > right ? 1 : -1;
            if (Math.Abs(left) > Tiny)
                return Math.FusedMultiplyAdd(dx, py, -left).CompareTo(Math.FusedMultiplyAdd(dy, px, -right));
        }

        var sum = new ExactSum(stackalloc long[ExactSum.DigitCount]);
        sum.Add(a.X, b.Y);
        sum.Add(-a.Y, b.X);
        sum.Add(b.X, point.Y);
        sum.Add(-b.Y, point.X);
        sum.Add(point.X, a.Y);
        sum.Add(-point.Y, a.X);
        return sum.Sign();
    }

    private static bool Subtracts(double a, double b, out double difference)
    {
        difference = a - b;
        double roundedB = a - difference;
        return (a - (difference + roundedB)) + (roundedB - b) == 0;
    }

    private static void AddDeterminant(ref ExactSum sum, Vertex3 a, Vertex3 b, Vertex3 c)
    {
        sum.Add(a.X, b.Y, c.Z);
        sum.Add(a.Y, b.Z, c.X);
        sum.Add(a.Z, b.X, c.Y);
        sum.Add(-a.Z, b.Y, c.X);
        sum.Add(-a.Y, b.X, c.Z);
        sum.Add(-a.X, b.Z, c.Y);
    }
}
