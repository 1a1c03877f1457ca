using TopologyDsl.Collections;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>Counts the stretches of line that come within a tolerance of one place, and the ends among them.</summary>
internal sealed class NodeCensus(double tolerance, bool isGeographic)
{
    private readonly List<(Vertex At, Shape Line, int Chain)> _ends = [];
    private readonly Buffer<int> _edges = new();
    private Vertex _place;
    private int _stretches;

    public bool IsDangle => _stretches == 1;

    /// <summary>If the place is a pseudonode, the lesser of its two ends, which names it.</summary>
    public Vertex? Pseudonode =>
        _stretches == 2 && _ends is [var first, var second] && (first.Line, first.Chain) != (second.Line, second.Chain)
            ? _ends.Min(end => end.At)
            : null;

    public Box Reach(in Box box) =>
        isGeographic ? Globe.Grow(box, tolerance, in3D: false) : box.Grown(tolerance * 1.001, tolerance * 1.001);

    public void Begin(Vertex place)
    {
        _place = place;
        _stretches = 0;
        _ends.Clear();
    }

    /// <summary>The line is taken as it is and not tiled, so that each of its edges counts once.</summary>
    public void Count(Shape line)
    {
        var reach = Reach(Box.Around(_place));
        bool mayWrap = isGeographic && (line.Wraps || reach.MinX < -180 || reach.MaxX > 180);
        var kinds = line.Edges.Kinds;
        foreach (int edge in EdgesInBox.Find(line, mayWrap ? reach with { MinX = -540, MaxX = 540 } : reach, _edges))
        {
            if (kinds[edge] != EdgeKind.Line || !IsNear(line[edge], line[edge + 1]))
                continue;

            // Two near edges that are joined at a near vertex are one stretch.
            bool isFirst = edge == 0 || kinds[edge - 1] == EdgeKind.None;
            bool startsNear = IsNear(line[edge], line[edge]);
            bool endsNear = IsNear(line[edge + 1], line[edge + 1]);
            _stretches += startsNear && !isFirst ? 0 : 1;
            _stretches += startsNear && endsNear && GoesRoundTheGlobe(line[edge], line[edge + 1]) ? 1 : 0;
            if (startsNear && isFirst)
                AddEnd(line, edge);
            if (endsNear && kinds[edge + 1] == EdgeKind.None)
                AddEnd(line, edge + 1);
        }
    }

    private bool GoesRoundTheGlobe(Vertex from, Vertex to) => isGeographic && Math.Abs(to.X - from.X) > 180 && Math.Abs(from.Y) < 90;

    private void AddEnd(Shape line, int vertex) =>
        _ends.Add((isGeographic ? Globe.Canonical(line[vertex]) : line[vertex], line, line.ChainOf(vertex)));

    private bool IsNear(Vertex from, Vertex to)
    {
        if (Segments.Covers(from, to, _place))
            return true;
        if (isGeographic && Math.Abs(_place.Y) == 90 && (from.Y == _place.Y || to.Y == _place.Y))
            return true;
        if (isGeographic && Segments.Covers(from, to, _place with { X = _place.X + 360 }))
            return true;

        var nearest = NearestSoFar.Against(tolerance);
        if (tolerance > 0 && isGeographic)
            GeodesicMetric.Measure(Piece.Flat(_place, _place), Piece.Flat(from, to), ref nearest);
        else if (tolerance > 0)
            PlanarMetric.Measure(Piece.Flat(_place, _place), Piece.Flat(from, to), ref nearest);
        return nearest.IsSettled;
    }
}
