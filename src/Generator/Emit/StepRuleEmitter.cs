using static TopologyDsl.Generator.Model.RuntimeNames;

namespace TopologyDsl.Generator.Emit;

/// <summary>Writes one rule's part of a step: the method that decides a point's pairs, and those of its filter.</summary>
internal sealed class StepRuleEmitter
{
    private readonly CodeWriter _code;
    private readonly Space _space;
    private readonly RuleModel _rule;
    private readonly FilterEmitter _filter;
    private readonly Side _pointSide;

    /// <summary>The method for the points that the short cut does not settle; null if there is no short cut.</summary>
    private readonly string? _inFull;

    // The parts of the filter, from the cheapest to the dearest.
    private readonly FilterPart _onPoint;
    private readonly FilterPart _cheap;
    private readonly FilterPart _costly;

    public StepRuleEmitter(CodeWriter code, TopologyModel topology, RulePlan plan, Func<LayerModel, string> columnsOf, ISet<string> taken)
    {
        _code = code;
        _space = topology.Space;
        _rule = plan.Rule;
        _filter = new(topology, _rule, FilterEmitter.BySlot(side => columnsOf(side == Side.Source ? plan.Rule.Source : plan.Rule.Target!)));
        _pointSide = plan.Placement.PointSide!.Value;
        Plan = plan;

        string name = _rule.Property.Name.TrimStart('@');
        Method = CSharpNames.Claim(taken, $"Decide{name}");
        if (plan.Pair is not null && _rule.Margin is null && plan.CostlyTests.Count == 0)
            _inFull = CSharpNames.Claim(taken, $"Decide{name}InFull");
        PairsField = CSharpNames.Claim(taken, $"{name}Pairs");
        TimersField = plan.HasTimersInStep ? CSharpNames.Claim(taken, $"{name}Timers") : null;

        string[] slots = _rule.Target is null ? ["source"] : ["source", "target"];
        var onPoint = plan.PointTests;
        _onPoint = new(CSharpNames.Claim(taken, $"{name}AcceptsPoint"), [Point], onPoint);
        _cheap = new(CSharpNames.Claim(taken, $"{name}Accepts"), slots, [.. plan.CheapTests.Where(term => !onPoint.Contains(term))]);
        _costly = new(CSharpNames.Claim(taken, $"{name}Confirms"), slots, plan.CostlyTests);
    }

    public RulePlan Plan { get; }

    public string Method { get; }

    public string PairsField { get; }

    public string? TimersField { get; }

    /// <summary>Null if the rule has no filter.</summary>
    public string? WholeFilter => Joined(" && ", _onPoint.Call, _cheap.Call, _costly.Call);

    /// <summary>Whether pairs that the step has not matched, on a path or in doubt, must pass the filter too.</summary>
    public bool IsFilterAskedLater => _rule.Condition is { IsSwept: true } || _rule.TrackUse.HasAccuracy;

    private string Point => FilterEmitter.Slot(_pointSide);

    private string Partner => FilterEmitter.Slot(_pointSide.Other());

    public static bool ReadsColumns(RulePlan plan) =>
        plan.Rule.Filter is not null || plan.Rule.Margin is not null || plan.Pair?.Kernel == Kernel.PointInVolume;

    public void Emit(string stateName, bool isInlined)
    {
        _code.Gap();
        _code.Plan(Plan);
        string parameters = $"({Services}StepRule rule, int {Point}, ref {stateName} state)";
        if (isInlined && (_inFull is not null || Plan.Pair is null))
            _code.Line(Inline);
        _code.Open($"private void {Method}{parameters}");
        if (_inFull is not null)
        {
            EmitShortCut(Plan.Pair!);
            _code.Close();
            _code.Gap();
            _code.Line(OutOfLine);
            _code.Open($"private void {_inFull}{parameters}");
        }
        if (Plan.Pair is { } pair)
            EmitHits(pair);
        else
            _code.Line($"rule.Offer(0, {Joined(" && ", $"rule.IsLive({Point})", WholeFilter)});");
        if (_rule.Margin is { } margin)
            EmitMargin(margin);
        EmitSettle();
        _code.Close();

        foreach (var part in new[] { _onPoint, _cheap, _costly }.Where(part => part.Call is not null))
        {
            _code.Gap();
            if (part != _costly)
                _code.Line(Inline);
            string head = $"private bool {part.Name}({string.Join(", ", part.Slots.Select(slot => $"int {slot}"))})";
            _filter.EmitMethod(_code, head, part.Terms, isGuarded: part == _costly && Plan.RunsUserCode);
        }
    }

    private static string? Joined(string separator, params string?[] tests) =>
        tests.Any(test => test is not null) ? string.Join(separator, tests.OfType<string>()) : null;

    private static string Seconds(long ticks) => FormattableString.Invariant($"{(double)ticks / TimeSpan.TicksPerSecond} s");

    /// <summary>
    /// The tests on a hit that need no geometry of their own. They are joined without branches, which would be mispredicted.
    /// </summary>
    private string? CheapTests(PairPlan pair, string hit, string? onPoint)
    {
        string? part = null;
        if (pair.Probe == Probe.Cells && pair.MatchesInterior != pair.MatchesBoundary)
            part = pair.MatchesBoundary ? $"{hit}.IsOnBoundary" : $"!{hit}.IsOnBoundary";

        string? height = null;
        if (pair.Kernel == Kernel.PointInVolume)
        {
            height =
                $"{Services}Geometric.AtHeightOf({_filter.Figure(_pointSide.Other())}, {_filter.Figure(_pointSide)}, "
                + $"strictly: {CodeWriter.Literal(!pair.MatchesBoundary)})";
        }
        return Joined(" & ", part, height, onPoint, _cheap.Call);
    }

    private void EmitShortCut(PairPlan pair)
    {
        _code.Comment(
            TimersField is null
                ? "Nearly every point has at most one hit and one pair, and needs no lists."
                : "Nearly every point has at most one hit and keeps its answer, so its timers need no look."
        );
        _code.Open($"if (rule.TryGetOnlyHit({Point}, out var hit))");
        string matches = CheapTests(pair, "hit", _onPoint.Call) ?? "true";
        if (_cheap.Call is not null || pair.Kernel == Kernel.PointInVolume)
            _code.Line($"int {Partner} = hit.Slot;");
        if (ReadsColumns(Plan))
            matches = $"hit.Exists && {matches}";
        _code.Line($"bool matches = {matches};");
        _code.Line(
            TimersField is null
                ? $"if (rule.TrySettle({Point}, ref state.{PairsField}, hit, matches))"
                : $"if (state.{PairsField}.AreJust(hit, matches))"
        );
        _code.Line("    return;");
        _code.Close();
        _code.Line($"{_inFull}(rule, {Point}, ref state);");
    }

    private void EmitHits(PairPlan pair)
    {
        _code.Comment(
            _rule.Distance is null
                ? $"The cells have found which of {Plan.Partners!.Name} the point is in or on."
                : $"The cells have found which of {Plan.Partners!.Name} are within {DescribeDistance(_rule.Distance)} of the point."
        );
        _code.Line($"var hits = rule.HitsOf({Point});");
        if (_onPoint.Call is { } onPoint)
        {
            _code.Comment("This part of the filter reads only the point, so it is worked out once for all the hits.");
            _code.Line($"bool pointPasses = !hits.IsEmpty && {onPoint};");
        }

        string? cheap = CheapTests(pair, "hits[i]", _onPoint.Call is null ? null : "pointPasses");
        _code.Open("for (int i = 0; i < hits.Length; i++)");
        _code.Line($"int {Partner} = hits[i].Slot;");
        _code.Line($"rule.Offer({Partner}, {Joined(" && ", cheap, _costly.Call) ?? "true"});");
        _code.Close();
    }

    private void EmitMargin(DistanceModel margin)
    {
        string threshold = _rule.Distance switch
        {
            null => CodeWriter.Literal(InSpace(margin)),
            { Field: null } distance => CodeWriter.Literal(InSpace(distance) + InSpace(margin)),
            _ => $"rule.DistanceOf({Partner}) + {CodeWriter.Literal(InSpace(margin))}",
        };
        string isNear =
            $"{Services}Geometric.{(_rule.In3D ? "Within3D" : "Within")}({_filter.Figure(Side.Source)}, {_filter.Figure(Side.Target)}, "
            + $"{threshold}, {Api}Space.{_space})";

        _code.Gap();
        _code.Comment($"The margin: a pair that would end stays in until it is more than {DescribeDistance(margin)} past the line.");
        _code.Line($"var leaving = rule.Leaving({Point}, state.{PairsField});");
        _code.Open("for (int i = 0; i < leaving.Length; i++)");
        _code.Line($"int {Partner} = leaving[i];");
        _code.Line($"if ({Joined(" && ", isNear, WholeFilter)})");
        _code.Line($"    rule.Hold({Point}, {Partner});");
        _code.Close();
    }

    private void EmitSettle()
    {
        _code.Gap();
        if (TimersField is null)
        {
            if (_rule.Condition is { Counted: not null })
                _code.Comment("The pairs that end and begin are counted after the step.");
            if (_rule.TrackUse.IsPerFix)
                _code.Comment("The step runs once for each fix. What it finds then goes by the feature's own clock.");
            if (_rule.Condition is { IsSwept: true })
                _code.Comment("After the step, only paths that left a safe region are searched for a pass through.");
            _code.Line($"rule.Settle({Point}, ref state.{PairsField});");
            return;
        }

        long enterDelay = _rule.Delays.For ?? 0;
        long exitDelay = _rule.Delays.Linger ?? 0;
        _code.Comment($"A pair enters once it has held for {Seconds(enterDelay)}, and exits once it has failed for {Seconds(exitDelay)}.");
        _code.Line(
            $"rule.Settle({Point}, ref state.{PairsField}, ref state.{TimersField}, "
                + $"enterDelay: {CodeWriter.Literal(enterDelay)}, exitDelay: {CodeWriter.Literal(exitDelay)});"
        );
    }

    private double InSpace(DistanceModel length) => Lengths.ToSpace(length.Value, length.Unit, _space);

    private static string DescribeDistance(DistanceModel length) =>
        length.Field is { } read
            ? $"their own {read.Field.Name}"
            : FormattableString.Invariant($"{length.Value} {Lengths.Symbol(length.Unit)}").TrimEnd();

    /// <summary>Some of the filter's terms, and the method that tests them.</summary>
    private sealed record FilterPart(string Name, string[] Slots, EquatableArray<Expression> Terms)
    {
        /// <summary>Null if there are no terms.</summary>
        public string? Call => Terms.Count == 0 ? null : $"{Name}({string.Join(", ", Slots)})";
    }
}
