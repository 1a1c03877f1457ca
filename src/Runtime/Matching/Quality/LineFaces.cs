using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Quadtree;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Polygonize;
using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>The faces that some lines enclose. When one line changes, they are worked out again in a window round it.</summary>
internal sealed class LineFaces
{
    private readonly Space _space;
    private readonly Quadtree<Shape> _lineIndex = new();
    private readonly Quadtree<Face> _faceIndex = new();
    private readonly Dictionary<string, Face> _faces = [];
    private readonly Buffer<int> _edges = new();

    public LineFaces(Shape[] lines, Space space)
    {
        _space = space;
        Wraps = lines.Any(line => line.Wraps);
        foreach (var line in lines)
        {
            _lineIndex.Insert(line.Box.ToEnvelope(), line);
            Vertices += line.Edges.Vertices.Length;
        }
        foreach (var area in Once(PolygonizeAll().GetPolygons()))
            Add(area);
    }

    /// <summary>Some line meets the antimeridian. No window is then safe, and <see cref="TryReplace"/> fails.</summary>
    public bool Wraps { get; }

    public long Vertices { get; private set; }

    /// <summary>How many vertices windows may still take in.</summary>
    public long Allowance { get; set; }

    /// <summary>The ids of the faces that have come, gone or changed. Whoever reads it clears it.</summary>
    public HashSet<string> Touched { get; } = [];

    private bool IsGeographic => _space == Space.Geographic;

    public Shape? Find(string id) => _faces.GetValueOrDefault(id)?.Shape;

    public Polygonizer PolygonizeAll() =>
        Polygonize(_lineIndex.QueryAll().Select(line => Wraps ? line.Tiled : line).SelectMany(Overlay.Strata).SelectMany(Chains.Of));

    /// <summary>Leaves out the copies that tiling has made.</summary>
    public IEnumerable<T> Once<T>(IEnumerable<T> found)
        where T : Geometry => found.Where(each => !Wraps || each.EnvelopeInternal.MinX is >= -180 and < 180);

    /// <returns>False if it gave up, which leaves this object unfit for use.</returns>
    public bool TryReplace(Shape? before, Shape? after)
    {
        Shape[] changed = [.. new[] { before, after }.OfType<Shape>()];
        if (Wraps || after is { Wraps: true })
            return false;
        if (before is not null)
            _lineIndex.Remove(before.Box.ToEnvelope(), before);
        if (after is not null)
            _lineIndex.Insert(after.Box.ToEnvelope(), after);
        Vertices += (after?.Edges.Vertices.Length ?? 0) - (before?.Edges.Vertices.Length ?? 0);

        var window = Box.Empty;
        foreach (var line in changed)
        {
            window = window.Union(line.Box);
            foreach (var face in FacesNear(WithMargin(line.Box, 0)).Where(face => Adjoin(face.Shape, line)))
                window = window.Union(face.Shape.Box);
        }

        // The odd shares keep the window's frame clear of round coordinates.
        for (window = WithMargin(window, 0.0137); Allowance >= 0; window = WithMargin(window, 0.5772))
        {
            if (IsGeographic && !new Box(-179.9, -89.9, 179.9, 89.9).Covers(WithMargin(window, 0.01)))
                return false;
            if (TryWindow(window, after))
                return true;
        }
        return false;
    }

    /// <summary>In a fixed order, so that the rounding of crossings does not depend on the order of edits.</summary>
    private static Polygonizer Polygonize(IEnumerable<Coordinate[]> chains)
    {
        var factory = ShapeParts.Factory;
        var polygonizer = new Polygonizer();
        polygonizer.Add(
            OverlayNGRobust.Union((Geometry)factory.CreateMultiLineString([.. chains.Select(factory.CreateLineString).Order()]))
        );
        return polygonizer;
    }

    private static Box WithMargin(in Box box, double share)
    {
        double margin = share * Math.Max(box.Width, box.Height) + 1e-9 * (1 + box.Magnitude);
        return box.Grown(margin, margin);
    }

    /// <summary>
    /// A face that lies in the window is whole. One that the new line has cut from the outside may be larger, and then that line has two
    /// open pieces beside it.
    /// </summary>
    private bool TryWindow(Box window, Shape? added)
    {
        var frame = WithMargin(window, 0.01);
        var pieces = Polygonize([frame.ToGeometry().Coordinates, .. LinesIn(frame)])
            .GetPolygons()
            .ToLookup(piece => window.Covers(piece.EnvelopeInternal.ToBox()));
        if (added is not null && pieces[false].Count(piece => Adjoin(Overlay.ToShape(piece, IsGeographic), added)) > 1)
            return false;

        foreach (var face in FacesNear(window).Where(face => window.Covers(face.Shape.Box)))
        {
            _faceIndex.Remove(face.Shape.Box.ToEnvelope(), face);
            _faces.Remove(face.Id);
            Touched.Add(face.Id);
        }
        foreach (var piece in pieces[true])
            Add(piece);
        return true;
    }

    private List<Coordinate[]> LinesIn(Box frame)
    {
        List<RingEdge> edges = [];
        foreach (var line in _lineIndex.Query(frame.ToEnvelope()).Select(line => line.Overlapping is null ? line : Outline(line)))
        {
            foreach (int edge in EdgesInBox.Find(line, frame, _edges))
            {
                if (line[edge] != line[edge + 1])
                    edges.Add(new(line[edge], line[edge + 1], AreaIsLeft: false));
            }
        }

        // Even an empty window has a cost.
        Allowance -= edges.Count + 8;
        return [.. Faces.LinesOf(edges)];

        static Shape Outline(Shape collection) => Overlay.ToShape(ShapeParts.Collect([.. Overlay.Strata(collection)]), isGeographic: false);
    }

    private IEnumerable<Face> FacesNear(Box box) => _faceIndex.Query(box.ToEnvelope()).Where(face => face.Shape.Box.Meets(box));

    /// <summary>A face's corners are rounded, so it may lie a hair away from its lines.</summary>
    private bool Adjoin(Shape face, Shape line) =>
        Geometric.Within(new(face), new(line), IsGeographic ? 0.002 : 1e-10 * line.Box.Magnitude, _space);

    private void Add(Geometry area)
    {
        var face = new Face(DerivedIds.OfArea("face", area), Overlay.ToShape(area.Normalized(), IsGeographic));
        _faces[face.Id] = face;
        _faceIndex.Insert(face.Shape.Box.ToEnvelope(), face);
        Touched.Add(face.Id);
    }

    private sealed record Face(string Id, Shape Shape);
}
