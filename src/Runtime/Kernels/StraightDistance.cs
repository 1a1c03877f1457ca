using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>Euclidean distances between points, segments and walls.</summary>
internal static class StraightDistance
{
    public static double Between(Vertex a, Vertex b) => Math.Sqrt((a.X - b.X) * (a.X - b.X) + (a.Y - b.Y) * (a.Y - b.Y));

    public static double Between(in Box a, in Box b) =>
        Between(default, new Vertex(Gap(a.MinX, a.MaxX, b.MinX, b.MaxX), Gap(a.MinY, a.MaxY, b.MinY, b.MaxY)));

    /// <summary>The space between two ranges, or zero where they overlap.</summary>
    public static double Gap(double minA, double maxA, double minB, double maxB) =>
        double.MaxNative(0, double.MaxNative(minA - maxB, minB - maxA));

    public static double ToSegment(Vertex point, Vertex a, Vertex b)
    {
        double dx = b.X - a.X,
            dy = b.Y - a.Y,
            px = point.X - a.X,
            py = point.Y - a.Y;
        double along = px * dx + py * dy,
            squared = dx * dx + dy * dy;
        if (along <= 0 || along >= squared)
            return Between(point, along <= 0 ? a : b);

        // Beside an edge along an axis there is no need to round, so a point exactly at the threshold stays in.
        return dy == 0 ? Math.Abs(py)
            : dx == 0 ? Math.Abs(px)
            : Math.Abs(px * dy - py * dx) / Math.Sqrt(squared);
    }

    public static double ToSegment(Vertex3 point, Vertex3 a, Vertex3 b)
    {
        Vertex3 direction = b - a,
            offset = point - a;
        double along = offset.Dot(direction),
            squared = direction.Dot(direction);
        if (along <= 0 || along >= squared)
            return (point - (along <= 0 ? a : b)).Length;
        return offset.Cross(Normalized(direction)).Length / Normalized(direction).Length;
    }

    public static double BetweenSegments(Vertex3 a, Vertex3 b, Vertex3 c, Vertex3 d)
    {
        if (a == b)
            return ToSegment(a, c, d);

        double nearest = Math.Min(Math.Min(ToSegment(a, c, d), ToSegment(b, c, d)), Math.Min(ToSegment(c, a, b), ToSegment(d, a, b)));
        Vertex3 first = b - a,
            second = d - c,
            across = first.Cross(second);
        double squared = across.Dot(across),
            s = (c - a).Cross(second).Dot(across) / squared;
        return s is > 0 and < 1 ? Math.Min(nearest, ToSegment(a + first * s, c, d)) : nearest;
    }

    /// <summary>From a segment to the wall with the given foot and top edges. The wall may be slightly twisted.</summary>
    public static double ToWall(Vertex3 a, Vertex3 b, Vertex3 footFrom, Vertex3 footTo, Vertex3 topFrom, Vertex3 topTo) =>
        Math.Min(ToTriangle(a, b, footFrom, footTo, topTo), ToTriangle(a, b, footFrom, topTo, topFrom));

    /// <summary>Scaled so that a direction along an axis becomes exactly ±1.</summary>
    private static Vertex3 Normalized(Vertex3 direction)
    {
        double longest = Math.Max(Math.Abs(direction.X), Math.Max(Math.Abs(direction.Y), Math.Abs(direction.Z)));
        return new(direction.X / longest, direction.Y / longest, direction.Z / longest);
    }

    private static double ToTriangle(Vertex3 a, Vertex3 b, Vertex3 p, Vertex3 q, Vertex3 r)
    {
        double nearest = Math.Min(BetweenSegments(a, b, p, q), Math.Min(BetweenSegments(a, b, q, r), BetweenSegments(a, b, r, p)));
        var normal = (q - p).Cross(r - p);
        if (normal == default)
            return nearest;

        normal = Normalized(normal);
        double heightOfA = (a - p).Dot(normal) / normal.Length,
            heightOfB = (b - p).Dot(normal) / normal.Length;
        if (heightOfA * heightOfB < 0 && IsOver(a + (b - a) * (heightOfA / (heightOfA - heightOfB))))
            return 0;
        nearest = IsOver(a) ? Math.Min(nearest, Math.Abs(heightOfA)) : nearest;
        return IsOver(b) ? Math.Min(nearest, Math.Abs(heightOfB)) : nearest;

        bool IsOver(Vertex3 point) =>
            (q - p).Cross(point - p).Dot(normal) > 0
            && (r - q).Cross(point - q).Dot(normal) > 0
            && (p - r).Cross(point - r).Dot(normal) >= 0;
    }
}
