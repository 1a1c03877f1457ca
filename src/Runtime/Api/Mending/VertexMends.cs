using NetTopologySuite.Geometries;
using TopologyDsl.Collections;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl;

/// <summary>The mends that add, drop or move single vertices, and the repair of invalid polygons.</summary>
internal sealed class VertexMends(Workbench bench, double maxArea)
{
    private readonly Buffer<int> _edges = new();

    /// <summary>A polygon with no area becomes the empty one that the rules already take it for. The change keeps its outline.</summary>
    public void MendInvalid(int slot, Geometry fault)
    {
        var given = bench.GivenGeometryOf(slot);
        if (!bench.CanChange(slot) || given is not IPolygonal)
            return;

        if (bench.ShapeOf(slot).IsEmpty)
            bench.Replace(slot, Polygon.Empty, "had no area, and is now empty", Outline(given));
        else
            bench.Replace(slot, bench.ShapeOf(slot).Geometry, "was made valid", fault);

        static Geometry Outline(Geometry area) => ShapeParts.Factory.CreateMultiPointFromCoords([.. area.Coordinates.Distinct()]);
    }

    /// <summary>For mismatches and crossings. Lines that run along each other have no mend.</summary>
    public void MendJoints(int first, int second, Geometry faults)
    {
        foreach (var point in NetTopologySuite.Geometries.Utilities.PointExtracter.GetPoints(faults))
            bench.Node(point.Coordinate.ToVertex(), only: [first, second]);
    }

    public void MendRepeats(int slot, double tolerance, Geometry faults) =>
        DropVertices(slot, "lost its repeated vertices", faults, chain => FindRepeat(chain, tolerance));

    public void MendSpikes(int slot, double degrees, Geometry faults) =>
        DropVertices(slot, "lost its spikes", faults, chain => FindSpike(chain, degrees));

    /// <summary>Moves each loose end that is within the tolerance of another line onto that line, which gets a vertex there.</summary>
    public void JoinEnds(int slot, double tolerance)
    {
        var ends = bench.ShapeOf(slot).Ends;
        for (int i = 0; i < ends.Count && bench.CanChange(slot); i++)
        {
            var end = ends[i];
            if (!ends.IsBoundaryAt(i, BoundaryRule.Monovalent) || FindNearest(end, slot, tolerance) is not var (other, place))
                continue;

            var joint = bench.Node(place, only: [other]).ToCoordinate();
            var moved = Chains.Map(bench.ShapeOf(slot).Geometry, chain => [.. chain.Select(each => each.ToVertex() == end ? joint : each)]);
            if (moved.IsValid && joint.ToVertex() != end)
                bench.Replace(slot, moved, "had an end joined", ShapeParts.Factory.CreatePoint(joint));
        }
    }

    /// <returns>The vertex to drop, which is never the end of a line; or -1.</returns>
    private int FindRepeat(List<Coordinate> chain, double tolerance)
    {
        var repeat = CornerFaults
            .Repeats(ShapeParts.Factory.CreateLineString([.. chain]), tolerance, bench.IsGeographic, hasHeights: false)
            .FirstOrDefault();
        return Math.Min(chain.FindLastIndex(each => ReferenceEquals(each, repeat)), chain.Count - 2);
    }

    /// <inheritdoc cref="FindRepeat"/>
    private int FindSpike(List<Coordinate> chain, double degrees)
    {
        var tip = CornerFaults.Spikes(ShapeParts.Factory.CreateLineString([.. chain]), degrees, bench.IsGeographic).FirstOrDefault();
        return chain.FindIndex(each => ReferenceEquals(each, tip));
    }

    private void DropVertices(int slot, string change, Geometry faults, Func<List<Coordinate>, int> findNext)
    {
        if (!bench.CanChange(slot) || bench.ShapeOf(slot).IsEmpty)
            return;

        var given = bench.GivenGeometryOf(slot);
        bool isArea = given.Dimension == Dimension.Surface;
        var mended = Chains.Map(given, Thinned);
        double before = Measures.Area(bench.ShapeOf(slot));
        double gained = bench.AreaOf(mended) - before;
        bool keepsLength = isArea || mended.IsValid;
        if (mended.NumPoints < given.NumPoints && keepsLength && Math.Abs(gained) <= Math.Min(maxArea, before / 2))
            bench.Replace(slot, mended, change, faults, gained);

        Coordinate[] Thinned(Coordinate[] coordinates)
        {
            var chain = coordinates.Select(each => each.ToVertex().ToCoordinate()).ToList();
            while (chain.Count > (isArea ? 4 : 2) && findNext(chain) is var drop && (drop > 0 || (drop == 0 && isArea)))
            {
                chain.RemoveAt(drop);
                if (drop == 0)
                    chain[^1] = chain[0].Copy();
            }
            return [.. chain];
        }
    }

    /// <summary>The nearest vertex of another line within the tolerance, or else the nearest place on one.</summary>
    private (int Slot, Vertex Place)? FindNearest(Vertex end, int own, double tolerance)
    {
        var scale = LocalPlane.ScaleAt(end.Y, bench.IsGeographic);
        var box = Box.Around(end).Grown(tolerance / scale.X, tolerance / scale.Y);
        List<(int Rank, double Distance, int Slot, Vertex Place)> found = [];
        foreach (int slot in bench.Near(box).Where(slot => slot != own && bench.CanChange(slot)))
        {
            var line = bench.ShapeOf(slot);
            foreach (int edge in EdgesInBox.Find(line, box, _edges))
            {
                if (Segments.Covers(line[edge], line[edge + 1], end))
                    return null;

                var seen = new LineSegment(Seen(line[edge]), Seen(line[edge + 1]));
                var foot = seen.ClosestPoint(new(0, 0));
                found.Add((0, double.Hypot(seen.P0.X, seen.P0.Y), slot, line[edge]));
                found.Add((0, double.Hypot(seen.P1.X, seen.P1.Y), slot, line[edge + 1]));
                found.Add((1, double.Hypot(foot.X, foot.Y), slot, new(end.X + foot.X / scale.X, end.Y + foot.Y / scale.Y)));
            }
        }

        found.RemoveAll(each => each.Distance > tolerance);
        return found.Count > 0 && found.MinBy(each => (each.Rank, each.Distance)) is var best ? (best.Slot, best.Place) : null;

        Coordinate Seen(Vertex vertex) => new((vertex.X - end.X) * scale.X, (vertex.Y - end.Y) * scale.Y);
    }
}
