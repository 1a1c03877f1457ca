using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Kernels;

namespace TopologyDsl.Matching;

/// <summary>
/// <c>accuracy</c>: holds back each change of another matcher until a fix lies clear of the line by more than its own error. A pair
/// matches here if it matches there or is in doubt, but not both.
/// </summary>
internal sealed class AccuracyMatcher : PairMatcher
{
    private readonly PlannedRule _rule;
    private readonly PairMatcher _exact;
    private readonly Side _side;
    private readonly FeatureStore _points;
    private readonly FeatureStore _partners;

    /// <summary>For each point, the partners on which the two matchers differ.</summary>
    private readonly SlotLists _doubts = new();

    private readonly SlotSet _doubtful = new();
    private readonly SlotSet _changedPoints = new();
    private readonly SlotSet _changedPartners = new();
    private readonly Buffer<int> _list = new();

    public AccuracyMatcher(PlannedRule rule, PairMatcher exact)
    {
        _rule = rule;
        _exact = exact;
        _side = rule.TrackUse.TrackedSide!.Value;
        _points = rule.StoreOf(_side);
        _partners = rule.StoreOf(_side.Other());
        _points.Changes.Subscribe(_changedPoints, ChangeKinds.Any);
        _partners.Changes.Subscribe(_changedPartners, ChangeKinds.Any);
    }

    public override bool HasWork => _exact.HasWork || !_changedPoints.IsEmpty || !_changedPartners.IsEmpty;

    public override IEnumerable<SlotPair> Matches()
    {
        var matches = _exact.Matches().ToHashSet();
        foreach (int point in _doubtful)
            matches.SymmetricExceptWith(DoubtsOf(point).ToArray().Select(partner => SlotPair.Of(_side, point, partner)));
        return matches.Order();
    }

    public override bool Contains(SlotPair match) => _exact.Contains(match) != DoubtsOf(match.On(_side)).Contains(match.On(_side.Other()));

    public override void PartnersOf(Side side, int slot, Buffer<int> partners) =>
        partners.AddRange([.. Matches().Where(pair => pair.On(side) == slot).Select(pair => pair.On(side.Other()))]);

    public override bool PassesFilter(SlotPair pair) => _exact.PassesFilter(pair);

    public override void Invalidate() => _exact.Invalidate();

    public override void Dispose()
    {
        _points.Changes.Unsubscribe(_changedPoints);
        _partners.Changes.Unsubscribe(_changedPartners);
        _exact.Dispose();
    }

    protected override void Add(SlotPair match) => _exact.Restore(match);

    protected override void Update(ref Work work)
    {
        if (_exact.HasWork)
            _exact.Run(ref work);
        TakeChanges();
        foreach (int point in (_changedPartners.IsEmpty ? _changedPoints : _doubtful).AlsoIn(_doubtful))
            Resolve(point, ref work);
        _changedPoints.Clear();
        _changedPartners.Clear();
    }

    protected override void Expire()
    {
        _exact.RunExpiry();
        foreach (var pair in _exact.Exits.Items)
            Toggle(pair);
        _exact.ClearChanges();
        foreach (int point in _doubtful)
        {
            int kept = 0;
            foreach (int partner in DoubtsOf(point))
            {
                if (_partners.Expiring.Contains(partner))
                    Exits.Add(SlotPair.Of(_side, point, partner));
                else
                    _list[kept++] = partner;
            }
            Keep(point, kept);
        }
    }

    /// <summary>A copy in <see cref="_list"/>.</summary>
    private Span<int> DoubtsOf(int point)
    {
        int single = 0;
        _list.Clear();
        _list.AddRange(_doubts.Read(point, ref single));
        return _list.Items;
    }

    /// <summary>Gives the point the first few of <see cref="_list"/>.</summary>
    private void Keep(int point, int count)
    {
        _doubts.Reserve(_points.Capacity);
        _doubts.Write(point, _list.Items[..count]);
        if (count == 0)
            _doubtful.Remove(point);
        else
            _doubtful.Add(point);
    }

    private void TakeChanges()
    {
        foreach (var changes in (ReadOnlySpan<Buffer<SlotPair>>)[_exact.Exits, _exact.Enters])
        {
            foreach (var pair in changes.Items)
            {
                Toggle(pair);
                _changedPoints.Add(pair.On(_side));
            }
        }
        _exact.ClearChanges();
    }

    private void Toggle(SlotPair pair)
    {
        int place = DoubtsOf(pair.On(_side)).IndexOf(pair.On(_side.Other()));
        if (place < 0)
            _list.Add(pair.On(_side.Other()));
        else
            _list[place] = _list[--_list.Count];
        Keep(pair.On(_side), _list.Count);
    }

    private void Resolve(int point, ref Work work)
    {
        double accuracy = _points.IsLive(point) && _rule.ReadAccuracy!(point) is > 0 and var given ? given : 0;
        int kept = 0;
        foreach (int partner in DoubtsOf(point))
        {
            var pair = SlotPair.Of(_side, point, partner);
            bool enters = _exact.Contains(pair);
            work.ExactTests++;
            if (enters ? IsSurelyIn(point, partner, accuracy) : IsSurelyOut(pair, accuracy))
                (enters ? Enters : Exits).Add(pair);
            else
                _list[kept++] = partner;
        }
        Keep(point, kept);
    }

    private double ThresholdOf(SlotPair pair) =>
        _rule.Condition!.DistanceOwner is { } owner ? _rule.ReadDistance!(pair.On(owner)) : _rule.FixedDistance;

    /// <summary>A lost feature or a failing filter leaves no doubt, wherever the fix is.</summary>
    private bool IsSurelyOut(SlotPair pair, double accuracy) =>
        !_rule.Source.IsLive(pair.Source)
        || !_rule.Target!.IsLive(pair.Target)
        || !(ThresholdOf(pair) >= 0)
        || !_rule.IsWithin(pair, ThresholdOf(pair) + _rule.Margin + accuracy)
        || !_exact.PassesFilter(pair);

    private bool IsSurelyIn(int point, int partner, double accuracy)
    {
        var space = _rule.Context.Space;
        var place = _points.Geometry.FigureAt(point);
        var shape = _partners.Geometry.FigureAt(partner);
        double room = ThresholdOf(SlotPair.Of(_side, point, partner)) - accuracy;
        if (room > 0)
            return Geometric.Within(shape, place, Math.BitDecrement(room), space);

        // Otherwise only the depth inside an area can make up the difference.
        return shape.Shape is { Dimension: 2 }
            && Geometric.Intersects(shape, place, space)
            && !Geometric.Within(OperandShapes.Of(shape, OperandForm.Boundary), place, -room, space);
    }
}
