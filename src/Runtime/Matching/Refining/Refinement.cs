using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>
/// <c>during</c>, <c>in RULE</c> and <c>pick</c>: shows only some of another matcher's matches. Which ones can change between
/// evaluations, so each is judged from facts that were read at the last. A single feature is a pair whose target is 0.
/// </summary>
internal sealed class Refinement : PairMatcher
{
    private readonly PlannedRule _rule;
    private readonly RefinementPlan _plan;
    private readonly FeatureStore?[] _stores;
    private readonly SlotSet[] _changed = [new(), new()];
    private readonly EdgeCalendar _calendar = new();
    private readonly Buffer<int> _leaving = new();

    // Candidates whose facts must be read again, those that must be judged again, and features that must pick again.
    private readonly SlotSet _unread = new();
    private readonly SlotSet _unjudged = new();
    private readonly SlotSet _pickers = new();

    /// <param name="rule">The rule.</param>
    /// <param name="plan">Its clauses, or those that belong on this side of its count.</param>
    /// <param name="inner">Holds the candidates.</param>
    public Refinement(PlannedRule rule, RefinementPlan plan, Matcher inner)
    {
        _rule = rule;
        _plan = plan;
        Inner = inner;
        IsOfPairs = ReferenceEquals(plan, rule.OfPairs);
        _stores = IsOfPairs ? [rule.Source, rule.Target] : [rule.Subject, null];
        ClockSide = IsOfPairs || rule.ClockSide is null ? rule.ClockSide : Side.Source;
        Candidates = new(sharedSides: IsOfPairs && rule.Plan!.Unordered);
        Memberships = new(rule, plan.Memberships);
        for (int side = 0; side < _stores.Length; side++)
            _stores[side]?.Changes.Subscribe(_changed[side], (ChangeKinds)((int)plan.Needs >> (2 * side)) & ChangeKinds.Any);
        rule.Refinements = [.. rule.Refinements, this];
    }

    public Matcher Inner { get; }

    public bool IsOfPairs { get; }

    public Candidates Candidates { get; }

    public Memberships Memberships { get; }

    /// <summary>On the engine's clock. The edges of tracked points are announced to their own clocks instead.</summary>
    public long NextEdge => _calendar.Next;

    public override bool HasWork =>
        Inner.HasWork
        || !(_changed[0].IsEmpty && _changed[1].IsEmpty && _unread.IsEmpty && _unjudged.IsEmpty)
        || Memberships.HasWaiting
        || NextEdge <= Context.Ledger.Now
        || Tracker is { Round.Due.IsEmpty: false };

    private Side? ClockSide { get; }

    private Tracker? Tracker => ClockSide is { } side ? _stores[(int)side]!.Tracker : null;

    private MatchContext Context => _rule.Context;

    public override IEnumerable<SlotPair> Matches() =>
        Candidates.Numbers.Where(number => Candidates[number].IsShown).Select(Candidates.PairOf).Order();

    public override bool Contains(SlotPair match) => Candidates[Candidates.Find(match)].IsShown;

    public override void PartnersOf(Side side, int slot, Buffer<int> partners)
    {
        foreach (int number in Candidates.Of(side, slot))
        {
            var pair = Candidates.PairOf(number);
            if (Candidates[number].IsShown)
                partners.Add(pair.On(side) == slot ? pair.On(side.Other()) : pair.On(side));
        }
    }

    public override bool PassesFilter(SlotPair pair) => ((PairMatcher)Inner).PassesFilter(pair);

    /// <summary>When something next changes for a tracked point, by its own clock.</summary>
    public long NextOf(int point)
    {
        long next = Memberships.NextOf(point);
        foreach (int number in Candidates.Of(ClockSide!.Value, point))
            next = Math.Min(next, Candidates[number].Edge);
        return next;
    }

    public void Reconsider(Side side, int slot)
    {
        foreach (int number in Candidates.Of(side, slot))
            _unjudged.Add(number);
    }

    /// <summary>Takes a candidate as it was saved. Those that were shown have been restored already.</summary>
    public void Restore(SlotPair pair, Candidate saved)
    {
        int number = Candidates.Find(pair);
        if (number == 0)
        {
            Inner.Restore(pair);
            number = Candidates.Add(pair);
        }

        Candidates[number].Facts = saved.Facts;
        SetWindow(number, (saved.IsOpen, saved.Edge));
        _unjudged.Add(number);
    }

    public override void Invalidate()
    {
        Inner.Invalidate();
        _unread.AddRange(1, Candidates.Limit - 1);
    }

    public override void Dispose()
    {
        for (int side = 0; side < _stores.Length; side++)
            _stores[side]?.Changes.Unsubscribe(_changed[side]);
        Memberships.Dispose();
        Inner.Dispose();
    }

    protected override void Add(SlotPair match)
    {
        Inner.Restore(match);
        int number = Candidates.Add(match);
        Candidates[number].Passes = true;
        Candidates[number].IsShown = true;
    }

    protected override void Update(ref Work work)
    {
        if (Inner.HasWork)
            Inner.Run(ref work);
        TakeChanges();
        for (int side = 0; side < _changed.Length; side++)
        {
            foreach (int slot in _changed[side])
            {
                foreach (int number in Candidates.Of((Side)side, slot))
                    _unread.Add(number);
            }
            _changed[side].Clear();
        }

        foreach (int number in _unread)
            Read(number);
        _unread.Clear();
        PassEdges(Context.Ledger.Now);
        if (Tracker is { } tracker)
        {
            foreach (int point in tracker.Round.Due)
                PassEdgesOf(point, tracker.Round[point].Time);
        }
        Memberships.ApplyAll(this);
        Judge();
    }

    /// <summary>It also plays the context's instant, if there is one.</summary>
    protected override void Expire()
    {
        var (time, point) = Context.Instant;
        if (time == FeatureClock.Never || Inner is CountMatcher { Pairs: Refinement })
        {
            Inner.RunExpiry();
            TakeChanges();
        }

        if (point >= 0)
        {
            PassEdgesOf(point, time);
            Memberships.ApplyUntil(point, time, this);
        }
        else if (time != FeatureClock.Never)
        {
            PassEdges(time);
            Memberships.ApplyAll(this);
        }
        Judge();
    }

    private void TakeChanges()
    {
        // Looking them all up first lets the reads from memory overlap.
        _leaving.Clear();
        foreach (var pair in Inner.Exits.Items)
            _leaving.Add(Candidates.Find(pair));
        foreach (int number in _leaving.Items)
        {
            var pair = Candidates.PairOf(number);
            if (Candidates[number].IsShown && _plan.Picked is { } picked)
                _pickers.Add(pair.On(picked.Other()));
            Show(number, false);
            SetWindow(number, (false, DueTimes.NeverDue));
            _unread.Remove(number);
            _unjudged.Remove(number);
            Candidates.Remove(number);
        }
        foreach (var pair in Inner.Enters.Items)
            Read(Candidates.Add(pair));
        Inner.ClearChanges();
    }

    private void Read(int number)
    {
        var pair = Candidates.PairOf(number);
        if (pair.Source < 0)
            return;

        var before = Candidates[number];
        var facts = Candidates[number].Facts = FactsOf(pair.Source, pair.Target);

        // A tracked point's clock may be past an edge that a later round has yet to play at its own time.
        if (Tracker is null || facts.Window != before.Facts.Window || before.Edge == DueTimes.NeverDue)
            SetWindow(number, facts.Window.At(ClockOf(pair)));
        _unjudged.Add(number);
    }

    private CandidateFacts FactsOf(int source, int target)
    {
        try
        {
            ulong answers = _plan.Test is null ? ulong.MaxValue : 0;
            for (int bits = 0; _plan.Test is { } test && bits < 1 << _plan.Memberships.Length; bits++)
                answers |= test(source, target, bits) ? 1UL << bits : 0;
            return new(_plan.Window?.Invoke(source, target) ?? Window.Always, _plan.Score?.Invoke(source, target) ?? 0, answers);
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            Context.Faults.Add(fault);
            return CandidateFacts.None with { Window = Window.Shut };
        }
    }

    private long ClockOf(SlotPair pair)
    {
        var (instant, played) = Context.Instant;
        if (Tracker is not { } tracker)
            return instant == FeatureClock.Never ? Context.Ledger.Now : instant;

        int point = pair.On(ClockSide!.Value);
        if (point == played)
            return instant;
        return tracker.Round.Changed.Contains(point)
            ? tracker.Round[point].Time
            : tracker.Clocks.Read(point, instant == FeatureClock.Never ? Context.Ledger.Now : instant);
    }

    private void SetWindow(int number, (bool IsOpen, long Edge) state)
    {
        ref var candidate = ref Candidates[number];
        if (Tracker is not { } tracker)
            _calendar.Move(number, candidate.Edge, state.Edge);
        else if (state.Edge != DueTimes.NeverDue)
            tracker.Clocks.ExpectTimer(Candidates.PairOf(number).On(ClockSide!.Value), state.Edge);
        if (candidate.IsOpen != state.IsOpen)
            _unjudged.Add(number);
        (candidate.IsOpen, candidate.Edge) = state;
    }

    private void PassEdges(long time)
    {
        while (_calendar.Next is var edge && edge <= time)
        {
            int number = _calendar.FirstAt(edge);
            SetWindow(number, Candidates[number].Facts.Window.At(time));
        }
    }

    /// <summary>It announces the edges that remain too, since a clock forgets them all when one falls due.</summary>
    private void PassEdgesOf(int point, long time)
    {
        foreach (int number in Candidates.Of(ClockSide!.Value, point))
        {
            ref var candidate = ref Candidates[number];
            SetWindow(number, candidate.Edge <= time ? candidate.Facts.Window.At(time) : (candidate.IsOpen, candidate.Edge));
        }
    }

    private void Judge()
    {
        foreach (int number in _unjudged)
        {
            var pair = Candidates.PairOf(number);
            ref var candidate = ref Candidates[number];
            candidate.Passes = candidate.IsOpen && (candidate.Facts.Answers >> Memberships.BitsOf(pair) & 1) != 0;
            if (_plan.Picked is { } picked)
                _pickers.Add(pair.On(picked.Other()));
            else
                Show(number, candidate.Passes);
        }

        _unjudged.Clear();

        foreach (int picker in _pickers)
            Pick(picker, _plan.Picked!.Value);
        _pickers.Clear();
        Context.Sorter.Sort(this);
    }

    private void Pick(int picker, Side picked)
    {
        int best = 0;
        foreach (int number in Candidates.Of(picked.Other(), picker))
        {
            if (Candidates[number].Passes && (best == 0 || Beats(number, best, picked)))
                best = number;
        }
        foreach (int number in Candidates.Of(picked.Other(), picker))
            Show(number, number == best);
    }

    private bool Beats(int number, int other, Side picked)
    {
        double score = Candidates[number].Facts.Score;
        double otherScore = Candidates[other].Facts.Score;
        if (!score.Equals(otherScore))
            return score < otherScore || double.IsNaN(otherScore);
        return _stores[(int)picked]!.CompareKeys(Candidates.PairOf(number).On(picked), Candidates.PairOf(other).On(picked)) < 0;
    }

    private void Show(int number, bool isShown)
    {
        if (Candidates[number].IsShown == isShown)
            return;

        Candidates[number].IsShown = isShown;
        (isShown ? Enters : Exits).Add(Candidates.PairOf(number));
    }
}
