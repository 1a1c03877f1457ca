using TopologyDsl.CompilerServices;
using TopologyDsl.Features;

namespace TopologyDsl.Matching;

/// <summary>
/// The evaluator of a rule added at run time. It calls the same kernels as a generated one, but chooses among them per pair.
/// </summary>
internal readonly struct RunTimeEvaluator(PlannedRule rule, Func<int, int, bool>? filter)
    : IPairEvaluator,
        IPointInAreaEvaluator,
        IFeatureEvaluator
{
    private readonly GeometryColumns _sources = rule.Source.Geometry,
        _targets = (rule.Target ?? rule.Source).Geometry;
    private readonly Func<int, int, bool>? _filter = filter;
    private readonly PairPlan _plan = rule.Plan!;
    private readonly PairCondition _condition = rule.Condition!;

    public bool Matches(int feature) =>
        Confirms(feature, feature)
        && (rule.Check is not { } check || !check.IsInEvaluator() || Geometric.Passes(_sources.FigureAt(feature), check, rule.Boundary));

    public bool Matches(int area, int point, bool onBoundary)
    {
        if (!(onBoundary ? _plan.MatchesBoundary : _plan.MatchesInterior))
            return false;
        var (areas, points) = _plan.Swapped ? (_targets, _sources) : (_sources, _targets);
        if (
            _plan.Kernel == Kernel.PointInVolume
            && !Geometric.AtHeightOf(areas.ShapeAt(area), points.Point3DAt(point), !_plan.MatchesBoundary)
        )
        {
            return false;
        }

        return _filter is null || (_plan.Swapped ? Confirms(point, area) : Confirms(area, point));
    }

    public bool PassesFilter(int source, int target) => Confirms(source, target);

    public bool Accepts(int source, int target) => true;

    public bool Test(int source, int target, double distance)
    {
        Figure left = Geometric.PartOf(_sources.FigureAt(source), _condition.SourceForm),
            right = Geometric.PartOf(_targets.FigureAt(target), _condition.TargetForm);
        var (a, b) = _plan.Swapped ? (right, left) : (left, right);
        var space = _condition.Space;
        return _plan.Negated
            != _plan.Kernel switch
            {
                Kernel.PointsWithin => Geometric.PointsWithin(a, b, distance, space),
                Kernel.Within => Geometric.Within(a, b, distance, space),
                Kernel.Within3D => Geometric.Within3D(a, b, distance, space),
                Kernel.Intersects => Geometric.Intersects(a, b, space),
                Kernel.Intersects3D => Geometric.Intersects3D(a, b, space),
                Kernel.Contains3D => Geometric.Contains3D(a, b, space),
                Kernel.Covers3D => Geometric.Covers3D(a, b, space),
                Kernel.RelatesSnapped => Geometric.RelatesSnapped(
                    a,
                    b,
                    _condition.Relation,
                    _condition.Pattern,
                    _condition.Boundary ?? default,
                    distance,
                    space
                ),
                _ => Geometric.Relates(a, b, _condition.Relation, _condition.Pattern, _condition.Boundary ?? BoundaryRule.Mod2, space),
            };
    }

    public bool Confirms(int source, int target) => _filter is null || CallFilter(source, target);

    private bool CallFilter(int source, int target)
    {
        try
        {
            return _filter!(source, target);
        }
        catch (Exception fault)
        {
            rule.Context.Faults.Add(fault);
            return false;
        }
    }
}
