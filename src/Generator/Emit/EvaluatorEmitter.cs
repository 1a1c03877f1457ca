using static TopologyDsl.Generator.Model.RuntimeNames;

namespace TopologyDsl.Generator.Emit;

/// <summary>Writes the struct on which the runtime's loop is specialised for a rule that is in no step.</summary>
internal sealed class EvaluatorEmitter(CodeWriter code, TopologyModel topology, RulePlan plan)
{
    private readonly RuleModel _rule = plan.Rule;
    private readonly FilterEmitter _filter = new(topology, plan.Rule, FilterEmitter.BySlot(side => $"_{FilterEmitter.Slot(side)}s"));

    private string Slots => _rule.Target is null ? "int source" : "int source, int target";

    public void Emit(string name)
    {
        code.Plan(plan);
        string contract =
            plan.Pair is not null ? "IPairEvaluator"
            : plan.GapTests.Count > 0 ? "IGapEvaluator"
            : "IFeatureEvaluator";
        code.Open($"private readonly struct {name} : {Services}{contract}");
        EmitState(name);
        code.Gap();
        if (plan.Pair is null)
            EmitOneLayer();
        else
            EmitKernel(plan.Pair);

        bool isContract = plan.Pair is not null;
        EmitFilter("Accepts", plan.CheapTests, isContract, guard: false);
        EmitFilter("Confirms", plan.CostlyTests, isContract, guard: plan.RunsUserCode);
        if (plan.GapTests.Count > 0)
            EmitGapTests();
        code.Close();
    }

    private void EmitGapTests()
    {
        var onGap = new FilterEmitter(topology, _rule, (_, column) => column is "Key" or "Fields" ? $"_sources.{column}(source)" : "gap");
        code.Gap();
        code.Line($"public bool ReadsPolygon => {CodeWriter.Literal(plan.GapTestsReadPolygon)};");
        code.Gap();
        onGap.EmitMethod(code, $"public bool Keeps(in {Services}Figure gap, int source)", plan.GapTests, plan.RunsUserCode);
    }

    private void EmitState(string name)
    {
        string world = $"global::{topology.Class.FullName}";
        (string Field, LayerModel Layer)[] sides = _rule.Target is null
            ? [("_sources", _rule.Source)]
            : [("_sources", _rule.Source), ("_targets", _rule.Target)];
        if (plan.NeedsWorld)
            code.Line($"private readonly {world} _world;");
        foreach (var (field, layer) in sides)
            code.Line($"private readonly {ColumnsType(layer)} {field};");

        code.Gap();
        code.Open($"public {name}({world} world)");
        if (plan.NeedsWorld)
            code.Line("_world = world;");
        foreach (var (field, layer) in sides)
            code.Line($"{field} = new(world.{TopologyEmitter.FieldOf(layer.Property)});");
        code.Close();
    }

    /// <summary>For the checks that the runtime makes itself, this is only the filter.</summary>
    private void EmitOneLayer()
    {
        List<string> tests = [.. FilterCalls("source")];
        if (_rule.LayerCondition?.Check is { } check && check.IsInEvaluator())
        {
            tests.Add(
                $"{Services}Geometric.Passes({_filter.Figure(Side.Source)}, {Api}LayerCheck.{check}, "
                    + $"{Api}BoundaryRule.{_rule.Boundary ?? default})"
            );
        }

        code.Line($"public bool Matches(int source) => {string.Join(" && ", tests.DefaultIfEmpty("true"))};");
    }

    private void EmitKernel(PairPlan pair)
    {
        var (first, second) = pair.Swapped ? (Side.Target, Side.Source) : (Side.Source, Side.Target);
        var condition = _rule.Condition!;
        string argument = pair.Kernel is Kernel.Relates or Kernel.RelatesSnapped
            ? $"{Api}Relation.{condition.Relation}, {(condition.Pattern is null ? "null" : CodeWriter.Literal(condition.Pattern))}, "
                + $"{Api}BoundaryRule.{_rule.Boundary ?? default}, "
            : "";
        argument += (_rule.Distance ?? _rule.Tolerance) switch
        {
            { Field: not null } => "distance, ",
            { } fixedLength => $"{CodeWriter.Literal(Lengths.ToSpace(fixedLength.Value, fixedLength.Unit, topology.Space))}, ",
            _ => "",
        };
        code.Line(Inline);
        code.Line("public bool Test(int source, int target, double distance) =>");
        code.Line(
            $"    {(pair.Negated ? "!" : "")}{Services}Geometric.{pair.Kernel}({_filter.Figure(first)}, {_filter.Figure(second)}, "
                + $"{argument}{Api}Space.{topology.Space});"
        );
    }

    private IEnumerable<string> FilterCalls(string slots)
    {
        if (plan.CheapTests.Count > 0)
            yield return $"Accepts({slots})";
        if (plan.CostlyTests.Count > 0)
            yield return $"Confirms({slots})";
    }

    private void EmitFilter(string name, EquatableArray<Expression> terms, bool isContract, bool guard)
    {
        if (terms.Count == 0 && !isContract)
            return;

        code.Gap();
        string head = $"{(isContract ? "public" : "private")} bool {name}({Slots})";
        if (terms.Count == 0)
            code.Line($"{head} => true;");
        else
            _filter.EmitMethod(code, head, terms, guard);
    }
}
