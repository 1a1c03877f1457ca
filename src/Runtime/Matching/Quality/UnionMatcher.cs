using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>
/// Relates each feature of one side to the union of the other. Only its neighbours matter, and a pair matcher keeps track of those.
/// </summary>
internal sealed class UnionMatcher : FeatureMatcher
{
    private readonly PlannedRule _rule;
    private readonly PairMatcher _neighbours;
    private readonly FeatureStore _subjects,
        _members;
    private readonly Side _side;
    private readonly SlotSet _pending = new(),
        _changedMembers = new();
    private readonly Buffer<int> _partners = new();

    public UnionMatcher(PlannedRule rule, PairMatcher neighbours)
    {
        (_rule, _neighbours, _side) = (rule, neighbours, rule.Condition!.United!.Value.Other());
        (_subjects, _members) = (rule.StoreOf(_side), rule.StoreOf(_side.Other()));
        _subjects.Changes.Subscribe(_pending, ChangeKinds.Any);
        _members.Changes.Subscribe(_changedMembers, ChangeKinds.Shape);
        Invalidate();
    }

    public override bool HasWork => _neighbours.HasWork || !_pending.IsEmpty;

    public override void Invalidate()
    {
        _neighbours.Invalidate();
        _pending.AddRange(0, _subjects.SlotCount);
    }

    public override void Dispose()
    {
        _subjects.Changes.Unsubscribe(_pending);
        _members.Changes.Unsubscribe(_changedMembers);
        _neighbours.Dispose();
    }

    /// <summary>Lines and points are only gathered, because noding them would round their crossings.</summary>
    public Figure UnionAround(int subject)
    {
        bool isGeographic = _subjects.Geometry.IsGeographic;
        Shape[] shapes =
        [
            .. NeighboursOf(subject).Select(member => Overlay.ShapeOf(member, isGeographic)).OrderBy(shape => shape.Geometry),
        ];
        var union = new ShapeParts();
        union.Lines.AddRange(shapes.SelectMany(shape => shape.Parts.Lines));
        union.Points.AddRange(shapes.SelectMany(shape => shape.Parts.Points));
        if (shapes.Any(shape => shape.Dimension == 2))
            union.Areas.Add(AreaRepair.Join(shapes.SelectMany(shape => shape.Parts.Areas)));
        return new(Overlay.ToShape(union.ToGeometry(), isGeographic));
    }

    /// <summary>The loss of a member needs geometry to judge, so it counts from the evaluation that follows.</summary>
    protected override void Expire() => Drop(_subjects.Expiring);

    protected override void Update(ref Work work)
    {
        _neighbours.Run(ref work);
        foreach (var pair in _neighbours.Exits.Items)
            _pending.Add(pair.On(_side));
        foreach (var pair in _neighbours.Enters.Items)
            _pending.Add(pair.On(_side));
        _neighbours.ClearChanges();
        _partners.Clear();
        foreach (int member in _changedMembers)
            _neighbours.PartnersOf(_side.Other(), member, _partners);
        foreach (int subject in _partners.Items)
            _pending.Add(subject);

        bool isNegated = _rule.Count is not null;
        foreach (int slot in _pending)
            Decide(slot, _subjects.IsLive(slot) && Holds(slot) != isNegated);
        _pending.Clear();
        _changedMembers.Clear();
    }

    private Figure[] NeighboursOf(int subject)
    {
        _partners.Clear();
        _neighbours.PartnersOf(_side, subject, _partners);
        return [.. _partners.Items.ToArray().Where(_members.IsLive).Select(member => _rule.FigureOf(_side.Other(), member))];
    }

    private bool Holds(int slot)
    {
        var (condition, subject, members) = (_rule.Condition!, _rule.FigureOf(_side, slot), NeighboursOf(slot));
        if (members.Length == 0 || condition.Relation is Relation.WithinDistance)
            return members.Length > 0 != (condition.Relation == Relation.Disjoint);

        // One member that is enough by itself spares the union, and the rounding that comes with it.
        return (condition.Relation is Relation.Covers or Relation.CoveredBy or Relation.Intersects && Array.Exists(members, Relates))
            || Relates(UnionAround(slot));

        bool Relates(Figure union) =>
            SnappedPair.Relates(
                _side == Side.Source ? subject : union,
                _side == Side.Source ? union : subject,
                condition.Relation,
                null,
                condition.Boundary ?? BoundaryRule.Mod2,
                _rule.Tolerance,
                _subjects.Geometry.IsGeographic
            );
    }
}
