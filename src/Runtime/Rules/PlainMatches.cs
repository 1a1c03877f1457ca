using System.Numerics;
using TopologyDsl.Collections;
using TopologyDsl.Indexes;

namespace TopologyDsl.Rules;

/// <summary>
/// Turns points' locations into exits and enters for a rule with no filter, heights or margin. It calls none of the user's
/// code, so several can work on one layer at once.
/// </summary>
internal sealed class PlainMatches(SlotLists locations, SlotLists matches, Side pointSide, bool matchesInterior, bool matchesBoundary)
{
    private readonly Buffer<int> _areas = new();

    /// <summary>Appends the differences between a point's sorted lists of areas.</summary>
    public static void Compare(
        ReadOnlySpan<int> before,
        ReadOnlySpan<int> after,
        Side pointSide,
        int point,
        Buffer<SlotPair> exits,
        Buffer<SlotPair> enters
    )
    {
        int kept = 0;
        foreach (int area in after)
        {
            for (; kept < before.Length && before[kept] < area; kept++)
                exits.Add(SlotPair.Of(pointSide, point, before[kept]));
            if (kept < before.Length && before[kept] == area)
                kept++;
            else
                enters.Add(SlotPair.Of(pointSide, point, area));
        }

        foreach (int area in before[kept..])
            exits.Add(SlotPair.Of(pointSide, point, area));
    }

    public void Update(SlotSet pending, int firstWord, int endWord, Buffer<SlotPair> exits, Buffer<SlotPair> enters)
    {
        Span<int> words = stackalloc int[Prefetch.WordsAhead];
        while (pending.NextWords(ref firstWord, endWord, words) is > 0 and var count)
        {
            foreach (int word in words[..count])
                PrefetchLists(word, pending.ScatteredAt(word));
            foreach (int word in words[..count])
            {
                for (ulong several = UpdateSimplePoints(word, pending.WordAt(word), exits, enters); several != 0; several &= several - 1)
                    UpdatePoint((word << 6) + BitOperations.TrailingZeroCount(several), exits, enters);
            }
        }
    }

    private void PrefetchLists(int word, ulong bits)
    {
        for (; bits != 0; bits &= bits - 1)
        {
            int point = (word << 6) + BitOperations.TrailingZeroCount(bits);
            locations.PrefetchList(point);
            matches.PrefetchList(point);
        }
    }

    /// <summary>Handles the points that are in at most one area, before and after, with no branch that depends on the answer.</summary>
    /// <returns>The other points.</returns>
    private ulong UpdateSimplePoints(int word, ulong bits, Buffer<SlotPair> allExits, Buffer<SlotPair> allEnters)
    {
        Span<int> located = locations.Heads.AsSpan(word << 6, 64),
            matched = matches.Heads.AsSpan(word << 6, 64);
        Span<SlotPair> exits = allExits.Spare(64),
            enters = allEnters.Spare(64);
        var (side, wanted) = (pointSide, (matchesInterior ? 1 : 0) | (matchesBoundary ? 2 : 0));
        int exitCount = 0,
            enterCount = 0;
        ulong several = 0;
        for (; bits != 0; bits &= bits - 1)
        {
            int bit = BitOperations.TrailingZeroCount(bits) & 63,
                before = matched[bit],
                hit = located[bit] - 1;
            if ((before | (hit + 1)) < 0)
            {
                several |= 1UL << bit;
                continue;
            }

            // No hit is -1, whose area plus one is 0.
            int after = matched[bit] = (AreaHit.Area(hit) + 1) & -(wanted >> (hit & 1) & 1);
            exits[exitCount] = SlotPair.Of(side, (word << 6) + bit, before - 1);
            enters[enterCount] = SlotPair.Of(side, (word << 6) + bit, after - 1);
            exitCount += (int)((uint)(-(before ^ after) & -before) >> 31);
            enterCount += (int)((uint)(-(before ^ after) & -after) >> 31);
        }

        allExits.Count += exitCount;
        allEnters.Count += enterCount;
        return several;
    }

    private void UpdatePoint(int point, Buffer<SlotPair> exits, Buffer<SlotPair> enters)
    {
        int singleHit = 0,
            singleArea = 0;
        _areas.Clear();
        foreach (int hit in locations.Read(point, ref singleHit))
        {
            if (AreaHit.IsOnBoundary(hit) ? matchesBoundary : matchesInterior)
                _areas.Add(AreaHit.Area(hit));
        }

        Compare(matches.Read(point, ref singleArea), _areas.Items, pointSide, point, exits, enters);
        matches.Write(point, _areas.Items);
    }
}
