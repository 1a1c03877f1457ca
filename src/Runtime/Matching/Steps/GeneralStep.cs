using System.Runtime.CompilerServices;
using TopologyDsl.CompilerServices;

namespace TopologyDsl.Matching;

/// <summary>
/// The step of one rule on points and areas that was not compiled with the rest: it was added at run time, or built by 0.1.0.
/// </summary>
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
        var rule = fix.Rule(0);
        int point = fix.Point;
        if (_hasMargin || !rule.TryGetOnlyHit(point, out var hit) || state.Head < 0)
            TakeInFull(rule, point, ref state);
        else
            rule.TrySettle(point, ref state, hit, Matches(hit, point));
    }

    public bool PassesFilter(int rule, int source, int target) => evaluator.PassesFilter(source, target);

    public ref Pairs PairsOf(int rule, ref Pairs state) => ref state;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Matches(Hit hit, int point) =>
        _isPlain
            ? (hit.IsOnBoundary & _matchesBoundary) | (!hit.IsOnBoundary & _matchesInterior)
            : hit.Exists && evaluator.Matches(hit.Slot, point, hit.IsOnBoundary);

    private void TakeInFull(StepRule rule, int point, ref Pairs state)
    {
        foreach (var hit in rule.HitsOf(point))
            rule.Offer(hit.Slot, Matches(hit, point));
        if (_hasMargin)
            HoldInsideMargin(rule, point, state);
        rule.Settle(point, ref state);
    }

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
