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

    private bool IsGeographic => _subjects.Geometry.IsGeographic;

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

    /// <summary>The part of a feature that the union does not cover.</summary>
    public Figure Uncovered(int subject)
    {
        var whole = _rule.FigureOf(_side, subject);
        var members = NeighboursOf(subject);
        return members.Length == 0
            ? whole
            : new(Overlay.ToShape(ShapeParts.Factory.BuildGeometry([.. CoverOf(whole, members).Uncovered()]), IsGeographic));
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

    private TolerantCover CoverOf(in Figure subject, Figure[] members) =>
        new(
            Overlay.ShapeOf(subject, IsGeographic),
            Array.ConvertAll(members, each => Overlay.ShapeOf(each, IsGeographic)),
            _rule.Tolerance
        );

    /// <summary>Lines and points are only gathered, because noding them would round their crossings.</summary>
    private Figure UnionOf(Figure[] members)
    {
        Shape[] shapes = [.. members.Select(member => Overlay.ShapeOf(member, IsGeographic)).OrderBy(shape => shape.Geometry)];
        var union = new ShapeParts();
        union.Lines.AddRange(shapes.SelectMany(shape => shape.Parts.Lines));
        union.Points.AddRange(shapes.SelectMany(shape => shape.Parts.Points));
        if (shapes.Any(shape => shape.Dimension == 2))
            union.Areas.Add(AreaRepair.Join(shapes.SelectMany(shape => shape.Parts.Areas)));
        return new(Overlay.ToShape(union.ToGeometry(), IsGeographic));
    }

    private bool Holds(int slot)
    {
        var relation = _rule.Condition!.Relation;
        var subject = _rule.FigureOf(_side, slot);
        var members = NeighboursOf(slot);
        if (members.Length == 0 || relation is Relation.WithinDistance or Relation.Intersects or Relation.Disjoint)
            return members.Length > 0 != (relation == Relation.Disjoint);

        bool isArea = subject.Shape?.Dimension == 2;
        return relation switch
        {
            Relation.Covers or Relation.CoveredBy => IsCovered(),
            Relation.Contains or Relation.Within => IsCovered() && (isArea || Relates(UnionOf(members), Relation.Relates, "T********")),

            // An area's interior meets that of a union only where it meets that of a member.
            Relation.Touches when isArea => Array.TrueForAll(members, member => Relates(member, Relation.Touches)),
            _ => Relates(UnionOf(members), relation),
        };

        bool IsCovered() => Array.Exists(members, member => Relates(member, Relation.Covers)) || CoverOf(subject, members).Covers();

        bool Relates(Figure union, Relation asked, string? pattern = null) =>
            SnappedPair.Relates(union, subject, asked, pattern, _rule.Boundary, _rule.Tolerance, IsGeographic);
    }
}
