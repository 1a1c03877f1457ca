using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>A way to measure between edges. The nearest-edge search is specialised on it.</summary>
internal interface IMetric
{
    static abstract bool Is3D { get; }

    /// <summary>No more than the distance between anything in one box and anything in the other.</summary>
    static abstract double Bound(in Box a, in Box b);

    /// <summary>Offers the distance between two pieces that do not meet.</summary>
    static abstract void Measure(in Piece a, in Piece b, ref NearestSoFar nearest);
}

internal readonly struct PlanarMetric : IMetric
{
    public static bool Is3D => false;

    /// <summary>Shaved, so that rounding never prunes an edge that lies exactly at the threshold.</summary>
    public static double Bound(in Box a, in Box b) => StraightDistance.Between(a, b) * (1 - 1e-12);

    public static void Measure(in Piece a, in Piece b, ref NearestSoFar nearest)
    {
        nearest.Offer(StraightDistance.ToSegment(a.From.XY, b.From.XY, b.To.XY));
        if (a.IsPoint)
            return;
        nearest.Offer(StraightDistance.ToSegment(a.To.XY, b.From.XY, b.To.XY));
        nearest.Offer(StraightDistance.ToSegment(b.From.XY, a.From.XY, a.To.XY));
        nearest.Offer(StraightDistance.ToSegment(b.To.XY, a.From.XY, a.To.XY));
    }
}

internal readonly struct PlanarMetric3D : IMetric
{
    public static bool Is3D => true;

    public static double Bound(in Box a, in Box b) => PlanarMetric.Bound(a, b);

    public static void Measure(in Piece a, in Piece b, ref NearestSoFar nearest)
    {
        if (a.From.Z == a.To.Z && b.From.Z == b.To.Z)
        {
            // Level pieces and walls: the distance on the map and the gap in height are independent.
            var onMap = NearestSoFar.Exact();
            PlanarMetric.Measure(a, b, ref onMap);
            double across = Segments.Meet(a.From.XY, a.To.XY, b.From.XY, b.To.XY) ? 0 : onMap.Best;
            nearest.Offer(StraightDistance.Between(default, new Vertex(across, StraightDistance.Gap(a.From.Z, a.Top, b.From.Z, b.Top))));
            return;
        }

        var (line, other) = a.Rise > 0 ? (b, a) : (a, b);
        var up = new Vertex3(0, 0, other.Rise);
        nearest.Offer(
            other.Rise > 0
                ? StraightDistance.ToWall(line.From, line.To, other.From, other.To, other.From + up, other.To + up)
                : StraightDistance.BetweenSegments(line.From, line.To, other.From, other.To)
        );
    }
}

internal readonly struct GeodesicMetric : IMetric
{
    public static bool Is3D => false;

    public static double Bound(in Box a, in Box b)
    {
        double separation = Globe.LeastSeparation(a, b);
        return Globe.LeastRadius * separation * (1 + separation * separation / 24);
    }

    public static void Measure(in Piece a, in Piece b, ref NearestSoFar nearest)
    {
        if (a.IsPoint && b.IsPoint)
            nearest.Offer(Geodesic.Distance(a.From.XY, b.From.XY));
        else if (FaceEachOtherOnParallels(a, b))
            nearest.Offer(Geodesic.Distance(new(0, a.From.Y), new(0, b.From.Y)));
        else
            CurvedDistance.AlongSurface(new(a), new(b), ref nearest);
    }

    /// <summary>Such edges are equally far apart all along, so halving them would rule nothing out. A meridian joins them.</summary>
    private static bool FaceEachOtherOnParallels(in Piece a, in Piece b)
    {
        if (a.From.Y != a.To.Y || b.From.Y != b.To.Y)
            return false;

        double between = Math.IEEERemainder((a.From.X + a.To.X - b.From.X - b.To.X) / 2, 360);
        return Math.Abs(between) <= (a.Box.Width + b.Box.Width) / 2;
    }
}

internal readonly struct EarthCenteredMetric : IMetric
{
    public static bool Is3D => true;

    public static double Bound(in Box a, in Box b) => Globe.LeastRadiusInDepth * Globe.LeastSeparation(a, b);

    /// <summary>
    /// Verticals spread apart as they rise, so of two walls' nearest points, one is at a foot, and neither is above the other piece.
    /// </summary>
    public static void Measure(in Piece a, in Piece b, ref NearestSoFar nearest)
    {
        if (b.Rise > 0 || a.Rise == 0)
            FootTo(a, b, ref nearest);
        if (a.Rise > 0)
            FootTo(b, a, ref nearest);
    }

    private static void FootTo(Piece piece, Piece wall, ref NearestSoFar nearest)
    {
        piece = piece with { Rise = 0 };
        wall = wall with { Rise = Math.Clamp(piece.Top - wall.From.Z, 0, wall.Rise) };
        CurvedDistance.ThroughSpace(new(piece), new(wall), ref nearest);
    }
}
