using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;
using TopologyDsl.Collections;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl;

/// <summary>
/// Hands overlaps, gaps and cracks to one polygon. Their corners are first made vertices of all the polygons there, so that the piece
/// which changes hands needs no rounding.
/// </summary>
internal sealed class AreaMends(Workbench bench, MergeTarget merge, double maxArea)
{
    private readonly Buffer<int> _edges = new();

    public void MendOverlap(int first, int second)
    {
        if (!CanChange(first) || !CanChange(second))
            return;

        // An overlap can be too thin to be computed, and then a vertex at its crossings is all that it needs.
        var pieces = Shared(first, second).ToLookup(piece => IsMovable(piece, first, second));
        foreach (var (point, isCrossing) in Meetings(first, second, bench.ShapeOf(first).Box.Intersection(bench.ShapeOf(second).Box)))
        {
            if (pieces[true].Any(piece => LiesOn(piece, point)) || (isCrossing && !pieces[false].Any(piece => LiesOn(piece, point))))
                bench.Node(point);
        }

        foreach (var piece in Shared(first, second).Where(piece => IsMovable(piece, first, second)))
        {
            // The part of a piece's outline that is not a polygon's own is its border with the rest of that polygon.
            int winner = Choose([first, second], slot => -LengthAlong(piece, slot));
            int loser = winner == first ? second : first;
            loser = WouldLoseMuch(loser, piece) ? winner : loser;
            var rest = OverlayNGRobust.Overlay(bench.ShapeOf(loser).Geometry, piece, SpatialFunction.Difference);
            bench.Replace(loser, AreaRepair.PolygonsOnly(rest), "gave up an overlap", piece, -bench.AreaOf(piece));
        }
    }

    public void MendGap(Geometry gap)
    {
        var box = Around(gap);
        var near = bench.Near(box).FindAll(slot => bench.ShapeOf(slot).Dimension == 2);
        if (bench.AreaOf(gap) > maxArea || (bench.IsGeographic && box.Width > 180))
            return;

        var meetings = near.SelectMany(first => near.Where(second => first < second).SelectMany(second => Meetings(first, second, box)));
        foreach (var (point, _) in meetings.Where(meeting => LiesOn(gap, meeting.Point)).ToList())
            bench.Node(point);

        // The gap as it was reported is rounded, and has vertices where tiles meet. Its exact form is a face between the polygons.
        var balance = new EdgeBalance();
        near.ForEach(slot => balance.Add(bench.ShapeOf(slot), box));
        foreach (var face in Faces.Between([.. Faces.LinesOf(balance.Remainder())]))
        {
            if (gap.Intersects(face.InteriorPoint))
                Fill(face, "took in a gap");
        }
    }

    public void MendCrack(int first, int second, double width)
    {
        var strips = new Cracks(width, bench.IsGeographic).Between(bench.ShapeOf(first), bench.ShapeOf(second));
        if (!CanChange(first) || !CanChange(second) || strips.Sum(bench.AreaOf) > maxArea)
            return;

        strips.RemoveAll(IsCovered);
        var noded = strips.ConvertAll(strip =>
            Chains.Map(strip, ring => [.. ring.Select(each => bench.Node(each.ToVertex()).ToCoordinate())])
        );
        foreach (var crack in ShapeParts.PolygonsOf(AreaRepair.Join(noded.Select(new AreaRepair().Repaired))))
            Fill(crack, "took in a crack");
    }

    private static Box Around(Geometry geometry)
    {
        double rounding = Workbench.RoundingAt(geometry.Coordinate.ToVertex());
        return geometry.EnvelopeInternal.ToBox().Grown(rounding, rounding);
    }

    private static bool LiesOn(Geometry area, Vertex point) =>
        area.IsWithinDistance(ShapeParts.PointAt(point.X, point.Y), Workbench.RoundingAt(point));

    private bool CanChange(int slot) => bench.CanChange(slot) && bench.ShapeOf(slot).Dimension == 2;

    private bool IsMovable(Polygon piece, int first, int second) =>
        bench.AreaOf(piece) <= maxArea && !(WouldLoseMuch(first, piece) && WouldLoseMuch(second, piece));

    /// <summary>No polygon is mended away.</summary>
    private bool WouldLoseMuch(int slot, Polygon piece) => bench.AreaOf(piece) > Measures.Area(bench.ShapeOf(slot)) / 2;

    private bool IsCovered(Geometry piece) =>
        piece.InteriorPoint.Coordinate.ToVertex() is var point
        && bench.Near(Box.Around(point)).Exists(slot => PointLocator.LocateOnPlane(point, bench.ShapeOf(slot)) == Part.Interior);

    private List<Polygon> Shared(int first, int second)
    {
        var shared = Overlay.Of(OverlayOperation.Intersection, new(bench.ShapeOf(first)), new(bench.ShapeOf(second)), isGeographic: false);
        return [.. ShapeParts.PolygonsOf(shared.Shape!.Geometry)];
    }

    /// <summary>Where the outlines of two polygons cross, or a vertex of one lies inside an edge of the other.</summary>
    private List<(Vertex Point, bool IsCrossing)> Meetings(int first, int second, Box window)
    {
        var (a, b) = (bench.ShapeOf(first), bench.ShapeOf(second));
        List<(Vertex, bool)> meetings = [];
        foreach (int edge in EdgesInBox.Find(a, window, _edges).ToArray())
        {
            foreach (int other in EdgesInBox.Find(b, a.Edges.BoxOf(edge), _edges))
            {
                Vertex[] ends = [a[edge], a[edge + 1], b[other], b[other + 1]];
                if (Segments.ContactOf(ends[0], ends[1], ends[2], ends[3]) == Contact.Crossing)
                {
                    var places = Array.ConvertAll(ends, Chains.ToCoordinate);
                    meetings.Add(
                        (
                            NetTopologySuite.Algorithm.CGAlgorithmsDD.Intersection(places[0], places[1], places[2], places[3]).ToVertex(),
                            true
                        )
                    );
                }
                else
                {
                    var onBoth = ends.Where(end => Segments.Covers(ends[0], ends[1], end) && Segments.Covers(ends[2], ends[3], end));
                    meetings.AddRange(onBoth.Where(end => ends.Count(end.Equals) == 1).Select(end => (end, false)));
                }
            }
        }
        return meetings;
    }

    private void Fill(Polygon piece, string change)
    {
        var neighbours = bench.Near(Around(piece)).FindAll(slot => CanChange(slot) && LengthAlong(piece, slot) > 0);
        if (neighbours.Count == 0 || IsCovered(piece))
            return;

        int winner = Choose(neighbours, slot => LengthAlong(piece, slot));
        var grown = OverlayNGRobust.Overlay(bench.ShapeOf(winner).Geometry, piece, SpatialFunction.Union);
        bench.Replace(winner, AreaRepair.PolygonsOnly(grown), change, piece, bench.AreaOf(piece));
    }

    private int Choose(List<int> slots, Func<int, double> borderOf) =>
        merge switch
        {
            MergeTarget.Largest => slots.MaxBy(slot => Measures.Area(bench.ShapeOf(slot))),
            MergeTarget.Smallest => slots.MinBy(slot => Measures.Area(bench.ShapeOf(slot))),
            _ => slots.MaxBy(borderOf),
        };

    /// <summary>How much of a piece's outline lies on that of a polygon.</summary>
    private double LengthAlong(Polygon piece, int slot)
    {
        var shape = bench.ShapeOf(slot);
        var scale = LocalPlane.ScaleAt(piece.Coordinate.Y, bench.IsGeographic);
        double length = 0;
        foreach (var (start, end) in Chains.Of(piece).SelectMany(ring => ring.Zip(ring.Skip(1))))
        {
            var (from, to) = (start.ToVertex(), end.ToVertex());
            foreach (int edge in EdgesInBox.Find(shape, Box.Around(from, to), _edges))
            {
                if (Segments.Covers(shape[edge], shape[edge + 1], from) && Segments.Covers(shape[edge], shape[edge + 1], to))
                    length += double.Hypot((to.X - from.X) * scale.X, (to.Y - from.Y) * scale.Y);
            }
        }
        return length;
    }
}
