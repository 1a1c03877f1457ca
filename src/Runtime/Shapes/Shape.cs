using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.RelateNG;

namespace TopologyDsl.Shapes;

/// <summary>
/// A geometry made ready for the kernels: repaired, unwrapped and indexed. Its points, lines and rings lie as chains in
/// one array of vertices. A plain one may be filled again once its layer has replaced it, unless it <see cref="IsKept"/>.
/// </summary>
internal sealed class Shape
{
    private static readonly int[] OneChain = [0];
    private static readonly (double, double, double) Unmeasured = (double.NaN, double.NaN, double.NaN);

    private readonly bool[]? _areaIsLeft;
    private bool? _isAnticlockwise;
    private Extras? _extras;

    public Shape(ShapeParts parts, bool isGeographic)
    {
        var chains = new ChainList(parts);
        More.Parts = parts;
        IsGeographic = isGeographic;
        Edges = new EdgeTree(chains.Vertices, chains.Kinds);
        Edges.FitBoxes();
        Heights = chains.Heights;
        ChainStarts = chains.Starts;
        _areaIsLeft = chains.AreaIsLeft;
        Box = chains.Box;
        Dimension = chains.Dimension;
        IsCollection = chains.MixesDimensions || parts.Areas.Count > 1;
        if (Heights is not null)
            (Floor, Ceiling) = (Heights.Min(), Heights.Max());
    }

    /// <summary>One line or one simple ring. Write its vertices, then call <see cref="FitPlain"/>.</summary>
    public Shape(EdgeTree edges, bool isGeographic) =>
        (Edges, IsGeographic, ChainStarts, Dimension) = (edges, isGeographic, OneChain, edges.Kinds[0] - EdgeKind.Point);

    /// <summary>The rings of some polygons, which are yet to be shown valid.</summary>
    public Shape(EdgeTree edges, int[] starts, RingLayout layout, in Box box, bool isGeographic)
    {
        Edges = edges;
        Edges.FitBoxes();
        ChainStarts = starts;
        Box = box;
        Dimension = 2;
        IsGeographic = isGeographic;
        More.Layout = layout;
        _areaIsLeft = new bool[starts.Length];
        for (int chain = 0; chain < starts.Length; chain++)
            _areaIsLeft[chain] = Orientation.IsAnticlockwise(VerticesOf(chain)) != layout.IsHole(chain);
    }

    public RingLayout? Layout => _extras?.Layout;

    public bool IsPlain => ChainStarts == OneChain;

    /// <summary>An index or a matcher holds on to it past the evaluation, to compare it with its successor.</summary>
    public bool IsKept { get; set; }

    public ShapeParts Parts => More.Parts ??= Layout?.PartsOf(this) ?? PlainShapes.PartsOf(this);

    public EdgeTree Edges { get; }

    /// <summary>The height of each vertex of a 3D line; otherwise null.</summary>
    public double[]? Heights { get; }

    public int[] ChainStarts { get; }

    public Box Box { get; private set; }

    /// <summary>The highest dimension of any part, seen from above; -1 when empty.</summary>
    public int Dimension { get; }

    /// <summary>Mixes dimensions, or holds areas that may overlap.</summary>
    public bool IsCollection { get; }

    public bool IsGeographic { get; }

    public LineEnds Ends { get; set; } = LineEnds.None;

    /// <summary>The lowest height of a volume or 3D line.</summary>
    public double Floor { get; set; }

    /// <summary>The highest height of a volume or 3D line.</summary>
    public double Ceiling { get; set; }

    public GivenShape Given { get; set; }

    /// <summary>A copy of what was given, for a shape that cannot make that again.</summary>
    public byte[]? GivenWkb
    {
        get => _extras?.GivenWkb;
        set => More.GivenWkb = value;
    }

    /// <summary>Made when a rule first asks for <c>boundary of</c>.</summary>
    public Shape? Boundary
    {
        get => _extras?.Boundary;
        set => More.Boundary = value;
    }

    /// <summary>Made when a rule first asks for <c>endpoints of</c>.</summary>
    public Shape? Endpoints
    {
        get => _extras?.Endpoints;
        set => More.Endpoints = value;
    }

    /// <summary>Each is worked out when a filter first asks for it, and not again for each pair. NaN until then.</summary>
    public (double Area, double Length, double Length3D) Measured { get; set; } = Unmeasured;

    /// <summary>For a collection of several areas: each of them, and their union.</summary>
    public (Shape[] Members, Shape Union)? Overlapping
    {
        get => _extras?.Overlapping;
        init => More.Overlapping = value;
    }

    /// <summary>Reaches or crosses the antimeridian. Its longitudes then run on past 180, to less than 540.</summary>
    public bool Wraps { get; init; }

    /// <summary>For an area that goes right round the globe, its boundary without the cut along the antimeridian and the poles.</summary>
    public Shape? TrueBoundary
    {
        get => _extras?.TrueBoundary;
        init => More.TrueBoundary = value;
    }

    public bool EnclosesNorthPole { get; init; }

    public bool EnclosesSouthPole { get; init; }

    /// <summary>
    /// The shape repeated every 360° from -180 to 540, with copies that meet joined up. Any other shape can be
    /// laid on it as on a plane.
    /// </summary>
    public Shape Tiled
    {
        get => More.Tiled ??= ShapeFactory.Tile(this);
        init => More.Tiled = value;
    }

    /// <summary>The form on which a position or a shape that does not wrap can be laid.</summary>
    public Shape Seamless => Wraps ? Tiled : this;

    public bool IsEmpty => Dimension < 0;

    public bool IsVolume => Dimension == 2;

    public Vertex this[int vertex] => Edges.Vertices[vertex];

    /// <summary>Shapes whose rings each bound one valid area: itself, or the members of a collection of several.</summary>
    public Shape[] Areas => Overlapping?.Members ?? (Dimension == 2 ? [this] : []);

    private Extras More => _extras ??= new();

    public ReadOnlySpan<Vertex> VerticesOf(int chain) =>
        Edges.Vertices.AsSpan(ChainStarts[chain]..(chain + 1 < ChainStarts.Length ? ChainStarts[chain + 1] : Edges.Vertices.Length));

    public int ChainOf(int vertex)
    {
        int found = ChainStarts.Length == 1 ? 0 : Array.BinarySearch(ChainStarts, vertex);
        return found < 0 ? ~found - 1 : found;
    }

    /// <summary>For an edge of a ring.</summary>
    public bool AreaIsLeftOf(int edge) => _areaIsLeft?[ChainOf(edge)] ?? (_isAnticlockwise ??= Orientation.IsAnticlockwise(Edges.Vertices));

    /// <summary>The vertex before the one at which an edge of a ring starts.</summary>
    public Vertex Before(int edge)
    {
        if (edge > 0 && Edges.Kinds[edge - 1] != EdgeKind.None)
            return this[edge - 1];

        return VerticesOf(ChainOf(edge))[^2];
    }

    /// <summary>Derives the rest from newly written vertices, and forgets all that was derived from the old ones.</summary>
    public void FitPlain(in Box box)
    {
        _extras = null;
        var (start, end) = (Edges.Vertices[0], Edges.Vertices[^1]);
        Box = box;
        Measured = Unmeasured;
        _isAnticlockwise = null;
        Edges.FitBoxes();
        Given = new(PartCount: 1, IsClosed: Dimension == 1 && start == end, Fault: null, Unrepaired: null);
        if (Dimension == 1)
            Ends = Ends.MovedTo(start, end);
    }

    public static Shape ScratchEdge(bool isGeographic) =>
        new(new ShapeParts { Lines = { new Coordinate[] { new CoordinateZ(0, 0, 0), new CoordinateZ(1, 1, 1) } } }, isGeographic);

    public void MoveScratchEdge(Vertex3 from, Vertex3 to)
    {
        (Edges.Vertices[0], Edges.Vertices[1], Heights![0], Heights[1]) = (from.XY, to.XY, from.Z, to.Z);
        (Box, Floor, Ceiling) = (Box.Around(from.XY, to.XY), Math.Min(from.Z, to.Z), Math.Max(from.Z, to.Z));
    }

    public Vertex3 At3D(int vertex) => new(this[vertex].X, this[vertex].Y, Heights is null ? Floor : Heights[vertex]);

    public bool ReachesPole(double latitude) => IsGeographic && (latitude > 0 ? Box.MaxY == 90 : Box.MinY == -90);

    public Geometry Geometry => More.Geometry ??= Parts.ToGeometry();

    /// <summary>
    /// The lines and the joined areas alone. RelateNG 2.6 draws false conclusions from a collection's points and overlaps.
    /// </summary>
    public Geometry Linework =>
        More.Linework ??= !IsCollection
            ? Geometry
            : ShapeParts.Collect([
                .. (Overlapping?.Union ?? this).Parts.Areas,
                .. Parts.Lines.Where(ShapeParts.HasLength).Select(ShapeParts.Factory.CreateLineString),
            ]);

    public RelateNG Prepared(BoundaryRule rule) =>
        (More.Prepared ??= new RelateNG?[4])[(int)rule] ??= RelateNG.Prepare(Linework, NodeRuleOf(rule));

    public static IBoundaryNodeRule NodeRuleOf(BoundaryRule rule) =>
        rule switch
        {
            BoundaryRule.Mod2 => BoundaryNodeRules.Mod2BoundaryRule,
            BoundaryRule.Endpoint => BoundaryNodeRules.EndpointBoundaryRule,
            BoundaryRule.Multivalent => BoundaryNodeRules.MultivalentEndpointBoundaryRule,
            _ => BoundaryNodeRules.MonoValentEndpointBoundaryRule,
        };

    /// <summary>What most plain shapes never need. Keeping it apart saves 88 bytes on each.</summary>
    private sealed class Extras
    {
        public ShapeParts? Parts;
        public RingLayout? Layout;
        public byte[]? GivenWkb;

        public Shape? Tiled;
        public RelateNG?[]? Prepared;
        public Geometry? Geometry;
        public Geometry? Linework;
        public Shape? Boundary;
        public Shape? Endpoints;
        public (Shape[] Members, Shape Union)? Overlapping;
        public Shape? TrueBoundary;
    }
}
