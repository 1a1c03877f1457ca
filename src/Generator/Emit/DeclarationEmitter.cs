using static TopologyDsl.Generator.Model.RuntimeNames;

namespace TopologyDsl.Generator.Emit;

/// <summary>Writes the statements that make a topology's layers and rules when it is constructed.</summary>
internal sealed class DeclarationEmitter(CodeWriter code, TopologyModel topology)
{
    public void EmitLayers(EquatableArray<LayerModel> layers)
    {
        foreach (var layer in layers.OrderBy(layer => layer.DerivedFrom is not null))
        {
            string options = string.Join(
                ", ",
                new[]
                {
                    layer.IsStrict ? "Strict = true" : null,
                    layer.Expire is { } ticks ? $"Expire = {Duration(ticks)}" : null,
                    layer.Tracking is { } tracking ? $"Tracking = new() {{ {string.Join(", ", SettingsOf(tracking))} }}" : null,
                }.OfType<string>()
            );
            string more =
                layer.DerivedFrom is not null
                    ? $", {TopologyEmitter.FieldOf(layers.First(lines => lines.Name == layer.DerivedFrom).Property)}"
                : options.Length > 0 ? $", new() {{ {options} }}"
                : "";
            code.Line($"{TopologyEmitter.FieldOf(layer.Property)} = new(this, {CodeWriter.Literal(layer.Name)}{more});");
            FieldMapEmitter.Emit(code, layer);
            if (layer.Tracking?.IgnoreWhen is { } filter)
                EmitIgnoreWhen(layer, filter);
        }
    }

    public void EmitParameters()
    {
        var literals = new FilterEmitter(topology, rule: null!, (_, _) => "");
        foreach (var parameter in topology.Parameters)
        {
            string values = string.Join(", ", parameter.Values.Select(literals.Write));
            string start = parameter.Type.IsList() ? $"new {parameter.Type.TypeName()} {{ {values} }}" : values;
            code.Line($"{TopologyEmitter.FieldOf(parameter.Property)} = new(this, {CodeWriter.Literal(parameter.Name)}, {start});");
        }
    }

    public void EmitColumns(EquatableArray<RulePlan> plans)
    {
        var read = plans
            .Where(plan => plan.IsRefined || plan.IsExplained)
            .SelectMany(plan => new[] { plan.Rule.Source, plan.Rule.Target })
            .OfType<LayerModel>();
        foreach (var layer in read.Distinct())
            code.Line($"var {RefinementEmitter.ColumnsOf(layer)} = new {ColumnsType(layer)}({TopologyEmitter.FieldOf(layer.Property)});");
    }

    public void EmitStep(StepEmitter step) =>
        code.Line(
            $"var {step.Variable} = builder.AddStep<{step.Name}, {step.StateName}>"
                + $"({TopologyEmitter.FieldOf(step.Points.Property)}, new(this));"
        );

    public void EmitRule(RulePlan plan, StepEmitter step) =>
        EmitCall(plan, $"{step.Variable}.{(plan.HasTimersInStep ? "AddTimedRule" : "AddRule")}", end: ");");

    public void EmitRule(RulePlan plan, string evaluator)
    {
        EmitCall(plan, $"builder.{(plan.Pair is null ? "AddFeatureRule" : "AddBoxRule")}", end: ",");
        code.Line($"    new {evaluator}(this));");
    }

    private static IEnumerable<string> SettingsOf(TrackingModel tracking)
    {
        if (tracking.Wait is { } wait)
            yield return $"Wait = {Duration(wait)}";
        if (tracking.Reorder is { } reorder)
            yield return $"Reorder = {Duration(reorder)}";
        if (tracking.Ahead is { } ahead)
            yield return $"Ahead = {Duration(ahead)}";
        if (tracking.IgnoreJumpsOver is { } speed)
            yield return $"IgnoreJumpsOver = {CodeWriter.Literal(speed)}";
    }

    /// <summary>The filter is written as that of a rule on the layer alone, over a fix in place of a slot.</summary>
    private void EmitIgnoreWhen(LayerModel layer, Expression filter)
    {
        var onLayer = new RuleModel(layer.Name, "", layer.Property, layer, Target: null);
        var emitter = new FilterEmitter(
            topology,
            onLayer,
            (_, column) => column is "Key" or "Fields" ? $"fix.{column}" : "fix",
            world: "this"
        );
        code.Line($"{TopologyEmitter.FieldOf(layer.Property)}.IgnoreWhen = fix => {emitter.AllOf([filter])};");
    }

    private void EmitCall(RulePlan plan, string method, string end)
    {
        var rule = plan.Rule;
        var refinements = new RefinementEmitter(topology, plan);
        string facts = string.Join(
            ", ",
            FactsOfFilter(plan).Concat(refinements.Facts()).Append($"Step = {CodeWriter.Literal(plan.Placement.Account)}")
        );
        code.Line($"{TopologyEmitter.FieldOf(rule.Property)} = ({rule.Property.Type}){method}(");
        if (plan.IsExplained)
        {
            code.Line($"    new({CodeWriter.Literal(rule.Text)}) {{ {facts},");
            refinements.EmitTerms(code);
            code.Line("    },");
        }
        else
        {
            code.Line($"    new({CodeWriter.Literal(rule.Text)}) {{ {facts} }},");
        }
        code.Line(
            $"    new({string.Join(", ", Operands(rule))}) {{ {string.Join(", ", Settings(rule).Concat(refinements.Settings()))} }}{end}"
        );
    }

    private static IEnumerable<string> FactsOfFilter(RulePlan plan)
    {
        if (plan.Rule.Filter is null)
            yield break;

        yield return "HasFilter = true";
        if (plan.IsFused && !plan.FilterReadsPointFields)
            yield return "FilterIgnoresPointFields = true";
        if (plan.IsFused && !plan.RunsUserCode && !plan.Overlays.Any())
            yield return "FilterRunsOnAnyThread = true";
        if (plan.IsFused ? plan.FilterFollowsPoint : plan.ReadsGeometry)
            yield return "FilterReadsGeometry = true";
        if (plan.Overlays.Any())
            yield return "FilterAllocates = true";
        if (
            plan.Overlays.FirstOrDefault(overlay =>
                overlay is { First: GeometryRead, Second: GeometryRead } && overlay.First != overlay.Second
            ) is
            { } ofSides
        )
        {
            yield return "Overlay = "
                + $"{Api}OverlayOperation.{ofSides.Operation}"
                + (ofSides.First is GeometryRead { Side: Side.Target } ? ", OverlayIsReversed = true" : "");
        }
    }

    private static IEnumerable<string> Operands(RuleModel rule)
    {
        yield return TopologyEmitter.FieldOf(rule.Source.Property);
        if (rule.LayerCondition?.Check is { } check)
            yield return $"{Api}LayerCheck.{check}";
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
        {
            yield return $"{rule.Condition!.Counted}Count = "
                + $"{Api}Quantifier.{count.Kind}{(count.Kind == CountKind.No ? "" : $"({CodeWriter.Literal(count.Count)})")}";
        }

        foreach (
            var (side, form) in new[] { (Side.Source, rule.Condition?.SourceForm), (Side.Target, rule.Condition?.TargetForm) }.Where(each =>
                each.Item2 > 0
            )
        )
        {
            yield return $"{side}Form = "
                + $"{string.Join(" | ", form.ToString()!.Split(',').Select(flag => $"{Api}OperandForm.{flag.Trim()}"))}";
        }

        if (rule.Under is { } width)
            yield return $"Under = {Api}Distance.{Distance(width, rule)}";
        if (rule.LayerCondition?.UnderDegrees is { } angle)
            yield return $"UnderDegrees = {CodeWriter.Literal(angle)}";
        if (rule.Tolerance is { } tolerance)
            yield return $"Tolerance = {Api}Distance.{Distance(tolerance, rule)}";
        if (rule.Margin is { } margin)
            yield return $"Margin = {Api}Distance.{Distance(margin, rule)}";
        if (rule.Delays.For is { } enterDelay)
            yield return $"For = {Duration(enterDelay)}";
        if (rule.Delays.Linger is { } exitDelay)
            yield return $"Linger = {Duration(exitDelay)}";
        if (rule.Condition?.IsSwept == true)
            yield return "Swept = true";
        if (rule.Direction != CrossingDirection.Any)
            yield return $"Direction = {Api}CrossingDirection.{rule.Direction}";
        if (rule.Fixes.For is { } enterFixes)
            yield return $"ForFixes = {CodeWriter.Literal(enterFixes)}";
        if (rule.Fixes.Linger is { } exitFixes)
            yield return $"LingerFixes = {CodeWriter.Literal(exitFixes)}";
        if (rule.Accuracy is { } accuracy)
            yield return $"Accuracy = {Api}Distance.{Distance(accuracy, rule)}";
        if (rule.IsForbidden)
            yield return "IsForbidden = true";
        if (rule.In3D)
            yield return "In3D = true";
        if (rule.Boundary is { } boundary)
            yield return $"Boundary = {Api}BoundaryRule.{boundary}";
    }

    private static string Duration(long ticks) => $"global::System.TimeSpan.FromTicks({CodeWriter.Literal(ticks)})";

    private static string Distance(DistanceModel distance, RuleModel rule)
    {
        string unit = $"{Api}LengthUnit.{distance.Unit}";
        if (distance.Field is not { } read)
            return $"Of({CodeWriter.Literal(distance.Value)}, {unit})";
        string? fields = (read.Side == Side.Source ? rule.Source : rule.Target!).FieldsType;
        if (read.Field.Parameter is { } parameter)
        {
            return $"From{read.Side}<{fields ?? $"{Api}NoFields"}>(_ => (double?){TopologyEmitter.FieldOf(parameter.Property)}.Value, "
                + $"{unit})";
        }

        return $"From{read.Side}<{fields}>(fields => (double?)fields.{read.Field.Property}, {unit})";
    }
}
