using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>
/// Distances between edges that are straight in longitude and latitude, and so curved in space. Each edge is replaced by
/// its chord, with a bound on how far the two part, and halved until the bounds settle the question.
/// </summary>
internal static class CurvedDistance
{
    /// <summary>In metres; a tenth of what the language promises against an edge.</summary>
    private const double Tolerance = 0.001;

    /// <summary>A chord this short has only one geodesic near it, which bends no more than the tightest circle on the ellipsoid.</summary>
    private const double LongestTrustedChord = 5e6;

    public static void AlongSurface(in Curve a, in Curve b, ref NearestSoFar nearest)
    {
        double chord = StraightDistance.BetweenSegments(a.From, a.To, b.From, b.To),
            sag = a.Sag + b.Sag;
        double least = Globe.ArcOver(chord - sag, Globe.GreatestRadius);
        double most = chord + sag < LongestTrustedChord ? Globe.ArcOver(chord + sag, Globe.LeastRadius) : double.PositiveInfinity;
        nearest.Offer(most);
        if (!nearest.CanImprove(least, Tolerance))
            return;

        // Far apart, the doubt lies in how much the geodesic bends rather than the edges, and only solving it helps.
        bool solve = most - least > 4 * sag + Tolerance / 2;
        if (solve && !nearest.CanImprove(BoundFromEnds(a, b, ref nearest), Tolerance))
            return;

        bool halveA = solve ? a.Length >= b.Length : a.Sag >= b.Sag;
        var (first, second) = (halveA ? a : b).Halves(nearerTo: halveA ? b : a);
        AlongSurface(first, halveA ? b : a, ref nearest);
        AlongSurface(second, halveA ? b : a, ref nearest);
    }

    /// <summary>At most one of the two may be a wall.</summary>
    public static void ThroughSpace(in Curve a, in Curve b, ref NearestSoFar nearest)
    {
        double chord =
            a.Piece.Rise > 0 ? b.ToWall(a)
            : b.Piece.Rise > 0 ? a.ToWall(b)
            : StraightDistance.BetweenSegments(a.From, a.To, b.From, b.To);
        nearest.Offer(chord + a.Sag + b.Sag);
        if (!nearest.CanImprove(chord - a.Sag - b.Sag, Math.Max(Tolerance, chord * 1e-12)))
            return;

        bool halveA = a.Sag >= b.Sag;
        var (first, second) = (halveA ? a : b).Halves(nearerTo: halveA ? b : a);
        ThroughSpace(first, halveA ? b : a, ref nearest);
        ThroughSpace(second, halveA ? b : a, ref nearest);
    }

    /// <summary>
    /// On a convex surface, squared distance bends upwards no faster than on a plane, so it cannot dip far below its values at the ends.
    /// </summary>
    private static double BoundFromEnds(in Curve a, in Curve b, ref NearestSoFar nearest)
    {
        double ends = Math.Min(ToEnds(a.Piece.From, b.Piece), a.Piece.IsPoint ? double.PositiveInfinity : ToEnds(a.Piece.To, b.Piece));
        nearest.Offer(ends);
        double dip = (a.Length * a.Length + b.Length * b.Length) / 4 + 2 * (ends + a.Length + b.Length) * (a.Sag + b.Sag);
        return Math.Sqrt(Math.Max(0, ends * ends - dip));

        static double ToEnds(Vertex3 point, in Piece piece) =>
            Math.Min(
                Geodesic.Distance(point.XY, piece.From.XY),
                piece.IsPoint ? double.PositiveInfinity : Geodesic.Distance(point.XY, piece.To.XY)
            );
    }

    /// <summary>A piece with the Earth-centred ends of its chord.</summary>
    internal readonly struct Curve
    {
        public Curve(in Piece piece)
            : this(piece, Globe.ToCartesian(piece.From), piece.From == piece.To ? null : Globe.ToCartesian(piece.To)) { }

        private Curve(in Piece piece, Vertex3 from, Vertex3? to)
        {
            (Piece, From, To) = (piece, from, to ?? from);
            var box = piece.Box;
            double east = box.Width * Globe.Radians,
                north = box.Height * Globe.Radians;
            double widest = box.MinY * box.MaxY < 0 ? 1 : Globe.Cos(Math.Min(Math.Abs(box.MinY), Math.Abs(box.MaxY))) + 1e-11;
            double radius = Globe.GreatestRadius + Math.Max(0, piece.Top),
                turn = north + widest * east;
            double bend =
                1.02 * radius * (north * north + 2 * north * east + widest * east * east) + 2 * Math.Abs(piece.To.Z - piece.From.Z) * turn;

            // The verticals at a wall's two ends are not quite in one plane, which twists it.
            Sag = bend / 8 + piece.Rise * turn * Globe.EccentricitySquared;
            Length = radius * Math.Sqrt(north * north + widest * widest * east * east);
        }

        public Piece Piece { get; }

        public Vertex3 From { get; }

        public Vertex3 To { get; }

        /// <summary>The furthest that the piece can stray from its chord.</summary>
        public double Sag { get; }

        /// <summary>No less than the piece's length over the ground.</summary>
        public double Length { get; }

        public (Curve First, Curve Second) Halves(in Curve nearerTo)
        {
            var middle = Globe.ToCartesian(Piece.FirstHalf.To);
            Curve first = new(Piece.FirstHalf, From, middle),
                second = new(Piece.SecondHalf, middle, To);
            return (To - From).Dot((nearerTo.From + nearerTo.To) * 0.5 - middle) <= 0 ? (first, second) : (second, first);
        }

        public double ToWall(in Curve wall)
        {
            var up = new Vertex3(0, 0, wall.Piece.Rise);
            return StraightDistance.ToWall(
                From,
                To,
                wall.From,
                wall.To,
                Globe.ToCartesian(wall.Piece.From + up),
                Globe.ToCartesian(wall.Piece.To + up)
            );
        }
    }
}
