using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Relate;

namespace TopologyDsl.Tests.Oracle;

/// <summary>
/// Decides a flat rule's geometry with NetTopologySuite, by its older relate algorithm wherever that applies, since the product uses the
/// newer.
/// </summary>
internal sealed class SlowGeometry
{
    private static readonly IBoundaryNodeRule[] BoundaryRules =
    [
        BoundaryNodeRules.Mod2BoundaryRule,
        BoundaryNodeRules.EndpointBoundaryRule,
        BoundaryNodeRules.MultivalentEndpointBoundaryRule,
        BoundaryNodeRules.MonoValentEndpointBoundaryRule,
    ];

    private readonly Dictionary<Body, Geometry> _repaired = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<(int, int, BoundaryRule), IntersectionMatrix> _matrices = [];
    private readonly Dictionary<(int, int), SlowSolids> _solids = [];
    private readonly Dictionary<Body, int> _numbers = new(ReferenceEqualityComparer.Instance);

    public static Geometry Repaired(Geometry geometry) =>
        geometry switch
        {
            IPolygonal => geometry.IsValid ? geometry : GeometryFixer.Fix(geometry),
            LineString { Length: 0, IsEmpty: false } => Wkt.Factory.CreatePoint(geometry.Coordinate),
            _ => geometry,
        };

    public static IntersectionMatrix Relate(Geometry a, Geometry b, BoundaryRule rule) =>
        IsPlain(a) && IsPlain(b) && rule == BoundaryRule.Mod2 ? RelateOp.Relate(a, b) : SlowMatrix.Relate(a, b, BoundaryRules[(int)rule]);

    public bool Holds(RuleSpec rule, Body source, Body target, double? length)
    {
        var (a, b) = (Flat(source), Flat(target));
        var key = (Number(source), Number(target));
        if (rule.In3D == true)
        {
            return (
                _solids.TryGetValue(key, out var solids)
                    ? solids
                    : _solids[key] = new(source with { Geometry = Solid(source) }, target with { Geometry = Solid(target) })
            ).Holds(rule.Relation, length);
        }

        if (rule.Relation == Relation.WithinDistance)
            return !a.IsEmpty && !b.IsEmpty && a.Distance(b) <= length;

        var full = (key.Item1, key.Item2, rule.Boundary ?? default);
        var matrix = _matrices.TryGetValue(full, out var known) ? known : _matrices[full] = Relate(a, b, full.Item3);
        return rule.Relation switch
        {
            Relation.Contains => matrix.IsContains(),
            Relation.Within => matrix.IsWithin(),
            Relation.Covers => matrix.IsCovers(),
            Relation.CoveredBy => matrix.IsCoveredBy(),
            Relation.Intersects => matrix.IsIntersects(),
            Relation.Disjoint => matrix.IsDisjoint(),
            Relation.Touches => matrix.IsTouches(a.Dimension, b.Dimension),
            Relation.Crosses => matrix.IsCrosses(a.Dimension, b.Dimension),
            Relation.Overlaps => matrix.IsOverlaps(a.Dimension, b.Dimension),
            Relation.Equals => matrix.IsEquals(a.Dimension, b.Dimension),
            Relation.ContainsProperly => matrix.Matches("T**FF*FF*"),
            _ => matrix.Matches(rule.Pattern),
        };
    }

    private static bool IsPlain(Geometry geometry) => geometry is IPuntal or IPolygonal || (geometry is LineString && geometry.IsSimple);

    private Geometry Solid(Body body) => body.Geometry is IPolygonal ? Flat(body) : body.Geometry;

    private Geometry Flat(Body body) =>
        _repaired.TryGetValue(body, out var repaired) ? repaired : _repaired[body] = Repaired(body.Geometry);

    private int Number(Body body) => _numbers.TryGetValue(body, out int number) ? number : _numbers[body] = _numbers.Count;
}
