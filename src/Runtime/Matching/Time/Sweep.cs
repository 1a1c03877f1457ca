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
    private readonly SlotSet _matched = new();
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
        // Where most of the others have moved too, their layer's own index would bring up little but them.
        var others = Trails[(int)side.Other()];
        bool mostMoved = others is not null && 2 * others.Moved.Count() > others.Points.SlotCount;
        if (mostMoved && !PackStillPoints(others!, side.Other()))
            return;
        if (!mostMoved)
            _finder.Begin(side);
        foreach (int slot in trail.Suspects)
        {
            if (!trail.HasPath(slot))
                continue;
            if (mostMoved)
                FindPacked(_finder.Reach(side, slot, PathBox(trail, slot)));
            else
                _finder.Find(slot, PathBox(trail, slot), _candidates);
            NoteMatched(side, slot);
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

    private bool PackStillPoints(Trail trail, Side side)
    {
        _paths.Clear();
        for (int slot = 0; slot < trail.Points.SlotCount; slot++)
        {
            if (!trail.HasPath(slot) && _finder.Reach(side, slot, trail.Points.Geometry.BoxOf(slot)) is { IsEmpty: false } reach)
                _paths.Add(new(FloatBox.From(reach), slot));
        }
        return Pack(trail);
    }

    /// <returns>False if there was nothing to pack.</returns>
    private bool Pack(Trail trail)
    {
        if (_paths.Count > 0)
            _pathTree.Pack(_paths.Items, trail.Points.Capacity);
        return _paths.Count > 0;
    }

    private void FindPacked(in Box reach)
    {
        _candidates.Clear();
        for (int turns = -1; turns <= 1 && !reach.IsEmpty; turns++)
        {
            if (turns == 0 || _rule.Source.Geometry.IsGeographic)
                _pathTree.Search(FloatBox.From(reach.Shifted(360 * turns)), _candidates);
        }
    }

    private Vertex StepOf(Trail trail, int slot) => (_test.Continued(trail.Before(slot), trail.Now(slot)) - trail.Before(slot)).XY;

    /// <summary>The mean step, if the paths are shorter as seen by someone who takes it. In a convoy they then hardly overlap.</summary>
    private Vertex CommonStep(Trail trail)
    {
        Vertex sum = default;
        int count = 0;
        foreach (int slot in trail.Moved)
        {
            var step = trail.HasPath(slot) ? StepOf(trail, slot) : default;
            sum = new(sum.X + step.X, sum.Y + step.Y);
            count++;
        }

        var mean = new Vertex(sum.X / count, sum.Y / count);
        double saved = 0;
        foreach (int slot in trail.Moved)
        {
            var step = trail.HasPath(slot) ? StepOf(trail, slot) : default;
            saved += Math.Abs(step.X) + Math.Abs(step.Y) - Math.Abs(step.X - mean.X) - Math.Abs(step.Y - mean.Y);
        }
        return saved > 0 ? mean : default;
    }

    /// <summary>Two points are compared at one instant, so taking the same step from both paths loses no pair.</summary>
    private Box RelativeReach(Trail trail, Side side, int slot, Vertex common)
    {
        var path = PathBox(trail, slot);
        var reach = _finder.Reach(side, slot, path);
        if (reach.IsEmpty || common == default)
            return reach;

        var from = trail.Before(slot).XY;
        var step = StepOf(trail, slot);
        double rounding = 1e-12 * (path.Magnitude + Math.Abs(common.X) + Math.Abs(common.Y));
        double across = reach.Width >= 360 && _rule.Source.Geometry.IsGeographic ? 720 : reach.MaxX - path.MaxX;
        return Box.Around(from, new(from.X + step.X - common.X, from.Y + step.Y - common.Y))
            .Grown(across + rounding, reach.MaxY - path.MaxY + rounding);
    }

    private void SweepBoth(Trail sources, Trail targets, ref Work work)
    {
        var common = CommonStep(targets);
        _paths.Clear();
        foreach (int slot in targets.Moved)
        {
            if (targets.HasPath(slot) && RelativeReach(targets, Side.Target, slot, common) is { IsEmpty: false } reach)
                _paths.Add(new(FloatBox.From(reach), slot));
        }
        if (!Pack(targets))
            return;

        foreach (int source in sources.Moved)
        {
            FindPacked(sources.HasPath(source) ? RelativeReach(sources, Side.Source, source, common) : Box.Empty);
            NoteMatched(Side.Source, source);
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

    /// <summary>Once for a point, and not for each of its candidates.</summary>
    private void NoteMatched(Side side, int slot)
    {
        _matched.Clear();
        if (_candidates.Count == 0)
            return;

        _matched.Reserve(_rule.StoreOf(side.Other()).Capacity);
        _partners.Clear();
        _matcher.PartnersOf(side, slot, _partners);
        foreach (int partner in _partners.Items)
            _matched.Add(partner);
    }

    /// <summary>Whether the pair matches at neither end of the move, and has not been recorded yet.</summary>
    private bool IsOpen(SlotPair pair, Side pointSide, ref Work work)
    {
        work.Candidates++;
        bool isOpen =
            !_matched.Contains(pair.On(pointSide.Other()))
            && !(_rule.Condition!.IsSelfJoin && pair.Source == pair.Target)
            && !_settled.Contains(_rule.Canonical(pair));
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
