using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>Cuts lines where they meet, on one edge tree. On jagged outlines that is several times as fast as a general overlay.</summary>
internal sealed class PlainNoding
{
    private readonly Shape _lines;

    /// <summary>Where each line starts among the vertices, in the order in which they were given.</summary>
    private readonly int[] _starts;

    private readonly bool[] _isNode;
    private readonly Dictionary<int, List<Vertex>> _cuts = [];
    private readonly RobustLineIntersector _intersector = new();
    private bool _hasRounded;

    private PlainNoding(List<Vertex[]> lines)
    {
        var vertices = new Vertex[lines.Sum(line => line.Length)];
        var kinds = new EdgeKind[vertices.Length];
        _starts = new int[lines.Count];
        _isNode = new bool[vertices.Length];
        int start = 0;
        foreach (int place in ChainList.SpatialOrder(lines.ConvertAll(line => line[0])))
        {
            _starts[place] = start;
            lines[place].CopyTo(vertices, start);
            kinds.AsSpan(start, lines[place].Length - 1).Fill(EdgeKind.Line);
            start += lines[place].Length;
        }

        _lines = new(new EdgeTree(vertices, kinds), isGeographic: false);
        _lines.Edges.FitBoxes();
        new EdgeSelfJoin<Contacts>(_lines, new(this)).Run();

        // The join leaves out edges that follow one another, which meet again only by folding back.
        for (int edge = 0; edge + 2 < vertices.Length; edge++)
        {
            if (kinds[edge] != EdgeKind.None && kinds[edge + 1] != EdgeKind.None && FoldsBack(edge))
                NoteContact(edge, edge + 1);
        }
    }

    /// <returns>Pieces that meet only at their ends, each once; null if the rounding of a crossing has made another.</returns>
    public static List<Vertex[]>? TryNode(IEnumerable<Coordinate[]> lines)
    {
        List<Vertex[]> given =
        [
            .. lines
                .Select(line => Array.ConvertAll(CoordinateArrays.RemoveRepeatedPoints(line), vertex => vertex.ToVertex()))
                .Where(line => line.Length > 1),
        ];
        if (given.Count == 0)
            return given;

        var noding = new PlainNoding(given);
        var pieces = noding.Pieces();
        if (!noding._hasRounded)
            return pieces;

        var again = new PlainNoding(pieces);
        return again._hasRounded || again._cuts.Count > 0 ? null : again.Pieces();
    }

    private bool FoldsBack(int edge) =>
        Segments.Covers(_lines[edge], _lines[edge + 1], _lines[edge + 2])
        || Segments.Covers(_lines[edge + 1], _lines[edge + 2], _lines[edge]);

    private void NoteContact(int first, int second)
    {
        var (a, b, c, d) = (_lines[first], _lines[first + 1], _lines[second], _lines[second + 1]);
        var contact = Segments.ContactOf(a, b, c, d);
        if (contact == Contact.Crossing)
        {
            _intersector.ComputeIntersection(a.ToCoordinate(), b.ToCoordinate(), c.ToCoordinate(), d.ToCoordinate());
            _hasRounded = true;
            for (int i = 0; i < _intersector.IntersectionNum; i++)
            {
                Cut(first, _intersector.GetIntersection(i).ToVertex());
                Cut(second, _intersector.GetIntersection(i).ToVertex());
            }
        }
        else if (contact == Contact.Touch)
        {
            CutAtEnds(first, second);
            CutAtEnds(second, first);
        }
    }

    private void CutAtEnds(int edge, int other)
    {
        for (int end = other; end <= other + 1; end++)
        {
            if (!Segments.Covers(_lines[edge], _lines[edge + 1], _lines[end]))
                continue;
            _isNode[end] = true;
            Cut(edge, _lines[end]);
        }
    }

    private void Cut(int edge, Vertex place)
    {
        if (place == _lines[edge])
            _isNode[edge] = true;
        else if (place == _lines[edge + 1])
            _isNode[edge + 1] = true;
        else if (!_cuts.TryAdd(edge, [place]))
            _cuts[edge].Add(place);
    }

    private List<Vertex[]> Pieces()
    {
        List<Vertex[]> pieces = [];
        List<Vertex> piece = [];

        // Where lines run along each other every vertex is a node, so only single edges can come twice.
        HashSet<(Vertex, Vertex)> singleEdges = [];
        foreach (int start in _starts)
        {
            piece.Clear();
            piece.Add(_lines[start]);
            for (int edge = start; _lines.Edges.Kinds[edge] != EdgeKind.None; edge++)
            {
                if (_cuts.TryGetValue(edge, out var cuts))
                    InOrderAlong(edge, cuts).ForEach(EndAt);
                if (_isNode[edge + 1] || _lines.Edges.Kinds[edge + 1] == EdgeKind.None)
                    EndAt(_lines[edge + 1]);
                else
                    piece.Add(_lines[edge + 1]);
            }
        }
        return pieces;

        void EndAt(Vertex node)
        {
            piece.Add(node);
            if (piece is not [var from, var to] || (from != to && singleEdges.Add(from.CompareTo(to) < 0 ? (from, to) : (to, from))))
                pieces.Add([.. piece]);
            piece.Clear();
            piece.Add(node);
        }
    }

    private List<Vertex> InOrderAlong(int edge, List<Vertex> cuts)
    {
        var from = _lines[edge];
        bool isSteep = Math.Abs(_lines[edge + 1].Y - from.Y) > Math.Abs(_lines[edge + 1].X - from.X);
        int east = Math.Sign(_lines[edge + 1].X - from.X);
        int north = Math.Sign(_lines[edge + 1].Y - from.Y);
        cuts.Sort((first, second) => Progress(first).CompareTo(Progress(second)));
        return cuts;

        (double, double) Progress(Vertex cut) => isSteep ? (north * cut.Y, east * cut.X) : (east * cut.X, north * cut.Y);
    }

    private readonly struct Contacts(PlainNoding noding) : IEdgePairVisitor
    {
        public bool Visit(Shape a, int edgeOfA, Shape b, int edgeOfB)
        {
            noding.NoteContact(edgeOfA, edgeOfB);
            return false;
        }
    }
}
