using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>A match of a tracked point as a snapshot keeps it.</summary>
/// <param name="Match">Its phase, and when its timer was set.</param>
/// <param name="Fixes">How many fixes in a row have agreed on a change.</param>
/// <param name="EnteredAt">The time of its enter, or never.</param>
internal readonly record struct TrackedMatch(TimedMatch Match, int Fixes, long EnteredAt);

/// <summary>
/// <c>for</c> and <c>linger</c> on each feature's own clock, by time or by runs of fixes: turns the changes of a condition into the
/// transitions that users see.
/// </summary>
internal sealed class TrackedDelays(PlannedRule rule, Tracker tracker, Side pointSide, ChangeList changes)
{
    /// <summary>The due time of a timer that was set before its feature had any time.</summary>
    private const long Unclocked = DueTimes.NeverDue - 1;

    private readonly FeatureStore _points = tracker.Store;

    public PairRecords Records { get; } = new(pointSide);

    /// <summary>The points that have a pair which waits or lingers.</summary>
    public SlotSet Pending { get; } = new();

    public bool CountsFixes { get; } = rule.EnterFixes + rule.ExitFixes > 0;

    public IEnumerable<TrackedMatch> States
    {
        get
        {
            List<TrackedMatch> states = [];
            for (int point = 0; point < Records.PointLimit; point++)
            {
                foreach (var record in Records.Of(point))
                {
                    var phase =
                        !record.IsPending ? Phase.In
                        : record.Holds ? Phase.Waiting
                        : Phase.Lingering;
                    long since = record.Due >= Unclocked ? FeatureClock.Never : record.Due - DelayOf(record.Holds);
                    states.Add(new(new(PairOf(point, record), phase, since), record.Fixes, record.EnteredAt));
                }
            }
            return states;
        }
    }

    /// <summary>Takes a change of the condition. A timer of the pair that is due by then fires first.</summary>
    /// <param name="pair">The pair.</param>
    /// <param name="holds">Whether the condition now holds.</param>
    /// <param name="when">When it changed.</param>
    /// <param name="reason">Why it would have ended. A pair that has lost a feature does not linger.</param>
    public void Change(SlotPair pair, bool holds, in Occasion when, ExitReason reason)
    {
        int point = pair.On(pointSide);
        ref var record = ref Records.FindOrAdd(point, pair.On(pointSide.Other()), _points.Capacity);
        FireIfDue(point, ref record, when.TimersUntil);
        if (record.Holds != holds)
        {
            record.Holds = holds;
            record.Due = DueTimes.NeverDue;
            record.Fixes = 0;
            bool isLost = !holds && reason != ExitReason.Changed;
            if (record.IsPending && (isLost || (DelayOf(holds) == 0 && FixesOf(holds) == 0)))
                Show(point, ref record, when.Time, reason, when.Position, isTimer: false);
            else if (record.IsPending && FixesOf(holds) == 0)
                StartTimer(point, ref record, when.Clock);
        }
        Tidy(point);
    }

    /// <summary>Fires the point's timers that are due by a time, and announces the rest to its clock.</summary>
    public void FireUntil(int point, long time)
    {
        foreach (ref var record in Records.Of(point))
        {
            FireIfDue(point, ref record, time);
            if (record.Due < Unclocked)
                tracker.Clocks.ExpectTimer(point, record.Due);
        }
        Tidy(point);
    }

    /// <summary>For a point that has just taken a fix, whose changes have been taken in.</summary>
    public void CountFix(int point, long time)
    {
        foreach (ref var record in Records.Of(point))
        {
            if (record.IsPending && FixesOf(record.Holds) > 0 && ++record.Fixes >= FixesOf(record.Holds))
                Show(point, ref record, time, ExitReason.Changed, position: null, isTimer: false);
        }
        Tidy(point);
    }

    /// <summary>Ends the point's lingering pairs for which a test gives a reason other than a change.</summary>
    public void EndLost(int point, in Occasion when, Func<SlotPair, ExitReason> reasonOf)
    {
        foreach (ref var record in Records.Of(point))
        {
            if (
                record is not { IsShown: true, Holds: false }
                || reasonOf(PairOf(point, record)) is not (var reason and not ExitReason.Changed)
            )
            {
                continue;
            }

            FireIfDue(point, ref record, when.TimersUntil);
            if (record.IsShown)
                Show(point, ref record, when.Time, reason, position: null, isTimer: false);
        }
        Tidy(point);
    }

    /// <summary>Timers that were set before their features had any time run from the first.</summary>
    public void StartClock()
    {
        foreach (int point in Pending)
        {
            foreach (ref var record in Records.Of(point))
            {
                if (record.Due == Unclocked)
                    StartTimer(point, ref record, tracker.Clocks[point].FixAt);
            }
        }
    }

    /// <summary>A timer that the saved rule did not have runs from the feature's latest fix.</summary>
    public void Restore(TrackedMatch saved)
    {
        var (pair, phase, since) = saved.Match;
        int point = pair.On(pointSide);
        ref var record = ref Records.FindOrAdd(point, pair.On(pointSide.Other()), _points.Capacity);
        record.Holds = phase != Phase.Lingering;
        record.Fixes = saved.Fixes;
        record.EnteredAt = saved.EnteredAt;
        if (phase != Phase.Waiting)
            Records.ToggleShown(point, ref record);
        if (record.IsPending && FixesOf(record.Holds) == 0)
            StartTimer(point, ref record, since == FeatureClock.Never ? tracker.Clocks[point].FixAt : since);
        Tidy(point);
    }

    private SlotPair PairOf(int point, in PairRecord record) => SlotPair.Of(pointSide, point, record.Partner);

    private long DelayOf(bool enters) => enters ? rule.EnterDelay : rule.ExitDelay;

    private int FixesOf(bool enters) => enters ? rule.EnterFixes : rule.ExitFixes;

    private void Tidy(int point)
    {
        if (Records.Tidy(point))
            Pending.Add(point);
        else
            Pending.Remove(point);
    }

    private void StartTimer(int point, ref PairRecord record, long clock)
    {
        record.Due = clock == FeatureClock.Never ? Unclocked : clock + DelayOf(record.Holds);
        if (record.Due != Unclocked)
            tracker.Clocks.ExpectTimer(point, record.Due);
    }

    private void FireIfDue(int point, ref PairRecord record, long time)
    {
        if (record.Due <= time)
            Show(point, ref record, record.Due, ExitReason.Changed, position: null, isTimer: true);
    }

    /// <summary>Tells users what holds of a pending pair.</summary>
    private void Show(int point, ref PairRecord record, long time, ExitReason reason, Vertex3? position, bool isTimer)
    {
        Records.ToggleShown(point, ref record);
        record.Due = DueTimes.NeverDue;
        record.Fixes = 0;
        int detail = -1;
        if (rule.Details is { } details)
        {
            long duration = record.IsShown || record.EnteredAt == FeatureClock.Never ? -1 : Math.Max(0, time - record.EnteredAt);
            bool fromBefore = tracker.Round.Changed.Contains(point) && (isTimer || !_points.IsLive(point));
            detail = details.Add(PairOf(point, record), duration, position, fromBefore);
        }
        record.EnteredAt = time;
        changes.Add(PairOf(point, record), time, record.IsShown ? ExitReason.None : reason, detail);
    }
}

/// <summary>When something happens to a tracked point.</summary>
/// <param name="Time">The time that its event carries.</param>
/// <param name="Clock">What the point's clock shows, from which a timer would run.</param>
/// <param name="TimersUntil">The timers due by this time go first.</param>
/// <param name="Position">Where the point was, if that is not at a fix.</param>
internal readonly record struct Occasion(long Time, long Clock, long TimersUntil, Vertex3? Position = null)
{
    public static Occasion At(long time, Vertex3? position = null) => new(time, time, time, position);
}
