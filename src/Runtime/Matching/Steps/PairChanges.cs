using System.Runtime.CompilerServices;
using TopologyDsl.Collections;

namespace TopologyDsl.Matching;

/// <summary>
/// Writes down the exits and enters that one thread of a step finds for one rule. Events keep a fixed order, which released programs
/// may rely on: in each word of 64 points, first those that have at most one partner, and then the others.
/// </summary>
internal sealed class PairChanges(StepMatcher matcher, Buffer<SlotPair> exits, Buffer<SlotPair> enters)
{
    private readonly Side _pointSide = matcher.PointSide;
    private readonly bool _hasMargin = matcher.Rule.HasMargin;

    /// <summary>Null if the changes are sorted or counted afterwards, so that their order here does not matter.</summary>
    private readonly SlotLists? _located = matcher.KeepsWordOrder ? matcher.Locator!.Lists : null;

    // The latest word in which a point had several partners, and how many changes such points have made there.
    private int _crowdedWord = -1;
    private int _laterExits;
    private int _laterEnters;

    public Buffer<SlotPair> Exits => exits;

    public Buffer<SlotPair> Enters => enters;

    /// <summary>For the end of a run, after which the buffers are read and cleared.</summary>
    public void Finish() => _crowdedWord = -1;

    /// <summary>Whether a point that had at most one partner can be given to <see cref="Swap"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsSimple(int point, int headBefore, int countAfter) =>
        _located is null ? countAfter <= 1 : _located.Heads[point] >= 0 && !(_hasMargin && headBefore > 0);

    /// <summary>The partners differ, and either may be -1 for none. No branch depends on which.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Swap(int point, int before, int after)
    {
        if (point >> 6 == _crowdedWord)
        {
            SwapBeforeOthers(point, before, after);
            return;
        }

        exits.AddUnless(before >>> 31, SlotPair.Of(_pointSide, point, before));
        enters.AddUnless(after >>> 31, SlotPair.Of(_pointSide, point, after));
    }

    /// <summary>Writes down the differences between a point's ascending lists of partners.</summary>
    public void Compare(int point, ReadOnlySpan<int> before, ReadOnlySpan<int> after)
    {
        if (_located is not null && point >> 6 != _crowdedWord)
        {
            _crowdedWord = point >> 6;
            _laterExits = 0;
            _laterEnters = 0;
        }

        _laterExits -= exits.Count;
        _laterEnters -= enters.Count;
        int next = 0;
        foreach (int partner in after)
        {
            for (; next < before.Length && before[next] < partner; next++)
                Add(point, before[next], begins: false);
            if (next < before.Length && before[next] == partner)
                next++;
            else
                Add(point, partner, begins: true);
        }
        foreach (int partner in before[next..])
            Add(point, partner, begins: false);
        _laterExits += exits.Count;
        _laterEnters += enters.Count;
    }

    public void Add(int point, int partner, bool begins) => (begins ? enters : exits).Add(SlotPair.Of(_pointSide, point, partner));

    private void SwapBeforeOthers(int point, int before, int after)
    {
        if (before >= 0)
            exits.InsertBeforeLast(_laterExits, SlotPair.Of(_pointSide, point, before));
        if (after >= 0)
            enters.InsertBeforeLast(_laterEnters, SlotPair.Of(_pointSide, point, after));
    }
}
