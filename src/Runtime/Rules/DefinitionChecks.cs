namespace TopologyDsl.Rules;

/// <summary>Refuses a <see cref="RuleDefinition"/> for the reasons that the compiler would.</summary>
internal static class DefinitionChecks
{
    /// <returns>The condition, or null for a rule on one layer.</returns>
    public static PairCondition? Check(TopologyEngine engine, RuleDefinition rule, bool isCompiled)
    {
        foreach (var layer in new[] { rule.Source, rule.Target })
        {
            if (layer is not null && layer.Engine != engine)
                Refuse(rule, new(ProblemKind.UnknownLayer, $"Layer '{layer.Name}' belongs to another engine. Use a layer of this one."));
        }

        Refuse(rule, CheckClauses(rule, isCompiled) ?? CheckCounts(rule) ?? CheckFilter(rule) ?? CheckDistance(rule, engine.Space));
        if (rule.Target is null)
            return null;

        Refuse(rule, rule.Pattern is null ? null : RuleChecks.CheckPattern(rule.Pattern));
        var condition = new PairCondition(engine.Space, rule.Source.Name, rule.Source.Shape, rule.Relation!.Value, rule.Target.Name, rule.Target.Shape)
        {
            Pattern = rule.Pattern?.ToUpperInvariant(),
            DistanceOwner = rule.Distance?.Owner,
            Counted = rule.SourceCount is not null ? Side.Source : rule.TargetCount is not null ? Side.Target : null,
            In3D = rule.In3D,
            Boundary = rule.Boundary,
        };
        Refuse(rule, RuleChecks.Check(condition));
        return condition;
    }

    private static void Refuse(RuleDefinition rule, Problem? problem)
    {
        if (problem is { IsError: true })
            throw new InvalidRuleException(rule.Name ?? rule.ToString(), problem);
    }

    private static Problem? CheckClauses(RuleDefinition rule, bool isCompiled)
    {
        if (rule.Relation is { } relation)
        {
            return !Enum.IsDefined(relation) || !Enum.IsDefined(rule.Boundary ?? default)
                ? new(ProblemKind.Syntax, "The relation or boundary rule is not one of the named values.")
                : RuleChecks.CheckArguments(relation, rule.Distance is not null, rule.Pattern is not null);
        }

        if (rule.Where is null && !isCompiled)
            return RuleChecks.NoCondition();
        return rule is { Distance: null, Pattern: null, Boundary: null, SourceCount: null, TargetCount: null }
            ? rule.In3D == true ? RuleChecks.CheckHasHeights(rule.Source.Name, rule.Source.Shape) : null
            : RuleChecks.NeedsTwoOperands("A distance, pattern, count or boundary rule");
    }

    private static Problem? CheckCounts(RuleDefinition rule) =>
        rule.SourceCount is not null && rule.TargetCount is not null ? RuleChecks.TwoCounts() : (rule.SourceCount ?? rule.TargetCount)?.Check();

    private static Problem? CheckFilter(RuleDefinition rule) => rule.Where is { } filter
        ? CheckReads("filter", filter.SourceFields, rule.Source) ?? CheckReads("filter", filter.TargetFields, rule.Target)
        : null;

    private static Problem? CheckDistance(RuleDefinition rule, Space space) => rule.Distance is { } distance
        ? RuleChecks.CheckLength(distance.Value) ?? RuleChecks.CheckUnit(distance.Unit != LengthUnit.None, space) ??
          CheckReads("distance", distance.FieldsType, distance.Owner == Side.Source ? rule.Source : rule.Target)
        : null;

    private static Problem? CheckReads(string what, Type? reads, Layer? layer) => reads is null || reads == layer?.FieldsType ? null : new(
        ProblemKind.WrongFilterSignature,
        layer is null
            ? $"The {what} reads a target's fields, but the rule has one layer. Use RuleFilter.OnSource."
            : $"The {what} takes a {reads.Name}, but the fields of '{layer.Name}' are a {layer.FieldsType.Name}. Change the parameter's type.");
}
