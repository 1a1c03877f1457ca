using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Valid;
using TopologyDsl.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>The conditions that look at one feature alone. They judge it as it was given, before any repair.</summary>
internal static class ShapeChecks
{
    public static bool Holds(in Figure figure, LayerCheck check, BoundaryRule rule) =>
        check switch
        {
            LayerCheck.Valid or LayerCheck.Invalid => (figure.Shape?.Given.Fault is null) == (check == LayerCheck.Valid),
            LayerCheck.Simple or LayerCheck.NotSimple => (figure.Shape is null || WhereNotSimple(figure.Shape, rule) is null)
                == (check == LayerCheck.Simple),
            LayerCheck.Closed or LayerCheck.NotClosed => figure.Shape?.Given.IsClosed == true == (check == LayerCheck.Closed),
            LayerCheck.Multipart or LayerCheck.NotMultipart => figure.Shape?.Given.PartCount > 1 == (check == LayerCheck.Multipart),
            LayerCheck.Empty or LayerCheck.NotEmpty => (figure.Shape is null ? figure.IsEmpty : figure.Shape.Given.PartCount == 0)
                == (check == LayerCheck.Empty),
            _ => figure.Shape is not null && SelfOverlaps(figure.Shape).Count > 0,
        };

    /// <summary>Empty members are gone from the engine's copy, which matters: NetTopologySuite 2.6 throws on some.</summary>
    public static Coordinate? WhereNotSimple(Shape shape, BoundaryRule rule)
    {
        var geometry = shape.Given.Unrepaired ?? (shape.Wraps && shape.Dimension == 1 ? shape.Tiled : shape).Geometry;
        var simplicity = new IsSimpleOp(Chains.Map(geometry, Chains.WithoutRepeats), Shape.NodeRuleOf(rule));
        return simplicity.IsSimple() ? null : simplicity.NonSimpleLocation;
    }

    public static List<LineString> SelfOverlaps(Shape shape)
    {
        var search = new OverlapSearch([]);
        EdgePairs.Search(shape.Seamless, shape.Seamless, ref search);
        return search.Found;
    }

    public static string Explain(TopologyValidationError fault) =>
        fault.ErrorType switch
        {
            TopologyValidationErrors.SelfIntersection => "its rings cross or run along each other",
            TopologyValidationErrors.RingSelfIntersection => "a ring meets itself",
            TopologyValidationErrors.DuplicateRings => "it has duplicate rings",
            TopologyValidationErrors.HoleOutsideShell => "a hole lies outside its shell",
            TopologyValidationErrors.NestedHoles => "a hole lies inside another hole",
            TopologyValidationErrors.NestedShells => "one part lies inside another",
            TopologyValidationErrors.DisconnectedInteriors => "its holes split its interior",
            TopologyValidationErrors.TooFewPoints => "it has too few distinct points",
            _ => fault.Message,
        };

    private readonly struct OverlapSearch(List<LineString> found) : IEdgePairVisitor
    {
        public List<LineString> Found => found;

        public bool Visit(Shape a, int edgeOfA, Shape b, int edgeOfB)
        {
            if (
                edgeOfA >= edgeOfB
                || a.Edges.Kinds[edgeOfA] != EdgeKind.Line
                || a.Edges.Kinds[edgeOfB] != EdgeKind.Line
                || Orientation.Of(a[edgeOfA], a[edgeOfA + 1], a[edgeOfB]) != 0
                || Orientation.Of(a[edgeOfA], a[edgeOfA + 1], a[edgeOfB + 1]) != 0
            )
            {
                return false;
            }

            Vertex[] first = [a[edgeOfA], a[edgeOfA + 1]],
                second = [a[edgeOfB], a[edgeOfB + 1]];
            Vertex from = new[] { first.Min(), second.Min() }.Max(),
                to = new[] { first.Max(), second.Max() }.Min();
            if (from.CompareTo(to) < 0)
                found.Add(ShapeParts.Factory.CreateLineString([new(from.X, from.Y), new(to.X, to.Y)]));
            return false;
        }
    }
}
