using NetTopologySuite.Geometries;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Kernels;

namespace TopologyDsl.Matching;

/// <summary>Makes a rule's check on corners or on pairs. The faults that decide a match are also the geometry of its violation.</summary>
/// <param name="rule">The rule.</param>
/// <param name="chooses">Its filter. A pair is reported if either of the two is chosen.</param>
internal readonly struct FaultFinder(PlannedRule rule, Func<int, bool> chooses) : IFeatureEvaluator, IPairEvaluator
{
    private readonly GeometryColumns _shapes = rule.Source.Geometry;
    private readonly Cracks _cracks = new(rule.FixedDistance, rule.Source.Geometry.IsGeographic);

    public IEnumerable<Coordinate> CornersOf(int feature) =>
        rule.Check == LayerCheck.Spikes
            ? CornerFaults.Spikes(_shapes.GeometryAt(feature), rule.LayerCondition!.UnderDegrees!.Value, _shapes.IsGeographic)
            : CornerFaults.Repeats(_shapes.GeometryAt(feature), rule.Tolerance, _shapes.IsGeographic, _shapes.Kind == ShapeKind.Line3D);

    public List<Geometry> FaultsOf(int source, int target)
    {
        if (_shapes.ShapeAt(source).Shape is not { IsEmpty: false } a || _shapes.ShapeAt(target).Shape is not { IsEmpty: false } b)
            return [];

        return rule.Check switch
        {
            LayerCheck.Cracks => _cracks.Between(a, b),
            LayerCheck.Mismatches => JointFaults.Mismatches(a, b),
            _ => JointFaults.Crossings(a, b),
        };
    }

    public bool Matches(int feature) => chooses(feature) && CornersOf(feature).Any();

    /// <summary>It is asked both ways round.</summary>
    public bool Accepts(int source, int target) => chooses(source);

    public bool Test(int source, int target, double distance) => FaultsOf(source, target).Count > 0;

    public bool Confirms(int source, int target) => true;
}
