using System.Numerics;
using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>
/// Which points each rule of a step must decide anew. Rules that depend on the same thing share one set of points, so eight rules do not
/// keep eight. Here, as in the step, a set of rules is a bit for each.
/// </summary>
internal sealed class Concerns
{
    private readonly FeatureStore _points;
    private readonly Cause _fields = new(locator: null);
    private readonly Cause _moves = new(locator: null);

    /// <summary>The two above, and one for each locator.</summary>
    private Cause[] _shared;

    /// <summary>For each rule, points that concern it alone.</summary>
    private Cause[] _backlogs = [];

    /// <summary>The causes that have points in this run, at the front.</summary>
    private Active[] _active = [];

    private int _activeCount;
    private ulong _withBacklog;
    private ulong _withMargin;

    public Concerns(FeatureStore points)
    {
        _points = points;
        _shared = [_fields, _moves];
    }

    /// <summary>The points that concern any rule in this run.</summary>
    public SlotSet Pending { get; } = new();

    /// <summary>The rules that any point concerns in this run.</summary>
    public ulong Rules { get; private set; }

    public void Add(StepMatcher matcher)
    {
        _backlogs = [.. _backlogs, new(locator: null) { Rules = matcher.Bit }];
        if (matcher.Locator is { } locator)
        {
            if (!Array.Exists(_shared, cause => cause.Locator == locator))
            {
                _shared = [.. _shared, new(locator)];
                locator.Subscribe(_shared[^1].Points);
            }
            Array.Find(_shared, cause => cause.Locator == locator)!.Rules |= matcher.Bit;
        }

        _fields.Rules |= matcher.ReadsFields ? matcher.Bit : 0;
        _moves.Rules |= matcher.ReadsPositions ? matcher.Bit : 0;
        _withMargin |= matcher.Rule.HasMargin ? matcher.Bit : 0;
        _active = new Active[_shared.Length + _backlogs.Length];
        Resubscribe();
    }

    public void Remove(StepMatcher matcher)
    {
        foreach (var cause in _shared)
        {
            cause.Rules &= ~matcher.Bit;
            if (cause.Rules == 0)
                cause.Locator?.Unsubscribe(cause.Points);
        }
        _withMargin &= ~matcher.Bit;
        _withBacklog &= ~matcher.Bit;
        Resubscribe();
    }

    /// <summary>For adding points to.</summary>
    public SlotSet BacklogOf(int rule)
    {
        _withBacklog |= 1UL << rule;
        return _backlogs[rule].Points;
    }

    /// <summary>Works out <see cref="Pending"/> for the rules that take part, and puts points by for those that do not.</summary>
    public void Gather(ulong taking, StepMatcher[] matchers)
    {
        for (ulong rest = _withMargin; rest != 0; rest &= rest - 1)
            matchers[BitOperations.TrailingZeroCount(rest)].QueueHeld(_moves.Points);

        _activeCount = 0;
        Rules = 0;
        foreach (var cause in _shared)
        {
            if (cause.Points.IsEmpty)
                continue;
            for (ulong rest = cause.Rules & ~taking; rest != 0; rest &= rest - 1)
                BacklogOf(BitOperations.TrailingZeroCount(rest)).UnionWith(cause.Points);
            if ((cause.Rules & taking) != 0)
                Activate(cause.Points, cause.Rules & taking);
            else
                cause.Points.Clear();
        }

        for (ulong rest = _withBacklog & taking; rest != 0; rest &= rest - 1)
            Activate(_backlogs[BitOperations.TrailingZeroCount(rest)].Points, rest & ~(rest - 1));
        _withBacklog &= ~taking;
    }

    /// <summary>Works out the rules that each pending point of a word concerns.</summary>
    /// <param name="word">The word.</param>
    /// <param name="pending">Its pending points.</param>
    /// <param name="ofEach">Receives, by a point's place in the word, the rules that not all the points concern.</param>
    /// <returns>The rules that they all concern.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Deal(int word, ulong pending, ulong[] ofEach)
    {
        ulong ofAll = 0;
        foreach (ref readonly var cause in _active.AsSpan(0, _activeCount))
        {
            ulong points = cause.Points.WordAt(word);
            if (points == pending)
            {
                ofAll |= cause.Rules;
                continue;
            }
            for (; points != 0; points &= points - 1)
                ofEach[BitOperations.TrailingZeroCount(points)] |= cause.Rules;
        }
        return ofAll;
    }

    /// <summary>How many points concern a rule that has no locator to count its candidates.</summary>
    public int CountFor(int rule)
    {
        int count = 0;
        for (int word = Pending.NextWord(Pending.LowestWord); word >= 0; word = Pending.NextWord(word + 1))
        {
            ulong points = 0;
            foreach (ref readonly var cause in _active.AsSpan(0, _activeCount))
                points |= (cause.Rules >> rule & 1) != 0 ? cause.Points.WordAt(word) : 0;
            count += BitOperations.PopCount(points);
        }
        return count;
    }

    public void Clear()
    {
        foreach (ref readonly var cause in _active.AsSpan(0, _activeCount))
            cause.Points.Clear();
        Pending.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Activate(SlotSet points, ulong rules)
    {
        _active[_activeCount++] = new(points, rules);
        Rules |= rules;
        Pending.UnionWith(points);
    }

    /// <summary>A step hears of changed fields and of moves only if one of its rules cares.</summary>
    private void Resubscribe()
    {
        _points.Changes.Unsubscribe(_fields.Points);
        _points.Changes.Unsubscribe(_moves.Points);
        if (_fields.Rules != 0)
            _points.Changes.Subscribe(_fields.Points, ChangeKinds.Fields);
        if ((_moves.Rules | _withMargin) != 0)
            _points.Changes.Subscribe(_moves.Points, ChangeKinds.Shape);
    }

    private readonly record struct Active(SlotSet Points, ulong Rules);

    private sealed class Cause(Locator? locator)
    {
        public Locator? Locator => locator;

        public SlotSet Points { get; } = new();

        public ulong Rules { get; set; }
    }
}
