using static TopologyDsl.Generator.Model.RuntimeNames;

namespace TopologyDsl.Generator.Emit;

/// <summary>Writes the struct on which the runtime's loop is specialised for one rule.</summary>
internal sealed class EvaluatorEmitter(CodeWriter code, TopologyModel topology, RulePlan plan)
{
    private const string Inline =
        "[global::System.Runtime.CompilerServices.MethodImpl(global::System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]";

    private readonly RuleModel _rule = plan.Rule;
    private readonly FilterEmitter _filter = new(topology, plan.Rule);

    private string Slots => _rule.Target is null ? "int source" : "int source, int target";

    public void Emit(string name)
    {
        code.Comment($"{_rule.Name}: {_rule.Text}");
        foreach (var (label, value) in plan.Describe())
            code.Comment($"  {label + ":",-10} {value}");

        string contract =
            plan.Pair is null ? "IFeatureEvaluator"
            : plan.Pair.Probe == Probe.Cells ? "IPointInAreaEvaluator"
            : "IPairEvaluator";
        code.Open($"private readonly struct {name} : {Services}{contract}");
        EmitState(name);
        code.Gap();
        if (plan.Pair is null)
            EmitOneLayer();
        else if (plan.Pair.Probe == Probe.Cells)
            EmitPointInArea(plan.Pair);
        else
            EmitKernel(plan.Pair);

        bool isContract = plan.Pair is { Probe: not Probe.Cells };
        EmitFilter("Accepts", plan.CheapTests, isContract, guard: false);
        EmitFilter("Confirms", plan.CostlyTests, isContract, guard: plan.RunsUserCode);
        code.Close();
    }

    private void EmitState(string name)
    {
        string world = $"global::{topology.Class.FullName}";
        (string Field, LayerModel Layer)[] sides = _rule.Target is null
            ? [("_sources", _rule.Source)]
            : [("_sources", _rule.Source), ("_targets", _rule.Target)];
        if (plan.RunsUserCode)
            code.Line($"private readonly {world} _world;");
        foreach (var (field, layer) in sides)
            code.Line($"private readonly {Services}Columns<{layer.Key.TypeName()}, {layer.FieldsType ?? $"{Api}NoFields"}> {field};");

        code.Gap();
        code.Open($"public {name}({world} world)");
        if (plan.RunsUserCode)
            code.Line("_world = world;");
        foreach (var (field, layer) in sides)
            code.Line($"{field} = new(world.{TopologyEmitter.FieldOf(layer.Property)});");
        code.Close();
    }

    /// <summary>For gaps and nodes, this only chooses the features that take part.</summary>
    private void EmitOneLayer()
    {
        List<string> tests = [.. FilterCalls("source")];
        if (_rule.LayerCondition is { Check: { } check, FindsPlaces: false })
        {
            tests.Add(
                $"{Services}Geometric.Passes({_filter.Figure(Side.Source)}, {Api}LayerCheck.{check}, "
                    + $"{Api}BoundaryRule.{_rule.Boundary ?? default})"
            );
        }

        code.Line($"public bool Matches(int source) => {string.Join(" && ", tests.DefaultIfEmpty("true"))};");
    }

    private void EmitPointInArea(PairPlan pair)
    {
        var (area, point) = pair.Swapped ? (Side.Target, Side.Source) : (Side.Source, Side.Target);
        var tests = new List<string>();
        if (pair.MatchesInterior != pair.MatchesBoundary)
            tests.Add(pair.MatchesBoundary ? "onBoundary" : "!onBoundary");
        if (pair.Kernel == Kernel.PointInVolume)
        {
            tests.Add(
                $"{Services}Geometric.AtHeightOf({_filter.Figure(area)}, {_filter.Figure(point)}, strictly: "
                    + $"{CodeWriter.Literal(!pair.MatchesBoundary)})"
            );
        }

        tests.AddRange(FilterCalls("source, target"));
        code.Line(Inline);
        code.Line(
            $"public bool Matches(int {FilterEmitter.Slot(area)}, int {FilterEmitter.Slot(point)}, bool onBoundary) => {string.Join(" && ", tests.DefaultIfEmpty("true"))};"
        );
        code.Gap();
        code.Line(
            $"public bool PassesFilter(int source, int target) => {string.Join(" && ", FilterCalls("source, target").DefaultIfEmpty("true"))};"
        );
    }

    private void EmitKernel(PairPlan pair)
    {
        var (first, second) = pair.Swapped ? (Side.Target, Side.Source) : (Side.Source, Side.Target);
        var condition = _rule.Condition!;
        string argument = pair.Kernel is Kernel.Relates or Kernel.RelatesSnapped
            ? $"{Api}Relation.{condition.Relation}, {(condition.Pattern is null ? "null" : CodeWriter.Literal(condition.Pattern))}, {Api}BoundaryRule.{_rule.Boundary ?? default}, "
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
            $"    {(pair.Negated ? "!" : "")}{Services}Geometric.{pair.Kernel}({_filter.Figure(first)}, {_filter.Figure(second)}, {argument}{Api}Space.{topology.Space});"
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
        {
            code.Line($"{head} => true;");
        }
        else if (!guard)
        {
            code.Line($"{head} =>");
            EmitOnRuleLine($"    {_filter.AllOf(terms)};");
        }
        else
        {
            code.Open(head);
            code.Open("try");
            EmitOnRuleLine($"return {_filter.AllOf(terms)};");
            code.Close();
            code.Open("catch (global::System.Exception fault)");
            code.Line($"return {Services}TopologyBuilder.FilterFailed(_world, fault);");
            code.Close();
            code.Close();
        }
    }

    /// <summary>
    /// Makes debuggers and stack traces point into the rule file. A directive has no escapes, so an odd path goes without.
    /// </summary>
    private void EmitOnRuleLine(string line)
    {
        bool canMap =
            _rule.FilterLine is var (path, _) && path.Length > 0 && !path.Any(c => c is '"' or '\u2028' or '\u2029' || char.IsControl(c));
        if (canMap)
            code.Line($"#line {CodeWriter.Literal(_rule.FilterLine!.Value.Line)} \"{_rule.FilterLine.Value.Path}\"");
        code.Line(line);
        if (canMap)
            code.Line("#line default");
    }
}
