using TopologyDsl.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>The distance between the nearest points of any two figures. NaN if either is empty.</summary>
internal static class FigureDistance
{
    public static double OnMap(in Figure a, in Figure b, bool isGeographic, NearestSoFar nearest)
    {
        if (a.IsEmpty || b.IsEmpty)
            return double.NaN;
        if (a.Shape is null && b.Shape is null)
            return isGeographic ? Geodesic.Distance(a.Position.XY, b.Position.XY) : StraightDistance.Between(a.Position.XY, b.Position.XY);
        if (Intersection.Exists(a, b, isGeographic))
            return 0;
        return isGeographic ? BetweenEdges<GeodesicMetric>(a, b, nearest) : BetweenEdges<PlanarMetric>(a, b, nearest);
    }

    public static double InSpace(in Figure a, in Figure b, bool isGeographic, NearestSoFar nearest)
    {
        if (a.IsEmpty || b.IsEmpty)
            return double.NaN;

        double gap = StraightDistance.Gap(a.Floor, a.Ceiling, b.Floor, b.Ceiling);
        if (gap > nearest.Cutoff)
            return gap;
        if (Solids.Intersect(a, b, isGeographic))
            return 0;
        if (a.Shape is null && b.Shape is null)
            return (isGeographic ? Globe.ToCartesian(a.Position) - Globe.ToCartesian(b.Position) : a.Position - b.Position).Length;

        OfferStraightUpOrDown(a, b, ref nearest);
        OfferStraightUpOrDown(b, a, ref nearest);
        if (nearest.IsSettled || nearest.Best == gap)
            return nearest.Best;
        return isGeographic ? BetweenEdges<EarthCenteredMetric>(a, b, nearest) : BetweenEdges<PlanarMetric3D>(a, b, nearest);
    }

    /// <summary>Distances to a volume's floor and ceiling. Whatever passes over their rims is found among the walls.</summary>
    private static void OfferStraightUpOrDown(in Figure figure, in Figure other, ref NearestSoFar nearest)
    {
        if (other.Shape is not { IsVolume: true } volume)
            return;

        if (figure.Shape is { IsVolume: false } line)
        {
            for (int i = 0; i < line.Edges.Vertices.Length; i++)
            {
                double gap = StraightDistance.Gap(line.Heights![i], line.Heights[i], volume.Floor, volume.Ceiling);
                if (
                    gap <= nearest.Cutoff
                    && PointLocator.Locate(volume.IsGeographic ? Globe.Canonical(line[i]) : line[i], volume) != Part.Exterior
                )
                {
                    nearest.Offer(gap);
                }
            }
        }
        else if (Intersection.Exists(figure, other, volume.IsGeographic))
        {
            nearest.Offer(StraightDistance.Gap(figure.Floor, figure.Ceiling, volume.Floor, volume.Ceiling));
        }
    }

    private static double BetweenEdges<TMetric>(in Figure a, in Figure b, NearestSoFar nearest)
        where TMetric : IMetric
    {
        if (a.Shape is null || b.Shape is null)
        {
            var point = a.Shape is null ? a.Position : b.Position;
            var fromPoint = new FromPiece<TMetric>(a.Shape ?? b.Shape!, nearest);
            fromPoint.Search(TMetric.Is3D ? new(point, point) : Piece.Flat(point.XY, point.XY));
            return fromPoint.Nearest.Best;
        }

        var (smaller, larger) = EdgePairs.SmallerFirst(a.Shape, b.Shape);
        var fromShape = new FromShape<TMetric>(smaller, larger, nearest);
        smaller.Edges.SearchNearestFirst(ref fromShape);
        return fromShape.Inner.Nearest.Best;
    }

    private struct FromPiece<TMetric>(Shape target, NearestSoFar nearest) : INearestEdgeVisitor
        where TMetric : IMetric
    {
        public NearestSoFar Nearest = nearest;
        private Piece _piece;
        private Box _box;

        public readonly double Cutoff => Nearest.Cutoff;

        public bool Search(in Piece piece)
        {
            (_piece, _box) = (piece, piece.Box);
            return target.Edges.SearchNearestFirst(ref this);
        }

        public readonly double Bound(in Box box) => TMetric.Bound(_box, box);

        public bool Visit(int edge)
        {
            TMetric.Measure(_piece, Piece.Of(target, edge, TMetric.Is3D), ref Nearest);
            return Nearest.IsSettled;
        }
    }

    private struct FromShape<TMetric>(Shape source, Shape target, NearestSoFar nearest) : INearestEdgeVisitor
        where TMetric : IMetric
    {
        public FromPiece<TMetric> Inner = new(target, nearest);
        private readonly Box _targetBox = target.Box;

        public readonly double Cutoff => Inner.Cutoff;

        public readonly double Bound(in Box box) => TMetric.Bound(box, _targetBox);

        public bool Visit(int edge) => Inner.Search(Piece.Of(source, edge, TMetric.Is3D));
    }
}
