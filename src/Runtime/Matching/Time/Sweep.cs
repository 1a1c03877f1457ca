using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary><c>swept</c>: finds the pairs that matched neither before nor after a move, but did on the way.</summary>
internal sealed class Sweep : IDisposable
{
    private readonly PlannedRule _rule;
    private readonly PairMatcher _matcher;
    private readonly PathTest _test;
    private readonly CandidateFinder _finder;

    /// <summary>The changed features of the side that has the distances, if one does.</summary>
    private readonly SlotSet _changedOwners = new();

    private readonly HashSet<SlotPair> _settled = [];
    private readonly Buffer<int> _candidates = new(),
        _partners = new();
    private readonly Buffer<BoxEntry> _paths = new();
    private readonly BoxTree _pathTree = new();

    public Sweep(PlannedRule rule, PairMatcher matcher)
    {
        (_rule, _matcher, _test, _finder) = (rule, matcher, new(rule.Condition!), new(rule));
        Trails = [TrailOf(Side.Source), TrailOf(Side.Target)];
        if (rule.Condition!.DistanceOwner is { } owner)
        {
            rule.StoreOf(owner).Changes.Subscribe(_changedOwners, ChangeKinds.Any);
            _changedOwners.AddRange(0, rule.StoreOf(owner).SlotCount);
        }
    }

    /// <summary>For each side that is a layer of points.</summary>
    public Trail?[] Trails { get; }

    /// <summary>Each pass-through of the last run, and whether a margin keeps the pair in after it.</summary>
    public Buffer<(SlotPair Pair, bool Stays)> Passes { get; } = new();

    public bool HasWork => Trails[0]?.Moved.IsEmpty == false || Trails[1]?.Moved.IsEmpty == false;

    /// <summary>A feature that comes back after expiring has not travelled from where it fell silent.</summary>
    public void ForgetExpiring()
    {
        foreach (var trail in Trails)
        {
            if (trail is null)
                continue;
            foreach (int slot in trail.Points.Expiring)
                trail.Remember(slot, null);
        }
    }

    public void Run(ref Work work)
    {
        Passes.Clear();
        if (!_changedOwners.IsEmpty)
        {
            _finder.ReadDistances(_changedOwners, _changedOwners);
            _changedOwners.Clear();
        }
        if (Trails[0]?.Suspects.IsEmpty == false || Trails[1]?.Suspects.IsEmpty == false)
            SweepSuspects(ref work);
        foreach (var trail in Trails)
            trail?.CatchUp();
    }

    public void Dispose()
    {
        foreach (var trail in Trails)
            trail?.Dispose();
        _rule.Source.Changes.Unsubscribe(_changedOwners);
        _rule.Target!.Changes.Unsubscribe(_changedOwners);
    }

    /// <summary>Regions say nothing of a path through a floor or a ceiling, or past a point that may be moving too.</summary>
    private Trail? TrailOf(Side side)
    {
        if (!_rule.StoreOf(side).Geometry.HoldsPoints)
            return null;

        bool regionsVouch = _rule.Condition!.In3D != true && !_rule.StoreOf(side.Other()).Geometry.HoldsPoints;
        return new(_rule.StoreOf(side), regionsVouch ? _rule.InStep?.Locator : null);
    }

    private void SweepSuspects(ref Work work)
    {
        _settled.Clear();
        foreach (var exit in _matcher.Exits.Items)
            _settled.Add(exit);
        SweepSide(Side.Source, ref work);
        SweepSide(Side.Target, ref work);
        if (Trails is [{ } sources, { } targets])
            SweepBoth(sources, targets, ref work);
    }

    private Box PathBox(Trail trail, int slot) =>
        Box.Around(trail.Before(slot).XY, _test.Continued(trail.Before(slot), trail.Now(slot)).XY);

    /// <summary>Each moved point against whatever stands still, or is not a point.</summary>
    private void SweepSide(Side side, ref Work work)
    {
        if (Trails[(int)side] is not { Suspects.IsEmpty: false } trail)
            return;
        _finder.Begin(side);
        foreach (int slot in trail.Suspects)
        {
            if (!trail.HasPath(slot))
                continue;
            _finder.Find(slot, PathBox(trail, slot), _candidates);
            foreach (int other in _candidates.Items)
            {
                var pair = SlotPair.Of(side, slot, other);
                if (
                    Trails[(int)side.Other()]?.HasPath(other) != true
                    && IsOpen(pair, side, ref work)
                    && _test.Passes(
                        trail.Before(slot),
                        trail.Now(slot),
                        _rule.FigureOf(side.Other(), other),
                        _finder.DistanceFor(pair.Source, pair.Target)
                    )
                )
                {
                    Record(pair);
                }
            }
        }
    }

    private void SweepBoth(Trail sources, Trail targets, ref Work work)
    {
        _paths.Clear();
        foreach (int slot in targets.Moved)
        {
            if (targets.HasPath(slot) && _finder.Reach(Side.Target, slot, PathBox(targets, slot)) is { IsEmpty: false } reach)
                _paths.Add(new(FloatBox.From(reach), slot));
        }

        if (_paths.Count == 0)
            return;
        _pathTree.Pack(_paths.Items, targets.Points.Capacity);
        foreach (int source in sources.Moved)
        {
            var reach = sources.HasPath(source) ? _finder.Reach(Side.Source, source, PathBox(sources, source)) : Box.Empty;
            _candidates.Clear();
            for (int turns = -1; turns <= 1 && !reach.IsEmpty; turns++)
            {
                if (turns == 0 || sources.Points.Geometry.IsGeographic)
                    _pathTree.Search(FloatBox.From(reach.Shifted(360 * turns)), _candidates);
            }

            foreach (int target in _candidates.Items)
            {
                if (
                    IsOpen(new(source, target), Side.Source, ref work)
                    && _test.PassEachOther(
                        sources.Before(source),
                        sources.Now(source),
                        targets.Before(target),
                        targets.Now(target),
                        _finder.DistanceFor(source, target)
                    )
                )
                {
                    Record(new(source, target));
                }
            }
        }
    }

    /// <summary>Whether the pair matches at neither end of the move, and has not been recorded yet.</summary>
    private bool IsOpen(SlotPair pair, Side pointSide, ref Work work)
    {
        work.Candidates++;
        if ((_rule.Condition!.IsSelfJoin && pair.Source == pair.Target) || _settled.Contains(_rule.Canonical(pair)))
            return false;
        _partners.Clear();
        _matcher.PartnersOf(pointSide, pair.On(pointSide), _partners);
        bool isOpen = !_partners.Items.Contains(pair.On(pointSide.Other()));
        work.ExactTests += isOpen ? 1 : 0;
        return isOpen;
    }

    private void Record(SlotPair pair)
    {
        if (!_matcher.PassesFilter(pair))
            return;
        bool stays = _rule.IsInsideMargin(pair, _finder.DistanceFor(pair.Source, pair.Target));
        _settled.Add(pair = _rule.Canonical(pair));
        Passes.Add((pair, stays));
        if (stays)
            _matcher.Restore(pair);
    }
}
