using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopologyDsl.Collections;
using TopologyDsl.Matching;

namespace TopologyDsl.CompilerServices;

/// <summary>
/// One rule as one thread of a step works on it. For each point, the step offers it the partners that meet the condition now, in
/// ascending order, and then has it settle the difference from before.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class StepRule
{
    private readonly StepMatcher _matcher;
    private readonly StepLane _lane;
    private readonly SlotLists _located;
    private readonly ListPool _pool;
    private readonly ulong _bit;
    private readonly Buffer<int> _leaving = new();
    private int[] _kept = new int[8];
    private int _keptCount;
    private Hit _onlyHit;

    internal StepRule(StepMatcher matcher, StepLane lane, PairChanges changes)
    {
        _matcher = matcher;
        _lane = lane;
        _located = matcher.Locator?.Lists ?? new();
        _pool = matcher.Pool;
        _bit = matcher.Bit;
        Changes = changes;
    }

    internal PairChanges Changes { get; }

    /// <summary>Whether a point is in its layer. One that has been removed comes through the step once more, and hits nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsLive(int point) => _matcher.Points.IsLive(point);

    /// <summary>The short cut for nearly all points: false if the point has several hits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryGetOnlyHit(int point, out Hit hit)
    {
        int head = _located.Heads[point];
        hit = new(head - 1);
        return head >= 0;
    }

    /// <summary>Settles a point by its only hit, under a rule with no margin or timers.</summary>
    /// <returns>False, with nothing done, if the point had several pairs.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TrySettle(int point, ref Pairs pairs, Hit hit, bool matches)
    {
        int before = pairs.Head;
        int after = Pairs.HeadOf(hit, matches);
        if (before == after)
            return true;
        if (before < 0)
            return false;

        pairs.Head = after;
        Changes.Swap(point, before - 1, after - 1);
        _lane.Changed |= _bit;
        return true;
    }

    /// <summary>The features that the point is in, on or within reach of, in ascending order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Hit> HitsOf(int point)
    {
        int head = _located.Heads[point];
        if (head < 0)
            return SeveralHits(head);
        _onlyHit = new(head - 1);
        return MemoryMarshal.CreateReadOnlySpan(ref _onlyHit, head != 0 ? 1 : 0);
    }

    /// <summary>Offers a partner. It takes the verdict as a value, since a branch on a filter is often mispredicted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(int partner, bool matches)
    {
        _kept[_keptCount] = partner;
        _keptCount += matches ? 1 : 0;
    }

    /// <summary>The partners that the point is about to lose, and which a margin could hold.</summary>
    public ReadOnlySpan<int> Leaving(int point, Pairs pairs)
    {
        _matcher.Held.Remove(point);
        _leaving.Clear();
        if (!IsLive(point))
            return [];

        int single = 0;
        foreach (int partner in _pool.Read(pairs.Head, ref single))
        {
            if (_kept.AsSpan(0, _keptCount).BinarySearch(partner) < 0 && _matcher.Partners!.IsLive(partner) && DistanceOf(partner) >= 0)
                _leaving.Add(partner);
        }
        return _leaving.Items;
    }

    /// <summary>The threshold of a pair with this partner; zero for a rule that has none.</summary>
    public double DistanceOf(int partner) => _matcher.Locator!.ReachOf(partner);

    /// <summary>Keeps a leaving partner. From now on, the point is decided anew whenever it moves.</summary>
    public void Hold(int point, int partner)
    {
        _matcher.Held.Add(point);
        Arrays.Reserve(ref _kept, _keptCount + 2);
        _kept[_keptCount++] = partner;
        _kept.AsSpan(0, _keptCount).SortInPlace();
    }

    /// <summary>Makes the partners on offer the point's pairs, and reports those that end and begin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Settle(int point, ref Pairs pairs)
    {
        if (!IsAsBefore(pairs))
            Change(point, ref pairs);
        _keptCount = 0;
    }

    /// <summary>
    /// Makes the partners on offer the point's pairs. Each that ends or begins cancels its timer if one runs, and otherwise starts one
    /// for the delay, in ticks.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Settle(int point, ref Pairs pairs, ref Timers timers, long enterDelay, long exitDelay)
    {
        if (!IsAsBefore(pairs))
            ChangeTimers(point, ref pairs, ref timers, enterDelay, exitDelay);
        _keptCount = 0;
    }

    /// <summary>False only means that it needs a closer look.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsAsBefore(Pairs pairs) => ((((_kept[0] + 1) & -_keptCount) ^ pairs.Head) | (_keptCount >> 1)) == 0;

    private ReadOnlySpan<Hit> SeveralHits(int head)
    {
        var hits = _located.Pool.ReadBlock(head);
        Arrays.Reserve(ref _kept, hits.Length + 1);
        return MemoryMarshal.Cast<int, Hit>(hits);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Change(int point, ref Pairs pairs)
    {
        int before = pairs.Head;
        if (before >= 0 && Changes.IsSimple(point, before, _keptCount))
        {
            pairs.Head = (_kept[0] + 1) & -_keptCount;
            Changes.Swap(point, before - 1, pairs.Head - 1);
            _lane.Changed |= _bit;
            return;
        }

        int single = 0;
        var after = _kept.AsSpan(0, _keptCount);
        Changes.Compare(point, _pool.Read(before, ref single), after);
        if (_pool.Write(ref pairs.Head, after))
            _lane.Changed |= _bit;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ChangeTimers(int point, ref Pairs pairs, ref Timers timers, long enterDelay, long exitDelay)
    {
        int single = 0;
        var after = _kept.AsSpan(0, _keptCount);
        var flipped = _leaving;
        flipped.Clear();
        SortedLists.AppendDifferences(_pool.Read(pairs.Head, ref single), after, flipped);
        if (flipped.Count == 0)
            return;

        _pool.Write(ref pairs.Head, after);
        _lane.Changed |= _bit;
        var editor = _lane.TimerEditor;
        editor.Open(((TimedStepMatcher)_matcher).Timers, timers);
        foreach (int partner in flipped.Items)
        {
            bool begins = after.BinarySearch(partner) >= 0;
            long delay = begins ? enterDelay : exitDelay;
            if (editor.TryCancel(partner))
                continue;
            if (delay == 0)
                Changes.Add(point, partner, begins);
            else
                editor.Start(partner, _matcher.Points.Ledger.Now, delay);
        }
        editor.Close(point, ref timers);
    }
}
