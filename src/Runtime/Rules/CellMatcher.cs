using System.Numerics;
using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Indexes;
using TopologyDsl.Layers;

namespace TopologyDsl.Rules;

/// <summary>
/// Matches points with areas. The shared <see cref="PointLocations"/> has done the geometry; this applies the rule's own
/// test to each changed point's areas. Pairs are kept on the points' side only, so a jump costs no random writes.
/// </summary>
internal sealed class CellMatcher<TEvaluator> : PairMatcher
    where TEvaluator : struct, IPointInAreaEvaluator
{
    private readonly FeatureStore _points,
        _areas;
    private readonly SharedLocations _shared;
    private readonly PointLocations _locations;
    private readonly Side _pointSide;
    private readonly SlotSet _pending = new();
    private readonly SlotLists _areasOfPoint = new();
    private readonly Buffer<int> _matched = new();
    private readonly TEvaluator _evaluator;
    private readonly PlannedRule _rule;
    private readonly bool _isPlain;
    private readonly List<(PlainMatches Matches, Buffer<SlotPair> Exits, Buffer<SlotPair> Enters)> _lanes = [];

    /// <summary>Under a margin: the points that it holds in an area that they have left, and what has moved since the last run.</summary>
    private readonly SlotSet _held = new(),
        _moved = new(),
        _editedAreas = new();

    /// <summary>Made when someone asks for an area's points, and dropped when a pair changes.</summary>
    private ILookup<int, int>? _pointsOfArea;

    public CellMatcher(PlannedRule rule, bool readsPositions, SharedLocations shared, TEvaluator evaluator)
    {
        (_rule, _pointSide, _shared, _evaluator) = (rule, rule.Plan!.Swapped ? Side.Source : Side.Target, shared, evaluator);
        var (points, areas) = (_points, _areas) = (rule.LayerOn(_pointSide).Store, rule.LayerOn(_pointSide.Other()).Store);
        _locations = shared.Join(points, areas, _pending);
        _isPlain = !rule.HasFilter && !rule.HasMargin && rule.Plan.Kernel != Kernel.PointInVolume;
        _locations.Filters += _isPlain ? 0 : 1;
        points.Changes.Subscribe(_pending, readsPositions ? ChangeKinds.Any : ChangeKinds.Fields);
        _pending.AddRange(0, points.SlotCount);
        if (rule.HasMargin)
        {
            points.Changes.Subscribe(_moved, ChangeKinds.Shape);
            areas.Changes.Subscribe(_editedAreas, ChangeKinds.Any);
        }
    }

    public override bool HasWork => _locations.IsStale || !_pending.IsEmpty || !_moved.IsEmpty || !_editedAreas.IsEmpty;

    public override void Invalidate()
    {
        _locations.Invalidate();
        _pending.AddRange(0, _points.SlotCount);
    }

    public override void Dispose()
    {
        _points.Changes.Unsubscribe(_pending);
        _points.Changes.Unsubscribe(_moved);
        _areas.Changes.Unsubscribe(_editedAreas);
        _locations.Filters -= _isPlain ? 0 : 1;
        _shared.Leave(_points, _areas, _pending);
    }

    public override void PartnersOf(Side side, int slot, Buffer<int> partners)
    {
        int single = 0;
        if (side == _pointSide)
            partners.AddRange(_areasOfPoint.Read(slot, ref single));
        else
            partners.AddRange([.. (_pointsOfArea ??= GroupByArea())[slot]]);
    }

    public override IEnumerable<SlotPair> Matches()
    {
        var areas = new Buffer<int>();
        for (int point = 0; point < _points.SlotCount; point++)
        {
            areas.Clear();
            PartnersOf(_pointSide, point, areas);
            for (int i = 0; i < areas.Count; i++)
                yield return SlotPair.Of(_pointSide, point, areas[i]);
        }
    }

    public override bool PassesFilter(SlotPair pair) => _evaluator.PassesFilter(pair.Source, pair.Target);

    protected override void Add(SlotPair match)
    {
        int point = match.On(_pointSide),
            single = 0;
        _areasOfPoint.Reserve(_points.Capacity);
        _matched.Clear();
        _matched.AddRange(_areasOfPoint.Read(point, ref single));
        _matched.Add(match.On(_pointSide.Other()));
        _matched.Items.SortInPlace();
        _areasOfPoint.Write(point, _matched.Items);
        _held.Add(point);
        _pointsOfArea = null;
    }

    /// <summary>Pairs are kept by point, so an area that expires costs one pass over the points.</summary>
    protected override void Expire()
    {
        foreach (int point in _points.Expiring)
            DropExpiring(point);
        for (int point = 0, end = _areas.Expiring.IsEmpty ? 0 : _points.SlotCount; point < end; point++)
            DropExpiring(point);
        _pointsOfArea = null;
    }

    private ILookup<int, int> GroupByArea() => Matches().ToLookup(pair => pair.On(_pointSide.Other()), pair => pair.On(_pointSide));

    private void DropExpiring(int point)
    {
        int single = 0,
            exits = Exits.Count;
        _matched.Clear();
        foreach (int area in _areasOfPoint.Read(point, ref single))
        {
            if (_points.Expiring.Contains(point) || _areas.Expiring.Contains(area))
                Exits.Add(SlotPair.Of(_pointSide, point, area));
            else
                _matched.Add(area);
        }

        if (Exits.Count > exits)
            _areasOfPoint.Write(point, _matched.Items);
    }

    /// <summary>A held point's place in the cells says nothing of its distance, so any move or edit may free it.</summary>
    private void QueueHeldPoints()
    {
        bool anyAreaEdited = !_editedAreas.IsEmpty;
        var candidates = anyAreaEdited ? _held : _moved;
        for (int word = candidates.NextWord(0); word >= 0; word = candidates.NextWord(word + 1))
            _pending.AddWord(word, candidates.WordAt(word) & _held.WordAt(word));
        _moved.Clear();
        _editedAreas.Clear();
    }

    protected override void Update(ref Work work)
    {
        if (_rule.HasMargin)
            QueueHeldPoints();
        _locations.Update(ref work);
        _areasOfPoint.Reserve(_points.Capacity);
        _locations.Lists.Reserve(_points.Capacity);

        // The first evaluation has no exits, so without this the usual trickle of them would grow the buffer later.
        Exits.Spare(_points.Capacity / 64);
        if (_isPlain)
            UpdatePlainly(work.Threads > 1 ? Lanes.For(_pending.Count(), work.Threads) : 1);
        for (int word = _isPlain ? -1 : _pending.NextWord(0); word >= 0; word = _pending.NextWord(word + 1))
        {
            for (ulong several = UpdateSimplePoints(word); several != 0; several &= several - 1)
                UpdatePoint((word << 6) + BitOperations.TrailingZeroCount(several));
        }

        _pending.Clear();
        _pointsOfArea = Exits.Count + Enters.Count > 0 ? null : _pointsOfArea;
    }

    private void UpdatePlainly(int lanes)
    {
        while (_lanes.Count < lanes)
        {
            var matches = new PlainMatches(
                _locations.Lists,
                _areasOfPoint,
                _pointSide,
                _rule.Plan!.MatchesInterior,
                _rule.Plan.MatchesBoundary
            );
            _lanes.Add(_lanes.Count == 0 ? (matches, Exits, Enters) : (matches, new(), new()));
        }

        if (lanes == 1)
            _lanes[0].Matches.Update(_pending, 0, int.MaxValue, Exits, Enters);
        else
            UpdateInParallel(lanes);
    }

    private void UpdateInParallel(int lanes)
    {
        Lanes.Run(lanes, lane =>
            _lanes[lane]
                .Matches.Update(
                    _pending,
                    Lanes.FirstWord(lane, lanes, _points.SlotCount),
                    Lanes.FirstWord(lane + 1, lanes, _points.SlotCount),
                    _lanes[lane].Exits,
                    _lanes[lane].Enters
                )
        );
        foreach (var (_, exits, enters) in _lanes[1..lanes])
        {
            Exits.AddRange(exits.Items);
            Enters.AddRange(enters.Items);
            exits.Clear();
            enters.Clear();
        }
    }

    /// <summary>Handles the word's points that are in at most one area, before and after. Events are appended without branching.</summary>
    /// <returns>The other points.</returns>
    private ulong UpdateSimplePoints(int word)
    {
        var (evaluator, pointSide, hasMargin) = (_evaluator, _pointSide, _rule.HasMargin);
        int[] located = _locations.Lists.Heads,
            matched = _areasOfPoint.Heads;
        Span<SlotPair> exits = Exits.Spare(64),
            enters = Enters.Spare(64);
        int exitCount = 0,
            enterCount = 0;
        ulong several = 0;
        for (ulong bits = _pending.WordAt(word); bits != 0; bits &= bits - 1)
        {
            int point = (word << 6) + BitOperations.TrailingZeroCount(bits),
                before = matched[point],
                hit = located[point] - 1;
            if (before < 0 || hit < -1 || (hasMargin && before > 0))
            {
                several |= 1UL << point;
                continue;
            }

            int after = hit >= 0 && evaluator.Matches(AreaHit.Area(hit), point, AreaHit.IsOnBoundary(hit)) ? AreaHit.Area(hit) + 1 : 0;
            matched[point] = after;
            exits[exitCount] = SlotPair.Of(pointSide, point, before - 1);
            enters[enterCount] = SlotPair.Of(pointSide, point, after - 1);
            exitCount += before != after & before != 0 ? 1 : 0;
            enterCount += before != after & after != 0 ? 1 : 0;
        }

        Exits.Count += exitCount;
        Enters.Count += enterCount;
        return several;
    }

    private void UpdatePoint(int point)
    {
        int singleHit = 0,
            singleArea = 0;
        _matched.Clear();
        foreach (int hit in _locations.Lists.Read(point, ref singleHit))
        {
            if (_evaluator.Matches(AreaHit.Area(hit), point, AreaHit.IsOnBoundary(hit)))
                _matched.Add(AreaHit.Area(hit));
        }

        var before = _areasOfPoint.Read(point, ref singleArea);
        if (_rule.HasMargin)
            HoldInsideMargin(point, before);
        PlainMatches.Compare(before, _matched.Items, _pointSide, point, Exits, Enters);
        _areasOfPoint.Write(point, _matched.Items);
    }

    private void HoldInsideMargin(int point, ReadOnlySpan<int> before)
    {
        _held.Remove(point);
        foreach (int area in before)
        {
            var pair = SlotPair.Of(_pointSide, point, area);
            if (_matched.Items.Contains(area) || !_rule.IsInsideMargin(pair, 0) || !PassesFilter(pair))
                continue;
            _held.Add(point);
            _matched.Add(area);
        }

        _matched.Items.SortInPlace();
    }
}
