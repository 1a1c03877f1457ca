using static TopologyDsl.Generator.Model.RuntimeNames;

namespace TopologyDsl.Generator.Emit;

/// <summary>
/// Writes what a rule hands over as functions of slots: the terms of its filter, and the settings for its <c>during</c>, <c>pick</c>,
/// tests of earlier rules and parameters.
/// </summary>
internal sealed class RefinementEmitter(TopologyModel topology, RulePlan plan)
{
    private readonly RuleModel _rule = plan.Rule;

    private readonly FilterEmitter _filter = new(
        topology,
        plan.Rule,
        FilterEmitter.BySlot(side => ColumnsOf(side == Side.Source ? plan.Rule.Source : plan.Rule.Target!)),
        world: "this"
    )
    {
        Memberships = [.. plan.MembershipTests.SelectMany(term => term.SelfAndDescendants()).OfType<MembershipRead>().Distinct()],
    };

    /// <summary>The local through which a layer is read.</summary>
    public static string ColumnsOf(LayerModel layer) => $"columnsOf{layer.Property.Name.TrimStart('@')}";

    public IEnumerable<string> Facts()
    {
        if (plan.MembershipTests.Count == 0)
            yield break;
        yield return $"MembershipTest = (source, target, memberships) => {_filter.AllOf(plan.MembershipTests)}";
        yield return $"MembershipNeeds = {NeedsOf(plan.MembershipTests)}";
    }

    /// <summary>Writes the terms of the filter once more, each with what it reads, for <c>Why</c>.</summary>
    public void EmitTerms(CodeWriter code)
    {
        code.Line($"    Terms = () => new {Services}FilterTerm[]");
        code.Line("    {");
        foreach (var (text, test) in _rule.Terms)
        {
            var values = test.SelfAndDescendants()
                .Distinct()
                .Where(node => NameOf(node) is not null)
                .Select(node => $"({CodeWriter.Literal(NameOf(node)!)}, {_filter.Write(node)})");
            code.Line($"        new({CodeWriter.Literal(text)},");
            code.Line($"            (source, target, memberships) => {_filter.Write(test)},");
            code.Line($"            (source, target) => new (string, object?)[] {{ {string.Join(", ", values)} }}),");
        }
        code.Line("    },");
    }

    public IEnumerable<string> Settings()
    {
        if (_rule.During is { IsSchedule: true } hours)
            yield return $"During = {Api}During.Hours({string.Join(", ", hours.Parts.Select(Text))})";
        if (_rule.During is { IsSchedule: false } times)
        {
            yield return "During = "
                + $"{Api}During.Between({string.Join(", ", times.Parts.Select(time => BySlot("global::System.DateTimeOffset?", time)))})";
        }

        if (_rule.Pick is { } pick)
            yield return $"Pick = {Api}Pick.{pick.Side}By{(pick.WantsHighest ? "Highest" : "Lowest")}({BySlot("double", pick.Score)})";
        if (_filter.Memberships.Count > 0)
        {
            var tests = _filter.Memberships.Select(test => $"{Api}Membership.{test.Side}In({TopologyEmitter.FieldOf(test.Rule)})");
            yield return $"Memberships = new[] {{ {string.Join(", ", tests)} }}";
        }

        Expression?[] values = [_rule.Filter, _rule.Pick?.Score, .. _rule.During?.Parts ?? []];
        string[] parameters =
        [
            .. values
                .SelectMany(value => value?.SelfAndDescendants() ?? [])
                .OfType<ParameterRead>()
                .Select(read => read.Parameter)
                .Concat(new[] { _rule.Distance, _rule.Accuracy }.Select(length => length?.Field?.Field.Parameter).OfType<ParameterModel>())
                .Select(parameter => TopologyEmitter.FieldOf(parameter.Property))
                .Distinct(),
        ];
        if (parameters.Length > 0)
            yield return $"Parameters = new {Api}Parameter[] {{ {string.Join(", ", parameters)} }}";
    }

    private static string NeedsOf(IEnumerable<Expression> values)
    {
        var needs = values
            .SelectMany(value => value.SelfAndDescendants())
            .SelectMany(node =>
                node switch
                {
                    FieldRead read => [$"{read.Side}Fields"],
                    GeometryRead or CoordinateRead => [$"{RulePlan.SideOf(node)}Shape"],
                    MethodCall call => call.Arguments.Select(argument => $"{argument.Side}Fields"),
                    _ => [],
                }
            );
        return string.Join(" | ", needs.Distinct().DefaultIfEmpty("None").Select(need => $"{Services}ValueNeeds.{need}"));
    }

    private string? NameOf(Expression node)
    {
        string side = (RulePlan.SideOf(node) == Side.Target ? _rule.Target! : _rule.Source).Name;
        if (_rule.Condition is { IsSelfJoin: true })
            side = RulePlan.SideOf(node) == Side.Target ? "target" : "source";
        return node switch
        {
            FieldRead read => $"{side}.{read.Field.Name}",
            KeyRead => $"{side}.id",
            CoordinateRead read => $"{side}.{read.Axis.ToLowerInvariant()}",
            ParameterRead read => read.Parameter.Name,
            Apply { Operation: Operation.Distance or Operation.Area or Operation.Length } measure =>
                $"the {measure.Operation.ToString().ToLowerInvariant()}",
            _ => null,
        };
    }

    private string BySlot(string type, Expression value) =>
        $"{Services}Values.BySlot<{type}>({NeedsOf([value])}, (source, target) => {_filter.Write(value)})";

    private string Text(Expression value) =>
        value switch
        {
            FieldRead read => $"{Api}RuleValue.Of{read.Side}<{(read.Side == Side.Source ? _rule.Source : _rule.Target!).FieldsType}, "
                + $"string?>(fields => fields.{read.Field.Property})",
            ParameterRead read => $"{Api}RuleValue.Of({TopologyEmitter.FieldOf(read.Parameter.Property)})",
            _ => $"{Api}RuleValue.Fixed<string?>({_filter.Write(value)})",
        };
}
