using System.Numerics;
using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>
/// Runs up to 64 rules over one layer of points in a single pass: the locators place the points that left their regions, and then each
/// point that concerns a rule is taken through them all. A set of rules is a bit for each.
/// </summary>
internal abstract class Step(MatchContext context, LayerIndexes points) : ISharedJob
{
    public const int MostRules = 64;

    private readonly FeatureStore _store = points.Store;
    private StepMatcher[] _matchers = [];
    private StepLane[] _lanes = [];
    private Whereabouts? _whereabouts;
    private int _capacity;

    /// <summary>The rules that have not been removed.</summary>
    private ulong _attached;

    private ulong _onCallersThread;
    private ulong _withoutLocator;

    public LayerIndexes Points => points;

    public Concerns Concerns { get; } = new(points.Store);

    /// <summary>The rules for which something has changed since they last ran.</summary>
    public ulong Stale { get; set; }

    public StepMatcher Add(PlannedRule rule, bool hasTimers)
    {
        if (_matchers.Length == MostRules)
            throw new InvalidOperationException($"A step takes at most {MostRules} rules.");

        var matcher = hasTimers ? new TimedStepMatcher(this, _matchers.Length, rule) : new StepMatcher(this, _matchers.Length, rule);
        _matchers = [.. _matchers, matcher];
        _attached |= matcher.Bit;
        _onCallersThread |= rule.FilterNeeds.HasFlag(FilterNeeds.CallersThread) ? matcher.Bit : 0;
        _withoutLocator |= matcher.Locator is null ? matcher.Bit : 0;
        _whereabouts ??= matcher.Locator?.Whereabouts;
        _lanes = [];
        _capacity = 0;
        Concerns.Add(matcher);
        matcher.QueueAll();
        return matcher;
    }

    public void Remove(StepMatcher matcher)
    {
        _attached &= ~matcher.Bit;
        Concerns.Remove(matcher);
        if (_attached != 0)
            return;

        _capacity = 0;
        GrowStates(0, areHot: false);
    }

    /// <summary>Leaves each rule's changes with its matcher, and puts the rules that have any on the agenda.</summary>
    /// <returns>How many rules had changes to look at.</returns>
    public int Run(ref Work work)
    {
        ulong taking = context.SittingOut == 0 ? _attached : TakingPart();
        ulong stale = Stale & taking;
        if (stale == 0)
            return 0;

        Stale &= ~taking;
        _whereabouts?.Update(ref work);
        Concerns.Gather(taking, _matchers);
        if (Concerns.Rules != 0)
            TakePending(ref work);
        return BitOperations.PopCount(stale);
    }

    /// <summary>Makes room for every point that the layer has.</summary>
    public void Reserve()
    {
        if (_capacity == _store.Capacity)
            return;

        _capacity = _store.Capacity;
        GrowStates(_capacity, areHot: Array.Exists(_matchers, matcher => matcher.FollowsEveryFix));
        foreach (var matcher in _matchers)
            matcher.Reserve(_capacity);
    }

    /// <summary>Whether room has been reserved for a point.</summary>
    public bool Knows(int point) => point < _capacity;

    /// <summary>Room must have been reserved.</summary>
    public abstract ref Pairs PairsOf(int rule, int point);

    /// <inheritdoc cref="PairsOf"/>
    public abstract ref Timers TimersOf(int rule, int point);

    public abstract bool PassesFilter(int rule, SlotPair pair);

    /// <summary>Each part has a lane of its own, so that joining their changes keeps them in order.</summary>
    void ISharedJob.Do(Share part, int lane)
    {
        var (first, end) = part.WordsOf(_store.SlotCount);
        TakeWords(first, end, _lanes[part.Index]);
    }

    protected abstract void GrowStates(int capacity, bool areHot);

    protected abstract void PrefetchStates(int word, ulong points);

    protected abstract void Take(int word, ulong points, ulong concernedByAll, StepLane lane);

    private ulong TakingPart()
    {
        ulong taking = _attached;
        foreach (var matcher in _matchers)
            taking &= matcher.Rule.SitsOut ? ~matcher.Bit : ulong.MaxValue;
        return taking;
    }

    private void TakePending(ref Work work)
    {
        Reserve();
        var pending = Concerns.Pending;
        var crew = context.Ledger.Crew;
        int lanes = crew.Threads == 1 || (Concerns.Rules & _onCallersThread) != 0 ? 1 : crew.LanesFor(pending.Count());
        while (_lanes.Length < lanes)
            _lanes = [.. _lanes, new(_matchers, isFirst: _lanes.Length == 0)];

        if (pending.IsOneWord)
        {
            TakeWord(pending.LowestWord, _lanes[0]);
        }
        else if (lanes == 1)
        {
            TakeWords(0, int.MaxValue, _lanes[0]);
        }
        else
        {
            foreach (var matcher in _matchers)
                matcher.OpenToThreads(_capacity);
            crew.Run(this, lanes, parts: lanes);
        }

        for (ulong rest = Concerns.Rules & _withoutLocator; rest != 0; rest &= rest - 1)
            work.Candidates += Concerns.CountFor(BitOperations.TrailingZeroCount(rest));
        Concerns.Clear();
        for (int lane = 0; lane < lanes; lane++)
        {
            for (ulong rest = _lanes[lane].Finish(_matchers); rest != 0; rest &= rest - 1)
            {
                if (_matchers[BitOperations.TrailingZeroCount(rest)].Rule.Position is var position and >= 0)
                    context.Agenda.Add(position);
            }
        }
    }

    private void TakeWords(int firstWord, int endWord, StepLane lane)
    {
        var pending = Concerns.Pending;
        Span<int> words = stackalloc int[Prefetch.WordsAhead];
        while (pending.NextWords(ref firstWord, endWord, words) is > 0 and var count)
        {
            foreach (int word in words[..count])
            {
                if (pending.ScatteredAt(word) is var scattered and not 0)
                    PrefetchStates(word, scattered);
            }
            foreach (int word in words[..count])
                TakeWord(word, lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TakeWord(int word, StepLane lane)
    {
        ulong points = Concerns.Pending.WordAt(word);
        Take(word, points, Concerns.Deal(word, points, lane.Concerned), lane);
    }
}

/// <summary>The part of a step that is specialised on its code, and holds its points' states.</summary>
internal sealed class Step<TStep, TState>(MatchContext context, LayerIndexes points, TStep code) : Step(context, points)
    where TStep : struct, IStep<TState>
    where TState : struct
{
    /// <summary>Not read-only, or each call would work on a copy.</summary>
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Style", "IDE0044", Justification = "See the summary.")]
    private TStep _code = code;

    private TState[] _states = [];

    public override ref Pairs PairsOf(int rule, int point) => ref _code.PairsOf(rule, ref _states[point]);

    public override ref Timers TimersOf(int rule, int point) => ref _code.TimersOf(rule, ref _states[point]);

    public override bool PassesFilter(int rule, SlotPair pair) => _code.PassesFilter(rule, pair.Source, pair.Target);

    protected override void GrowStates(int capacity, bool areHot)
    {
        var old = _states;
        Array.Resize(ref _states, capacity);
        Points.Store.Hot.Replace(old, areHot ? _states : []);
    }

    protected override void PrefetchStates(int word, ulong points)
    {
        for (; points != 0; points &= points - 1)
            Prefetch.Line(ref _states[(word << 6) + BitOperations.TrailingZeroCount(points)]);
    }

    protected override void Take(int word, ulong points, ulong concernedByAll, StepLane lane)
    {
        var states = _states.AsSpan(word << 6, 64);
        var concerned = lane.Concerned.AsSpan(0, 64);
        var rules = lane.Rules;
        for (; points != 0; points &= points - 1)
        {
            int place = BitOperations.TrailingZeroCount(points) & 63;
            var fix = new Fix(rules, concernedByAll | concerned[place], (word << 6) + place);
            concerned[place] = 0;
            _code.Take(fix, ref states[place]);
        }
    }
}
