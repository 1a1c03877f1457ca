using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>Walks along one edge, and finds exactly where on it something is wanted and nothing covers it.</summary>
internal sealed class EdgeSweep(Vertex from, Vertex to)
{
    private readonly List<Step> _steps = [];

    /// <summary>Adds the stretches on which an area lies just to one side of the edge.</summary>
    /// <param name="area">One valid area.</param>
    /// <param name="side">1 for the left, and -1 for the right.</param>
    /// <param name="isCover">Whether it covers those stretches, or wants them covered.</param>
    public void AddArea(Shape area, int side, bool isCover)
    {
        var search = new LineCrossings(area, from, to, side, []);
        area.Edges.Search(ref search);
        search.Found.Sort();
        for (int i = 0; i < search.Found.Count; i++)
            Add(search.Found[i], i % 2 == 0 ? 1 : -1, isCover);
    }

    /// <summary>A segment covers the stretch that it shares with the edge, if any.</summary>
    public void AddCoveringSegment(Vertex start, Vertex end)
    {
        if (start == end || Orientation.Of(from, to, start) != 0 || Orientation.Of(from, to, end) != 0)
            return;

        int direction = start.CompareTo(end) == from.CompareTo(to) ? 1 : -1;
        Add(Station.At(from, to, start), direction, isCover: true);
        Add(Station.At(from, to, end), -direction, isCover: true);
    }

    /// <param name="wantsAll">Whether the whole edge is wanted, as that of a line is.</param>
    public IEnumerable<(Vertex From, Vertex To)> Uncovered(bool wantsAll)
    {
        _steps.Add(new(Station.At(from, to, from), OnEdge: 1));
        _steps.Add(new(Station.At(from, to, to), OnEdge: -1));
        _steps.Sort((first, second) => first.At.CompareTo(second.At));
        int onEdge = 0;
        int wanting = wantsAll ? 1 : 0;
        int covering = 0;
        for (int i = 0; i + 1 < _steps.Count; i++)
        {
            onEdge += _steps[i].OnEdge;
            wanting += _steps[i].Wanting;
            covering += _steps[i].Covering;
            if (onEdge > 0 && wanting > 0 && covering == 0 && _steps[i].At.CompareTo(_steps[i + 1].At) < 0)
                yield return (_steps[i].At.Place, _steps[i + 1].At.Place);
        }
    }

    private void Add(Station at, int change, bool isCover) => _steps.Add(isCover ? new(at, Covering: change) : new(at, Wanting: change));

    /// <summary>How three counts change at a station.</summary>
    private sealed record Step(Station At, int OnEdge = 0, int Wanting = 0, int Covering = 0);

    /// <summary>Finds the ring edges that cross the edge's whole line, as if that lay a hair to one side.</summary>
    private readonly struct LineCrossings(Shape area, Vertex from, Vertex to, int side, List<Station> found) : IEdgeVisitor
    {
        public List<Station> Found => found;

        public bool Wants(in Box box)
        {
            if (box.IsEmpty)
                return false;

            bool corner = IsBeyond(new(box.MinX, box.MinY));
            return corner != IsBeyond(new(box.MaxX, box.MinY))
                || corner != IsBeyond(new(box.MinX, box.MaxY))
                || corner != IsBeyond(new(box.MaxX, box.MaxY));
        }

        public bool Visit(int edge)
        {
            var (start, end) = (area[edge], area[edge + 1]);

            // With the end that is off the line last, edges that meet on the line are known to be level without arithmetic.
            if (area.Edges.Kinds[edge] == EdgeKind.Ring && IsBeyond(start) != IsBeyond(end))
                found.Add(IsBeyond(end) ? new(from, to, start, end) : new(from, to, end, start));
            return false;
        }

        private bool IsBeyond(Vertex point) => Orientation.Of(from, to, point) == side;
    }
}
