using static TopologyDsl.Generator.Model.RuntimeNames;

namespace TopologyDsl.Generator.Emit;

/// <summary>Writes the statements that make a topology's layers and rules when it is constructed.</summary>
internal sealed class DeclarationEmitter(CodeWriter code)
{
    public void EmitLayer(LayerModel layer)
    {
        string options = layer.IsStrict ? ", new() { Strict = true }" : "";
        code.Line($"{TopologyEmitter.FieldOf(layer.Property)} = new(this, {CodeWriter.Literal(layer.Name)}{options});");
    }

    public void EmitRule(RulePlan plan, string evaluator)
    {
        var rule = plan.Rule;
        string method = plan.Pair is null ? "AddFeatureRule" : plan.Pair.Probe == Probe.Cells ? "AddCellRule" : "AddBoxRule";
        string readsGeometry = method == "AddBoxRule" ? "" : $", readsGeometry: {CodeWriter.Literal(plan.ReadsGeometry)}";
        code.Line($"{TopologyEmitter.FieldOf(rule.Property)} = ({rule.Property.Type})builder.{method}(");
        code.Line($"    {CodeWriter.Literal(rule.Text)},");
        code.Line($"    new({string.Join(", ", Operands(rule))}) {{ {string.Join(", ", Settings(rule))} }},");
        code.Line($"    new {evaluator}(this){readsGeometry});");
    }

    private static IEnumerable<string> Operands(RuleModel rule)
    {
        yield return TopologyEmitter.FieldOf(rule.Source.Property);
        if (rule.Condition is not { } condition)
            yield break;
        yield return condition.Pattern is null ? $"{Api}Relation.{condition.Relation}" : CodeWriter.Literal(condition.Pattern);
        yield return TopologyEmitter.FieldOf(rule.Target!.Property);
    }

    private static IEnumerable<string> Settings(RuleModel rule)
    {
        yield return $"Name = {CodeWriter.Literal(rule.Name)}";
        if (rule.Distance is { } distance)
            yield return $"Distance = {Api}Distance.{Distance(distance, rule)}";
        if (rule.Count is { } count)
            yield return $"{rule.Condition!.Counted}Count = {Api}Quantifier.{count.Kind}{(count.Kind == CountKind.No ? "" : $"({CodeWriter.Literal(count.Count)})")}";
        if (rule.In3D)
            yield return "In3D = true";
        if (rule.Condition?.Boundary is { } boundary)
            yield return $"Boundary = {Api}BoundaryRule.{boundary}";
    }

    private static string Distance(DistanceModel distance, RuleModel rule)
    {
        string unit = $"{Api}LengthUnit.{distance.Unit}";
        if (distance.Field is not { } read)
            return $"Of({CodeWriter.Literal(distance.Value)}, {unit})";
        string? fields = (read.Side == Side.Source ? rule.Source : rule.Target!).FieldsType;
        return $"From{read.Side}<{fields}>(fields => (double?)fields.{read.Field.Property}, {unit})";
    }
}
