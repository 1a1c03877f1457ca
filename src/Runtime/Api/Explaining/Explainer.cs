using System.Collections;
using System.Globalization;
using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Evaluation;
using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>Goes through a rule's clauses for one pair or feature. The caller holds the gate.</summary>
internal sealed class Explainer(RuleInfo info, LiveRule live)
{
    private const int MostNamed = 5;

    private readonly PlannedRule _rule = info.Planned;
    private readonly RuleDefinition _stated = info.Stated;
    private readonly List<ClauseResult> _clauses = [];

    public Explanation OfPair(SlotPair pair, object sourceKey, object targetKey)
    {
        if (!(IsThere(_rule.Source, pair.Source, sourceKey) & IsThere(_rule.Target!, pair.Target, targetKey)))
            return new(false, _clauses);
        if (_rule.Source == _rule.Target && pair.Source == pair.Target)
            return new(false, [new(info.Text, false, "a feature never pairs with itself")]);

        var reported = _rule.Canonical(pair);
        if (_rule.Check is null)
            AddRelation(pair);
        bool isTurned = _rule.Plan!.Unordered && !FilterOf(pair).All(term => term.Holds);
        var turned = new SlotPair(pair.Target, pair.Source);
        _clauses.AddRange(isTurned && FilterOf(turned).All(term => term.Holds) ? FilterOf(turned) : FilterOf(pair));
        return Finish(reported);
    }

    public Explanation OfFeature(int slot, object key)
    {
        if (!IsThere(_rule.Subject!, slot, key))
            return new(false, _clauses);

        var match = new SlotPair(slot, 0);
        var matcher = Matchers.Unrefined(live.Matcher!);
        if (matcher is CountMatcher counter)
            AddCount(counter, slot);
        else if (_rule.Check is not null || _rule.Condition is not null)
            _clauses.Add(new(_stated.DescribeCondition(), matcher.Contains(match), ""));
        if (_rule.Condition is null && _rule.Subject == _rule.Source)
            _clauses.AddRange(FilterOf(match));
        return Finish(match);
    }

    private static string Show(object? value) =>
        value switch
        {
            null or double.NaN => "missing",
            string text => $"\"{text}\"",
            bool truth => truth ? "true" : "false",
            double number => number.ToString("G10", CultureInfo.InvariantCulture),
            DateTimeOffset time => ShowTime(time.UtcTicks),
            IEnumerable list => $"[{string.Join(", ", list.Cast<object?>().Select(Show))}]",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
        };

    private static string ShowTime(long ticks) =>
        new DateTime(Math.Min(ticks, DateTime.MaxValue.Ticks)).ToString("yyyy-MM-ddTHH:mm:ss.FFFZ", CultureInfo.InvariantCulture);

    private bool IsThere(FeatureStore layer, int slot, object key)
    {
        if (slot >= 0 && layer.IsLive(slot))
            return true;

        string reason =
            slot >= 0 && layer.IsKnown(slot)
                ? "its fixes have not been judged yet"
                : "it was never given, or has been removed or has expired";
        _clauses.Add(new($"{layer.Name} has {Show(key)}", false, reason));
        return false;
    }

    private string ShowLength(double length) =>
        FormattableString.Invariant(
            $"{length:0.###}{_rule.Context.Space switch { Space.Planar => "", Space.PlanarFeet => " ft", _ => " m" }}"
        );

    private void AddRelation(SlotPair pair)
    {
        var condition = _rule.Condition!;
        var source = _rule.FigureOf(Side.Source, pair.Source);
        var target = _rule.FigureOf(Side.Target, pair.Target);
        double distance = RuleValue.Distance.Bind(_rule)(pair.Source, pair.Target);
        double limit = condition.DistanceOwner is { } owner ? _rule.ReadDistance!(pair.On(owner)) : _rule.FixedDistance;
        bool holds = condition switch
        {
            { Relation: Relation.WithinDistance } => limit >= 0 && _rule.IsWithin(pair, limit),
            _ when _rule.Plan!.Probe != Probe.Cells => new RunTimeEvaluator(_rule, null).Test(pair.Source, pair.Target, limit),
            _ => Geometric.Relates(source, target, condition.Relation, condition.Pattern, _rule.Boundary, condition.Space)
                && (
                    _rule.Plan.Kernel != Kernel.PointInVolume
                    || Geometric.AtHeightOf(
                        _rule.Plan.Swapped ? target : source,
                        _rule.Plan.Swapped ? source : target,
                        !_rule.Plan.MatchesBoundary
                    )
                ),
        };
        string detail = distance switch
        {
            0 => holds ? "" : "they meet, but not in that way",
            > 0 and < double.PositiveInfinity => $"they are {ShowLength(distance)} apart",
            _ => "one of them is empty",
        };
        if (condition.Relation == Relation.WithinDistance)
        {
            detail =
                $"{(distance == 0 ? "they meet" : detail)}, and the limit is {(limit >= 0 ? ShowLength(limit) : "missing or negative")}";
        }

        _clauses.Add(new(_stated.DescribeCondition(), holds, detail));
    }

    private void AddCount(CountMatcher counter, int slot)
    {
        var counted = _rule.Condition!.Counted!.Value;
        var partners = new Buffer<int>();
        counter.Pairs.PartnersOf(counted.Other(), slot, partners);
        int count = counter.PartnersOf(slot);
        string names = string.Join(", ", partners.Items.ToArray().Take(MostNamed).Select(_rule.StoreOf(counted).KeyTextAt));
        string detail =
            $"the count is {count}{(names.Length == 0 ? "" : $" ({names}{(count > Math.Min(MostNamed, partners.Count) ? ", …" : "")})")}";
        _clauses.Add(new(_stated.DescribeCondition(), counter.Contains(new(slot, 0)), detail));
    }

    private IEnumerable<ClauseResult> FilterOf(SlotPair pair)
    {
        int bits = _rule.Refinements.FirstOrDefault(each => each.IsOfPairs == (_rule.Condition is not null))?.Memberships.BitsOf(pair) ?? 0;
        if (info.Compiled is { } compiled)
        {
            return (compiled.Terms?.Invoke() ?? []).Select(term => new ClauseResult(
                $"where {term.Text}",
                term.Test(pair.Source, pair.Target, bits),
                string.Join(", ", term.Values(pair.Source, pair.Target).Select(read => $"{read.Name} is {Show(read.Value)}"))
            ));
        }

        var memberships = _stated.Memberships.Select(
            (test, index) => new ClauseResult($"where {test}", (bits >> index & 1) == 1 == test.IsWanted, "")
        );
        return _stated.Where is { } where
            ? memberships.Prepend(new("where …", where.Bind(_stated.Source, _stated.Target)(pair.Source, pair.Target), ""))
            : memberships;
    }

    private Explanation Finish(SlotPair match)
    {
        AddWindow(match);
        AddPick(match);
        bool holds = live.Matcher!.Contains(match);
        bool isTimed = AddTimer(match, ref holds);
        if (holds != _clauses.Take(_clauses.Count - (isTimed ? 1 : 0)).All(clause => clause.Holds))
            _clauses.Add(WhyOtherwise(holds));
        return new(live.Timeline?.Shown?.Contains(match) ?? live.Matcher.Contains(match), _clauses);
    }

    private ClauseResult WhyOtherwise(bool holds) =>
        _rule switch
        {
            { HasMargin: true } when holds => new($"margin {_stated.Margin}", true, "it is past the line, but not by that much"),
            { ReadAccuracy: not null } => new("accuracy", holds, "its latest fixes are too near the line to change anything"),
            { Check: not null, Subject: null } => new(_stated.DescribeCondition(), holds, ""),
            _ => new("the last evaluation", holds, "something has changed since"),
        };

    private void AddWindow(SlotPair match)
    {
        if ((_rule.Subject is null ? _rule.OfPairs : _rule.OfFeatures).Window is not { } windowOf)
            return;

        long now = _rule.Context.Ledger.Now;
        if (live.Timeline is TrackedTimeline timeline)
            now = timeline.Tracker.Clocks.Read(match.On(_rule.Subject is null ? _rule.ClockSide!.Value : Side.Source), now);
        var window = windowOf(match.Source, match.Target);
        var (isOpen, edge) = window.At(now);
        string until = edge == DueTimes.NeverDue ? "for good" : $"until {ShowTime(edge)}";
        string detail =
            now == FeatureClock.Never && !isOpen ? "no evaluation has had a time yet" : $"it is {(isOpen ? "open" : "closed")} {until}";
        _clauses.Add(new(window.Hours is { } hours ? $"during {Show(hours.ScheduleText)}" : "during", isOpen, detail));
    }

    private void AddPick(SlotPair match)
    {
        if (_rule is not { Subject: null, OfPairs.Picked: { } picked } || !_clauses.TrueForAll(clause => clause.Holds))
            return;

        var best = new Buffer<int>();
        _rule.Refinements[0].PartnersOf(picked.Other(), match.On(picked.Other()), best);
        if (best.Count == 0)
            return;

        bool wins = best[0] == match.On(picked);
        string detail = wins
            ? $"its score is {ScoreOf(best[0])}"
            : $"{_rule.StoreOf(picked).KeyTextAt(best[0])} wins, with {ScoreOf(best[0])} against {ScoreOf(match.On(picked))}";
        _clauses.Add(new($"pick {_rule.StoreOf(picked).Name}", wins, detail));

        string ScoreOf(int slot)
        {
            var pair = SlotPair.Of(picked, slot, match.On(picked.Other()));
            return Show(_stated.Pick!.Score.Bind(_rule)(pair.Source, pair.Target));
        }
    }

    /// <param name="match">The pair or feature.</param>
    /// <param name="holds">Corrected to whether the condition holds, which a matcher with its own timers does not show.</param>
    /// <returns>Whether a timer is running.</returns>
    private bool AddTimer(SlotPair match, ref bool holds)
    {
        var states = (live.Timeline as TrackedTimeline)?.Delays.States
            ?? live.Timeline?.Timers?.States.Select(state => new TrackedMatch(state, 0, 0))
            ?? [];
        if (states.Where(state => state.Match.Pair == match && state.Match.Phase != Phase.In).ToArray() is not [var (timer, fixes, _)])
            return false;

        holds = timer.Phase == Phase.Waiting;
        long delay = holds ? _rule.EnterDelay : _rule.ExitDelay;
        int wanted = holds ? _rule.EnterFixes : _rule.ExitFixes;
        string length = wanted > 0 ? $"{wanted} fixes" : $"{Show((double)delay / TimeSpan.TicksPerSecond)} s";
        string detail = (wanted, timer.Since) switch
        {
            ( > 0, _) => $"it has had {fixes} so far",
            (_, FeatureClock.Never) => "its timer starts with the first time",
            _ => $"it has {(holds ? "held" : "failed")} since {ShowTime(timer.Since)}, "
                + $"and {(holds ? "enters" : "exits")} at {ShowTime(timer.Since + delay)}",
        };
        _clauses.Add(new($"{(holds ? "for" : "linger")} {length}", !holds, detail));
        return true;
    }
}
