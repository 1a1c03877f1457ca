using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>
/// <c>swept</c> on a tracked layer: follows each point's latest leg, and gives the changes on it the times of their crossings. It takes
/// those changes out of the matcher's, which leaves the ones that no move explains.
/// </summary>
internal sealed class CrossingSweep : IDisposable
{
    private readonly PlannedRule _rule;
    private readonly PairMatcher _matcher;
    private readonly Tracker _tracker;
    private readonly TrackedDelays _delays;
    private readonly Side _side;
    private readonly FeatureStore _partners;
    private readonly CandidateFinder _finder;
    private readonly PathVisits _visits;
    private readonly PathTest _meets;
    private readonly PathTest _comesNear;
    private readonly SlotSet _changedPoints = new();
    private readonly SlotSet _editedPartners = new();

    /// <summary>
    /// Partners from before the rule, or from a snapshot, whose distances have not been read. They count as standing still.
    /// </summary>
    private readonly SlotSet _unreadPartners = new();

    private readonly SlotSet _traced = new();
    private readonly HashSet<SlotPair> _settled = [];
    private readonly Buffer<int> _candidates = new();

    /// <summary>1 for leftward, -1 for rightward, and 0 for a rule with no direction.</summary>
    private readonly int _wantedSide;

    public CrossingSweep(PlannedRule rule, PairMatcher matcher, Tracker tracker, TrackedDelays delays)
    {
        var condition = rule.Condition!;
        _rule = rule;
        _matcher = matcher;
        _tracker = tracker;
        _delays = delays;
        _side = rule.TrackUse.TrackedSide!.Value;
        _partners = rule.StoreOf(_side.Other());
        _finder = new(rule);
        _visits = new(needsInterior: rule.Plan is { Probe: Probe.Cells, MatchesBoundary: false });
        _meets = new(condition);
        _comesNear = new(condition with { Relation = Relation.WithinDistance });
        _wantedSide = rule.TrackUse.Direction switch
        {
            CrossingDirection.Leftward => 1,
            CrossingDirection.Rightward => -1,
            _ => 0,
        };

        Trail = new(tracker.Store, condition.In3D == true ? null : rule.InStep?.Locator);
        _partners.Changes.Subscribe(_editedPartners, ChangeKinds.Any);
        _unreadPartners.AddRange(0, _partners.SlotCount);
        if (condition.DistanceOwner != _side)
            return;

        tracker.Store.Changes.Subscribe(_changedPoints, ChangeKinds.Any);
        _changedPoints.AddRange(0, tracker.Store.SlotCount);
    }

    public Trail Trail { get; }

    /// <summary>Under a direction: for each pair whose latest fix lies on the line, the side that the point came from.</summary>
    public Dictionary<SlotPair, int> Approaches { get; } = [];

    public void Run(ref Work work)
    {
        _unreadPartners.UnionWith(_editedPartners);
        _finder.ReadDistances(
            _side == Side.Source ? _changedPoints : _unreadPartners,
            _side == Side.Source ? _unreadPartners : _changedPoints
        );
        _unreadPartners.Clear();
        _settled.Clear();
        TakeOver(_matcher.Exits, wasIn: true, ref work);
        TakeOver(_matcher.Enters, wasIn: false, ref work);
        if (!Trail.Suspects.IsEmpty)
            SweepSuspects(ref work);

        // A timer that a crossing has started may be due before the leg's end.
        foreach (int point in _traced.AlsoIn(_delays.Pending))
            _delays.FireUntil(point, _tracker.Round[point].Time);
        _traced.Clear();
        _changedPoints.Clear();
        _editedPartners.Clear();
        Trail.CatchUp();
    }

    /// <summary>For a rule that has just been loaded: its partners are as they were, although they have all been set anew.</summary>
    public void ForgetEdits()
    {
        _unreadPartners.UnionWith(_editedPartners);
        _editedPartners.Clear();
    }

    /// <summary>For exits that no leg explains.</summary>
    public void ForgetExits()
    {
        foreach (var pair in _matcher.Exits.Items)
            Approaches.Remove(pair);
    }

    public void Dispose()
    {
        Trail.Dispose();
        _partners.Changes.Unsubscribe(_editedPartners);
        _tracker.Store.Changes.Unsubscribe(_changedPoints);
    }

    private bool TryGetLeg(int point, out Leg leg)
    {
        leg = default;
        if (!_tracker.Round.Changed.Contains(point) || _tracker.Round[point].PathStart == FeatureClock.Never || !Trail.HasPath(point))
            return false;

        var (end, start) = _tracker.Round[point];
        var from = Trail.Before(point);
        leg = new(from, _meets.Continued(from, Trail.Now(point)), start, end, _partners.Geometry.IsGeographic);
        return true;
    }

    private void TakeOver(Buffer<SlotPair> changes, bool wasIn, ref Work work)
    {
        int kept = 0;
        foreach (var pair in changes.Items)
        {
            if (TryGetLeg(pair.On(_side), out var leg) && _partners.IsLive(pair.On(_side.Other())))
            {
                _settled.Add(pair);
                Trace(pair, leg, wasIn, isIn: !wasIn, ref work);
            }
            else if (_wantedSide == 0 || wasIn)
            {
                changes[kept++] = pair;
                if (!Trail.Now(pair.On(_side)).Equals(Trail.Before(pair.On(_side))) || _editedPartners.Contains(pair.On(_side.Other())))
                    Approaches.Remove(pair);
            }
        }
        changes.Count = kept;
    }

    private void SweepSuspects(ref Work work)
    {
        _finder.Begin(_side);
        foreach (int point in Trail.Suspects)
        {
            if (!TryGetLeg(point, out var leg))
                continue;

            _finder.Find(point, Box.Around(leg.From.XY, leg.To.XY), _candidates);
            work.Candidates += _candidates.Count;
            foreach (int partner in _candidates.Items)
            {
                var pair = SlotPair.Of(_side, point, partner);
                if (_settled.Contains(pair))
                    continue;
                bool isIn = _matcher.Contains(pair);
                Trace(pair, leg, wasIn: isIn, isIn, ref work);
            }
        }
    }

    /// <summary>Whatever the leg shows, the pair ends up as the matcher has it, unless a margin holds it after a pass.</summary>
    private void Trace(SlotPair pair, in Leg leg, bool wasIn, bool isIn, ref Work work)
    {
        var partner = _rule.FigureOf(_side.Other(), pair.On(_side.Other()));
        work.ExactTests++;
        _traced.Add(pair.On(_side));
        if (_wantedSide != 0)
        {
            TraceDirected(pair, leg, partner.Shape!);
            return;
        }

        // An edited partner was not there for the part of the leg that starts inside it, or that its old shape covered.
        bool isEdited = _editedPartners.Contains(pair.On(_side.Other()));
        bool hasEdges = _rule is { HasMargin: false, Condition: { Relation: not Relation.WithinDistance, In3D: not true } };
        if (isEdited && wasIn)
            Settle(pair, isIn, leg);
        else if (hasEdges && partner.Shape is { Dimension: > 0, IsCollection: false } shape)
            TraceEdges(pair, leg, shape, wasIn, isIn, mayEnterAtStart: !isEdited && !_rule.HasFilter);
        else if (!(wasIn && isIn))
            TraceByHalving(pair, leg, partner, wasIn, isIn);
    }

    private void Settle(SlotPair pair, bool isIn, in Leg leg) => _delays.Change(pair, isIn, Occasion.At(leg.End), ExitReason.Changed);

    private void TraceEdges(SlotPair pair, in Leg leg, Shape shape, bool wasIn, bool isIn, bool mayEnterAtStart)
    {
        bool holds = wasIn;
        if (_visits.TryFind(leg.From.XY, leg.To.XY, shape))
        {
            bool passesFilter = isIn || _matcher.PassesFilter(pair);
            foreach (var visit in _visits.Visits)
            {
                if (!holds && passesFilter && (visit.From > 0 || mayEnterAtStart))
                    _delays.Change(pair, holds = true, leg.At(visit.From), ExitReason.None);
                if (holds && visit.To < 1)
                    _delays.Change(pair, holds = false, leg.At(visit.To), ExitReason.Changed);
            }
        }
        if (holds != isIn)
            Settle(pair, isIn, leg);
    }

    /// <summary>
    /// Distances, margins and heights have no edges to cross. The first entry and the last exit are searched for instead.
    /// </summary>
    private void TraceByHalving(SlotPair pair, in Leg leg, in Figure partner, bool wasIn, bool isIn)
    {
        double distance = _finder.DistanceFor(pair.Source, pair.Target);
        bool isMet = distance >= 0 && _meets.Passes(leg.From, leg.PlaceAt(1), partner, distance);
        if (!wasIn)
        {
            if (!isIn && !(isMet && _matcher.PassesFilter(pair)))
                return;

            // A leg that starts inside did not cause the change: a filter or an edit did, as of this fix.
            double first = isMet ? Search(leg, _meets, partner, distance, fromStart: true) : 1;
            if (first == 0 && !isIn && _rule.HasFilter)
                return;
            bool isExplained = first > 0 || (!_rule.HasFilter && !_editedPartners.Contains(pair.On(_side.Other())));
            _delays.Change(pair, holds: true, leg.At(isExplained ? first : 1), ExitReason.None);
            if (isIn)
                return;
            if (_rule.IsInsideMargin(pair, distance))
            {
                _matcher.Restore(pair);
                return;
            }
        }

        var test = _rule.HasMargin ? _comesNear : _meets;
        double last = distance >= 0 ? Search(leg, test, partner, distance + _rule.Margin, fromStart: false) : 1;
        _delays.Change(pair, holds: false, leg.At(last), ExitReason.Changed);
    }

    /// <summary>The first or the last part of the leg at which the test is met, to well within a millisecond.</summary>
    private static double Search(in Leg leg, PathTest test, in Figure partner, double distance, bool fromStart)
    {
        double low = 0;
        double high = 1;
        for (double ticks = Math.Max(leg.End - leg.Start, TimeSpan.TicksPerSecond); ticks > TimeSpan.TicksPerMillisecond / 16; ticks /= 2)
        {
            double middle = (low + high) / 2;
            bool isEarlier = fromStart
                ? test.Passes(leg.PlaceAt(low), leg.PlaceAt(middle), partner, distance)
                : !test.Passes(leg.PlaceAt(middle), leg.PlaceAt(high), partner, distance);
            (isEarlier ? ref high : ref low) = middle;
        }
        return fromStart ? low : high;
    }

    /// <summary>
    /// A crossing counts when the point is known to have changed sides, so a fix that lands on the line waits for the next.
    /// </summary>
    private void TraceDirected(SlotPair pair, in Leg leg, Shape line)
    {
        Approaches.Remove(pair, out int approach);
        if (!_visits.TryFind(leg.From.XY, leg.To.XY, line))
            return;

        foreach (var (from, to, turn) in _visits.Visits)
        {
            int cameFrom =
                from == 0 ? approach
                : from == 1 ? SideAtEnd(leg, line)
                : -Math.Sign(turn);
            int wentTo = to == 0 ? PathVisits.SideOf(leg.To.XY, leg.From.XY, line.Seamless) : Math.Sign(turn);
            if (to == 1)
            {
                Approaches[pair] = cameFrom;
            }
            else if (cameFrom == -_wantedSide && wentTo == _wantedSide && _matcher.PassesFilter(pair))
            {
                _delays.Change(pair, holds: true, leg.At(to), ExitReason.None);
                _delays.Change(pair, holds: false, leg.At(to), ExitReason.Changed);
            }
        }
    }

    private static int SideAtEnd(in Leg leg, Shape line)
    {
        var end = leg.PlaceAt(1);
        return PathVisits.SideOf((leg.From + (end - leg.To)).XY, end.XY, line.Seamless);
    }
}
