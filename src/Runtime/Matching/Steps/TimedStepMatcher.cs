using System.Numerics;
using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>
/// A rule of a step that keeps its <c>for</c> and <c>linger</c> timers with its points. A timer runs while the condition differs from what
/// users have been told, so they see a pair if it either meets the condition or has a timer, but not both.
/// </summary>
internal sealed class TimedStepMatcher : StepMatcher, ITimers
{
    private readonly Buffer<PairTimer> _timers = new();
    private readonly Buffer<int> _timed = new();

    // The features that have come or gone since the last run. A pair that has lost one does not linger.
    private readonly SlotSet _pointsComeOrGone = new();
    private readonly SlotSet _partnersComeOrGone = new();

    public TimedStepMatcher(Step step, int number, PlannedRule rule)
        : base(step, number, rule)
    {
        if (rule.ExitDelay == 0)
            return;

        Points.Changes.Subscribe(_pointsComeOrGone, ChangeKinds.Presence);
        Partners?.Changes.Subscribe(_partnersComeOrGone, ChangeKinds.Presence);
    }

    public TimerLists Timers { get; } = new();

    public long NextDue => Timers.DueTimes.Earliest;

    public override bool HasWork => base.HasWork || !_pointsComeOrGone.IsEmpty || !_partnersComeOrGone.IsEmpty;

    public IEnumerable<TimedMatch> States
    {
        get
        {
            List<TimedMatch> running = [];
            foreach (int point in Timers.Running)
            {
                foreach (var timer in TimersOf(point))
                {
                    bool isWaiting = IsMatched(point, timer.Partner);
                    long since = timer.Due == PairTimer.Unclocked ? FeatureClock.Never : timer.Due - DelayOf(isWaiting);
                    running.Add(new(SlotPair.Of(PointSide, point, timer.Partner), isWaiting ? Phase.Waiting : Phase.Lingering, since));
                }
            }

            var settled = Matches().Except(running.Select(match => match.Pair));
            return settled.Select(pair => new TimedMatch(pair, Phase.In, FeatureClock.Never)).Concat(running.OrderBy(match => match.Since));
        }
    }

    public override IEnumerable<SlotPair> Matches() => MatchesByPoint().Order();

    public override bool Contains(SlotPair match)
    {
        int point = match.On(PointSide);
        return Step.Knows(point) && base.Contains(match) != Timers.Has(Step.TimersOf(Number, point), match.On(PointSide.Other()));
    }

    public void FireUntil(long time, ChangeList changes)
    {
        while (Timers.DueTimes.TryTake(time, out int word))
        {
            for (ulong points = Timers.Running.WordAt(word); points != 0; points &= points - 1)
                Fire((word << 6) + BitOperations.TrailingZeroCount(points), time, changes);
        }
    }

    public void StartClock(long now)
    {
        foreach (int point in Timers.Running)
        {
            foreach (ref var timer in TimersOf(point))
            {
                if (timer.Due == PairTimer.Unclocked)
                    timer = timer with { Due = now + DelayOf(IsMatched(point, timer.Partner)) };
            }
            WriteTimers(point, _timers.Count);
        }
    }

    public void Restore(TimedMatch match)
    {
        var (pair, phase, since) = match;
        Step.Reserve();
        if (phase != Phase.Lingering)
            AddMatched(pair);
        if (phase != Phase.Waiting)
        {
            NoteVisibleChange(pair);
            Count++;
        }
        if (phase == Phase.In)
            return;

        int point = pair.On(PointSide);
        int partner = pair.On(PointSide.Other());
        int later = 0;
        foreach (var timer in TimersOf(point))
            later += timer.Partner > partner ? 1 : 0;
        long due = since == FeatureClock.Never ? PairTimer.Unclocked : since + DelayOf(phase == Phase.Waiting);
        _timers.InsertBeforeLast(later, new(partner, due));
        WriteTimers(point, _timers.Count);
    }

    public override void Reserve(int capacity)
    {
        base.Reserve(capacity);
        Timers.Running.Reserve(capacity);
        Timers.DueTimes.Reserve(capacity);
    }

    public override void OpenToThreads(int capacity)
    {
        base.OpenToThreads(capacity);
        Timers.Running.OpenToThreads(capacity);
    }

    public override void Invalidate()
    {
        base.Invalidate();
        _pointsComeOrGone.AddRange(0, Points.SlotCount);
    }

    public override void Dispose()
    {
        base.Dispose();
        Points.Changes.Unsubscribe(_pointsComeOrGone);
        Partners?.Changes.Unsubscribe(_partnersComeOrGone);
    }

    protected override void AppendPartners(int point, Buffer<int> partners)
    {
        _timed.Clear();
        foreach (var timer in TimersOf(point))
            _timed.Add(timer.Partner);
        int single = 0;
        SortedLists.AppendDifferences(MatchedWith(point, ref single), _timed.Items, partners);
    }

    protected override void Update(ref Work work)
    {
        bool anyPartnerIsGone = false;
        foreach (int partner in _partnersComeOrGone)
            anyPartnerIsGone |= !Partners!.IsLive(partner);
        foreach (int point in anyPartnerIsGone ? Timers.Running : _pointsComeOrGone)
        {
            if (Timers.Running.Contains(point))
                EndLingeringOfLost(point);
        }
        _pointsComeOrGone.Clear();
        _partnersComeOrGone.Clear();
        base.Update(ref work);
    }

    /// <summary>Waiting pairs are in no partner's list, so the points with timers are gone through too.</summary>
    protected override void DropExpiringPartners(SlotSet expiring)
    {
        base.DropExpiringPartners(expiring);
        foreach (int point in Timers.Running)
            DropExpiring(point);
    }

    protected override void DropExpiring(int point)
    {
        base.DropExpiring(point);
        int kept = 0;
        foreach (var timer in TimersOf(point))
        {
            if (!IsExpiring(point, timer.Partner))
                _timers[kept++] = timer;
        }
        WriteTimers(point, kept);
    }

    private long DelayOf(bool isWaiting) => isWaiting ? Rule.EnterDelay : Rule.ExitDelay;

    /// <summary>A copy in <see cref="_timers"/>.</summary>
    private Span<PairTimer> TimersOf(int point)
    {
        Timers.Read(Step.TimersOf(Number, point), _timers);
        return _timers.Items;
    }

    /// <summary>Gives the point the first few of <see cref="_timers"/>.</summary>
    private void WriteTimers(int point, int count) => Timers.Write(point, ref Step.TimersOf(Number, point), _timers.Items[..count]);

    private void Fire(int point, long time, ChangeList changes)
    {
        int kept = 0;
        foreach (var timer in TimersOf(point))
        {
            if (timer.Due > time)
            {
                _timers[kept++] = timer;
                continue;
            }

            var pair = SlotPair.Of(PointSide, point, timer.Partner);
            bool enters = IsMatched(point, timer.Partner);
            changes.Add(pair, timer.Due, enters ? ExitReason.None : ExitReason.Changed);
            Count += enters ? 1 : -1;
            NoteVisibleChange(pair);
        }
        WriteTimers(point, kept);
    }

    /// <summary>The step has run, so any timer of a pair that has lost a feature is a lingering one.</summary>
    private void EndLingeringOfLost(int point)
    {
        int kept = 0;
        foreach (var timer in TimersOf(point))
        {
            if (Points.IsLive(point) && Partners?.IsLive(timer.Partner) != false)
                _timers[kept++] = timer;
            else
                Exits.Add(SlotPair.Of(PointSide, point, timer.Partner));
        }
        WriteTimers(point, kept);
    }
}
