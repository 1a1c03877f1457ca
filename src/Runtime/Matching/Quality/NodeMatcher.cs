using NetTopologySuite.Geometries;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>Finds dangles or pseudonodes, by counting the stretches of line that come within the tolerance of each end.</summary>
internal sealed class NodeMatcher(
    LayerIndexes lines,
    TypedStore<string, NoFields> places,
    double tolerance,
    Func<int, bool> filter,
    bool findsDangles
) : PlaceMatcher(lines, places, tolerance, filter)
{
    private readonly Dictionary<int, string[]> _idsOfLine = [];
    private readonly Buffer<int> _nearby = new();

    protected override void Search(List<(int Slot, Shape? Before, Shape? After)> changes, ref Work work)
    {
        var index = FeatureIndexes.Boxes();
        var affected = new SlotSet();
        foreach (var (slot, before, after) in changes)
        {
            affected.Add(slot);
            foreach (var shape in changes.Count < Features.SlotCount ? new[] { before, after }.OfType<Shape>() : [])
            {
                index.Search(Reach(shape.Box), _nearby);
                foreach (int neighbour in _nearby.Items)
                    affected.Add(neighbour);
            }
        }

        foreach (int slot in affected)
        {
            Array.ForEach(_idsOfLine.Remove(slot, out string[]? old) ? old : [], Release);
            var ends = ShapeAt(slot)?.Ends ?? LineEnds.None;
            work.ExactTests += ends.Count;
            Vertex[] faults = [.. Enumerable.Range(0, ends.Count).Select(i => ends[i]).Where(end => IsFault(end, index))];
            if (faults.Length > 0)
                _idsOfLine[slot] = Array.ConvertAll(faults, DerivedIds.OfNode);
            Array.ForEach(faults, fault => Claim(DerivedIds.OfNode(fault), new Point(fault.X, fault.Y)));
        }
    }

    private Box Reach(in Box box) =>
        IsGeographic ? Globe.Grow(box, Tolerance, in3D: false) : box.Grown(Tolerance * 1.001, Tolerance * 1.001);

    private bool IsFault(Vertex end, BoxIndex index)
    {
        var census = new Census(end, Reach(Box.Around(end)), Tolerance);
        index.Search(census.Reach, _nearby);
        foreach (int slot in _nearby.Items)
        {
            census.Line = ShapeAt(slot)?.Seamless;
            census.Line?.Edges.Search(ref census);
        }

        // Of a pseudonode's two ends, the lesser names it.
        return findsDangles
            ? census.Stretches == 1
            : census is { Stretches: 2, Ends: [var first, var second] } && first.Chain != second.Chain && !census.HasLesserEnd;
    }

    private struct Census(Vertex place, Box reach, double tolerance) : IEdgeVisitor
    {
        public Shape? Line;

        /// <summary>Near edges, less the near vertices that join two of them.</summary>
        public int Stretches;

        public readonly Box Reach => reach;

        public List<(Vertex At, (Shape, int) Chain)> Ends { get; } = [];

        public readonly bool HasLesserEnd => Ends.Min(end => end.At).CompareTo(place) < 0;

        public readonly bool Wants(in Box box) =>
            box.Meets(reach) || (Line!.IsGeographic && (box.Meets(reach.Shifted(360)) || box.Meets(reach.Shifted(-360))) && !IsTiled);

        private readonly bool IsTiled => Line!.Box.MinX <= -180 || Line.Box.MaxX >= 180;

        public bool Visit(int edge)
        {
            var (line, kinds) = (Line!, Line!.Edges.Kinds);
            if (kinds[edge] != EdgeKind.Line || !IsNear(line[edge], line[edge + 1]))
                return false;

            bool isFirst = edge == 0 || kinds[edge - 1] == EdgeKind.None,
                startsNear = IsNear(line[edge], line[edge]);
            Stretches += startsNear && !isFirst ? 0 : 1;
            if (startsNear && isFirst)
                AddEnd(edge);
            if (kinds[edge + 1] == EdgeKind.None && IsNear(line[edge + 1], line[edge + 1]))
                AddEnd(edge + 1);
            return false;
        }

        private readonly void AddEnd(int vertex)
        {
            int found = Array.BinarySearch(Line!.ChainStarts, vertex);
            Ends.Add((Line.IsGeographic ? Globe.Canonical(Line[vertex]) : Line[vertex], (Line, found >= 0 ? found : ~found - 1)));
        }

        private readonly bool IsNear(Vertex from, Vertex to)
        {
            if (Segments.Covers(from, to, place))
                return true;
            var nearest = NearestSoFar.Against(tolerance);
            if (tolerance > 0 && Line!.IsGeographic)
                GeodesicMetric.Measure(Piece.Flat(place, place), Piece.Flat(from, to), ref nearest);
            else if (tolerance > 0)
                PlanarMetric.Measure(Piece.Flat(place, place), Piece.Flat(from, to), ref nearest);
            return nearest.IsSettled;
        }
    }
}
