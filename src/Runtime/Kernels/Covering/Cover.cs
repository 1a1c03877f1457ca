using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Strtree;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>
/// What several shapes on one plane cover together. It is decided from their own edges, since a union would round the places where
/// they cross, and so open cracks or close them.
/// </summary>
internal sealed class Cover
{
    private readonly Shape[] _members;
    private readonly STRtree<Shape> _tree = new();
    private readonly Buffer<int> _edges = new();

    public Cover(IEnumerable<Shape> members)
    {
        _members = [.. members.Where(member => !member.IsEmpty)];
        foreach (var member in _members)
            _tree.Insert(member.Box.ToEnvelope(), member);
    }

    /// <summary>For shapes of a layer, which on the globe may lie across the antimeridian from the subject.</summary>
    public static Cover Under(Shape subject, IEnumerable<Shape> members) =>
        new(members.Select(member => subject.Wraps ? member.Tiled : member.Seamless));

    public IEnumerable<Shape> Near(in Box box) => _tree.Query(box.ToEnvelope());

    public bool Covers(Shape subject) =>
        !subject.IsEmpty && !OpenPoints(subject).Any() && !OpenLines(subject).Any() && !subject.Areas.SelectMany(OpenRims).Any();

    /// <summary>The parts of the subject that are not covered, rounded. An area too thin to survive that is given as its rim.</summary>
    public List<Geometry> Uncovered(Shape subject)
    {
        List<Geometry> parts =
        [
            .. OpenPoints(subject).Select(point => ShapeParts.PointAt(point.X, point.Y)),
            .. OpenLines(subject).Select(ToLine),
        ];
        foreach (var area in subject.Areas)
        {
            var rims = OpenRims(area).ToList();
            var faces = rims.Count == 0 ? [] : OpenFaces(area);
            parts.AddRange(faces.Count > 0 ? faces : rims.Select(ToLine));
        }
        return parts;
    }

    private static Geometry ToLine((Vertex From, Vertex To) stretch) =>
        ShapeParts.Factory.CreateLineString([stretch.From.ToCoordinate(), stretch.To.ToCoordinate()]);

    private static IEnumerable<(Vertex From, Vertex To)> EdgesOf(Shape shape, EdgeKind kind) =>
        Enumerable
            .Range(0, shape.Edges.Kinds.Length)
            .Where(edge => shape.Edges.Kinds[edge] == kind)
            .Select(edge => (shape[edge], shape[edge + 1]));

    private bool Holds(Vertex point) => Near(Box.Around(point)).Any(member => PointLocator.LocateOnPlane(point, member) != Part.Exterior);

    private IEnumerable<Vertex> OpenPoints(Shape subject) =>
        EdgesOf(subject, EdgeKind.Point)
            .Select(edge => edge.From)
            .Where(point => !Holds(point) && !(subject.ReachesPole(point.Y) && Math.Abs(point.Y) == 90 && HasPole(point.Y)));

    private bool HasPole(double latitude) => Array.Exists(_members, member => member.ReachesPole(latitude));

    private IEnumerable<(Vertex From, Vertex To)> OpenLines(Shape subject) =>
        EdgesOf(subject, EdgeKind.Line).Where(edge => edge.From != edge.To).SelectMany(edge => OpenStretches(edge.From, edge.To));

    /// <summary>Areas include their outlines, so one on either side will do.</summary>
    private IEnumerable<(Vertex From, Vertex To)> OpenStretches(Vertex from, Vertex to)
    {
        var sweep = new EdgeSweep(from, to);
        foreach (var member in Near(Box.Around(from, to)))
        {
            foreach (var area in member.Areas)
            {
                sweep.AddArea(area, side: 1, isCover: true);
                sweep.AddArea(area, side: -1, isCover: true);
            }
            foreach (int edge in EdgesInBox.Find(member, Box.Around(from, to), _edges))
                sweep.AddCoveringSegment(member[edge], member[edge + 1]);
        }
        return sweep.Uncovered(wantsAll: true);
    }

    /// <summary>Any open part of an area lies along its own outline, or along an edge of the members that has no twin.</summary>
    private IEnumerable<(Vertex From, Vertex To)> OpenRims(Shape area)
    {
        var own = new EdgeBalance();
        own.Add(area, area.Box);
        var inside = own.Remainder().SelectMany(edge => OpenBeside(edge, area, edge.AreaIsLeft ? 1 : -1));
        return inside.Concat(OutlineIn(area.Box).SelectMany(edge => OpenBeside(edge, area, edge.AreaIsLeft ? -1 : 1)));
    }

    private IEnumerable<(Vertex From, Vertex To)> OpenBeside(RingEdge edge, Shape subject, int side)
    {
        var sweep = new EdgeSweep(edge.From, edge.To);
        sweep.AddArea(subject, side, isCover: false);
        foreach (var area in Near(edge.Box.Intersection(subject.Box)).SelectMany(member => member.Areas))
            sweep.AddArea(area, side, isCover: true);
        return sweep.Uncovered(wantsAll: false);
    }

    private List<RingEdge> OutlineIn(in Box box)
    {
        var balance = new EdgeBalance();
        foreach (var area in _members.SelectMany(member => member.Areas))
            balance.Add(area, box);
        return balance.Remainder();
    }

    private List<Polygon> OpenFaces(Shape area)
    {
        var faces = Faces.Between([.. Faces.LinesOf(OutlineIn(area.Box)), .. Chains.Of(area.Geometry)]);
        return faces.FindAll(face =>
            Faces.PointIn(face) is var point && PointLocator.LocateOnPlane(point, area) == Part.Interior && !HasAreaAt(point)
        );
    }

    private bool HasAreaAt(Vertex point) =>
        Near(Box.Around(point)).SelectMany(member => member.Areas).Any(area => PointLocator.LocateOnPlane(point, area) != Part.Exterior);
}
