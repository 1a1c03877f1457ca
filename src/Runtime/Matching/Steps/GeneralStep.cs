using System.Runtime.CompilerServices;
using TopologyDsl.CompilerServices;

namespace TopologyDsl.Matching;

/// <summary>The step of one rule on points and areas that was not compiled with the rest: it was added at run time, or built by 0.1.0.</summary>
internal readonly struct GeneralStep<TEvaluator>(PlannedRule planned, Side pointSide, TEvaluator evaluator) : IStep<Pairs>
    where TEvaluator : struct, IPointInAreaEvaluator
{
    // A rule with no filter and no heights depends on the part of the area alone, and need not ask its evaluator.
    private readonly bool _isPlain = !planned.HasFilter && planned.Plan!.Kernel != Kernel.PointInVolume;
    private readonly bool _matchesInterior = planned.Plan!.MatchesInterior;
    private readonly bool _matchesBoundary = planned.Plan.MatchesBoundary;
    private readonly bool _hasMargin = planned.HasMargin;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Take(in Fix fix, ref Pairs state)
    {
        if (!fix.Concerns(0, out var rule))
            return;

        foreach (var hit in rule.HitsOf(fix.Point))
        {
            if (_isPlain)
                rule.Offer(hit.Slot, hit.IsOnBoundary ? _matchesBoundary : _matchesInterior);
            else
                rule.Offer(hit.Slot, evaluator.Matches(hit.Slot, fix.Point, hit.IsOnBoundary));
        }
        if (_hasMargin)
            HoldInsideMargin(rule, fix.Point, state);
        rule.Settle(fix.Point, ref state);
    }

    public bool PassesFilter(int rule, int source, int target) => evaluator.PassesFilter(source, target);

    public ref Pairs PairsOf(int rule, ref Pairs state) => ref state;

    private void HoldInsideMargin(StepRule rule, int point, Pairs state)
    {
        foreach (int area in rule.Leaving(point, state))
        {
            var pair = SlotPair.Of(pointSide, point, area);
            if (planned.IsInsideMargin(pair, distance: 0) && evaluator.PassesFilter(pair.Source, pair.Target))
                rule.Hold(point, area);
        }
    }
}
