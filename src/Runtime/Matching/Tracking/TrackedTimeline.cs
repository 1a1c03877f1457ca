using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>
/// The timeline of a rule that judges each fix of a tracked layer. It runs after every round, and gives each change the time of the fix,
/// crossing or timer behind it.
/// </summary>
internal sealed class TrackedTimeline : Timeline
{
    /// <summary>How far ahead to prefetch. The points that change lie too far apart for the processor to foresee.</summary>
    private const int PairsAhead = 6;

    private readonly PlannedRule _rule;
    private readonly Matcher _matcher;
    private readonly Side _side;
    private readonly FeatureStore? _partners;
    private readonly Func<SlotPair, ExitReason> _reasonFor;
    private readonly Func<SlotPair, ExitReason> _expiryOf;

    // The features that have come or gone since the last round. A pair that has lost one does not linger.
    private readonly SlotSet _pointsComeOrGone = new();
    private readonly SlotSet _partnersComeOrGone = new();

    private bool _hadWork;

    public TrackedTimeline(PlannedRule rule, Matcher matcher)
        : base(rule)
    {
        _rule = rule;
        _matcher = matcher;
        _side = rule.Subject is null ? rule.TrackUse.TrackedSide!.Value : Side.Source;
        _partners = rule.Subject is null ? rule.StoreOf(_side.Other()) : null;
        _reasonFor = rule.ReasonFor;
        _expiryOf = pair => _partners?.Expiring.Contains(pair.On(_side.Other())) == true ? ExitReason.Expired : ExitReason.Changed;
        Tracker = (rule.Subject ?? rule.StoreOf(_side)).Tracker!;
        Delays = new(rule, Tracker, _side, Changes);
        Shown = Delays.Records;
        if (rule.IsSwept)
        {
            Sweep = new(rule, (PairMatcher)matcher, Tracker, Delays);
            Trails = _side == Side.Source ? [Sweep.Trail, null] : [null, Sweep.Trail];
        }
        if (rule.ExitDelay + rule.ExitFixes == 0)
            return;

        Tracker.Store.Changes.Subscribe(_pointsComeOrGone, ChangeKinds.Presence);
        _partners?.Changes.Subscribe(_partnersComeOrGone, ChangeKinds.Presence);
    }

    public int Position => _rule.Position;

    public Tracker Tracker { get; }

    public TrackedDelays Delays { get; }

    public CrossingSweep? Sweep { get; }

    /// <summary>Takes in what the latest round, and any edits of other layers, have changed.</summary>
    public void Advance(long now, ref Work work)
    {
        if (_rule.Refinements.Length > 0)
            PlayUpToRound();
        if (_matcher.HasWork)
        {
            _hadWork = true;
            _matcher.Run(ref work);
        }
        Sweep?.Run(ref work);
        TakeChanges(_matcher.Exits.Items, holds: false, now);
        TakeChanges(_matcher.Enters.Items, holds: true, now);
        _matcher.ClearChanges();

        if (!Delays.Pending.IsEmpty)
            AdvancePending(now);
        _pointsComeOrGone.Clear();
        _partnersComeOrGone.Clear();
    }

    /// <summary>Only partners expire on the engine's clock.</summary>
    public override void Expire(long time)
    {
        _matcher.RunExpiry();
        foreach (var pair in _matcher.Exits.Items)
            Delays.Change(pair, holds: false, Before(pair.On(_side), time), _expiryOf(pair));
        foreach (var pair in _matcher.Enters.Items)
            Delays.Change(pair, holds: true, Before(pair.On(_side), time), ExitReason.None);
        Sweep?.ForgetExits();
        _matcher.ClearChanges();
        foreach (int point in Delays.Pending)
            Delays.EndLost(point, Before(point, time), _expiryOf);
    }

    public override bool Run(long now, ref Work work)
    {
        Advance(now, ref work);
        Changes.Sort();
        bool hadWork = _hadWork;
        _hadWork = false;
        return hadWork;
    }

    public override void Recheck()
    {
        _pointsComeOrGone.AddRange(0, Tracker.Store.SlotCount);
        Sweep?.ForgetEdits();
    }

    public void Restore(TrackedMatch saved)
    {
        if (saved.Match.Phase != Phase.Lingering)
            _matcher.Restore(saved.Match.Pair);
        Delays.Restore(saved);
    }

    public override void Dispose()
    {
        Sweep?.Dispose();
        Tracker.Store.Changes.Unsubscribe(_pointsComeOrGone);
        _partners?.Changes.Unsubscribe(_partnersComeOrGone);
    }

    /// <summary>Plays the edges and the events of earlier rules that each point's clock has passed on the way to its latest step.</summary>
    private void PlayUpToRound()
    {
        foreach (int point in Tracker.Round.Due)
            PlayUpToRound(point);
        foreach (var refinement in _rule.Refinements)
        {
            foreach (int point in refinement.Memberships.Stirred.AlsoIn(Tracker.Round.Changed))
                PlayUpToRound(point);
        }
    }

    /// <summary>What is due at the very time of a fix is judged together with that fix.</summary>
    private void PlayUpToRound(int point)
    {
        long until = Tracker.Round[point].Time - (Tracker.Round.Changed.Contains(point) ? 1 : 0);
        while (true)
        {
            long time = DueTimes.NeverDue;
            foreach (var refinement in _rule.Refinements)
                time = Math.Min(time, refinement.NextOf(point));
            if (time > until || time <= 0)
                return;

            _rule.Context.Instant = (time, point);
            _matcher.RunExpiry();
            _rule.Context.Instant = MatchContext.NoInstant;
            foreach (var pair in _matcher.Exits.Items)
                Delays.Change(pair, holds: false, Occasion.At(time), ExitReason.Changed);
            foreach (var pair in _matcher.Enters.Items)
                Delays.Change(pair, holds: true, Occasion.At(time), ExitReason.None);
            _matcher.ClearChanges();
        }
    }

    private void TakeChanges(ReadOnlySpan<SlotPair> pairs, bool holds, long now)
    {
        for (int i = 0; i < pairs.Length; i++)
        {
            if (i + 2 * PairsAhead < pairs.Length)
                PrefetchPoint(pairs[i + 2 * PairsAhead].On(_side));
            if (i + PairsAhead < pairs.Length)
                Delays.Records.PrefetchRecords(pairs[i + PairsAhead].On(_side));
            Delays.Change(pairs[i], holds, OccasionOf(pairs[i].On(_side), now), holds ? ExitReason.None : _rule.ReasonFor(pairs[i]));
        }
    }

    private void PrefetchPoint(int point)
    {
        Delays.Records.PrefetchOffset(point);
        Prefetch.Line(ref Tracker.Round[point]);
        Prefetch.Line(ref Tracker.Clocks[point]);
    }

    /// <summary>A change that no fix has caused carries the evaluation's time.</summary>
    private Occasion OccasionOf(int point, long now)
    {
        if (Tracker.Round.Changed.Contains(point))
            return Occasion.At(Tracker.Round[point].Time) with { TimersUntil = TimersUntil(point) };

        long clock = Tracker.Clocks.Read(point, now);
        return new(now, clock, clock);
    }

    private Occasion Before(int point, long engineTime) =>
        new(engineTime, Tracker.Clocks.Read(point, engineTime), Tracker.Clocks.Read(point, engineTime - 1));

    /// <summary>An expiry goes before a timer of the same time.</summary>
    private long TimersUntil(int point) => Tracker.Round[point].Time - (Tracker.Store.ReasonFor(point) == ExitReason.Expired ? 1 : 0);

    private void AdvancePending(long now)
    {
        bool anyPartnerIsGone = false;
        foreach (int partner in _partnersComeOrGone)
            anyPartnerIsGone |= !_partners!.IsLive(partner);
        foreach (int point in (anyPartnerIsGone ? Delays.Pending : _pointsComeOrGone).AlsoIn(Delays.Pending))
            Delays.EndLost(point, OccasionOf(point, now), _reasonFor);

        var round = Tracker.Round;
        foreach (int point in round.Due.AlsoIn(Delays.Pending))
            Delays.FireUntil(point, TimersUntil(point));
        if (!Delays.CountsFixes)
            return;

        foreach (int point in round.Counted.AlsoIn(Delays.Pending))
            Delays.CountFix(point, round[point].Time);
    }
}
