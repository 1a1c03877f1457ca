using static TopologyDsl.Generator.Model.RuntimeNames;

namespace TopologyDsl.Generator.Emit;

/// <summary>Writes the step of one layer of points, and the state that it keeps for each.</summary>
internal sealed class StepEmitter
{
    /// <summary>With more rules, inlining them all would overrun the JIT's budget, and it would leave the wrong calls in.</summary>
    private const int MostInlined = 12;

    private readonly CodeWriter _code;
    private readonly TopologyModel _topology;
    private readonly StepRuleEmitter[] _rules;

    /// <summary>The layers that the code reads, and the field for each.</summary>
    private readonly (LayerModel Layer, string Field)[] _columns;

    /// <param name="code">Where to write.</param>
    /// <param name="topology">The topology.</param>
    /// <param name="plans">The step's rules, in their order.</param>
    /// <param name="taken">The names of the class's members. The prefix keeps new ones clear of those that the user wrote.</param>
    public StepEmitter(CodeWriter code, TopologyModel topology, RulePlan[] plans, ISet<string> taken)
    {
        _code = code;
        _topology = topology;
        Plans = plans;
        Points = plans[0].Points;
        Name = CSharpNames.Claim(taken, $"TopoStepOf{Points.Property.Name.TrimStart('@')}");
        StateName = CSharpNames.Claim(taken, $"TopoStateOf{Points.Property.Name.TrimStart('@')}");
        Variable = $"step{Name.Substring("TopoStep".Length)}";

        HashSet<string> members = [Name, StateName, "_world", "Take", "PassesFilter", "PairsOf", "TimersOf"];
        var readers = plans.Where(StepRuleEmitter.ReadsColumns).Select(plan => plan.Rule).ToList();
        var read = topology.Layers.Where(layer =>
            readers.Exists(rule => rule.Source.Name == layer.Name || rule.Target?.Name == layer.Name)
        );
        _columns = [.. read.Select(layer => (layer, CSharpNames.Claim(members, FieldOf(layer))))];
        _rules = [.. plans.Select(plan => new StepRuleEmitter(code, topology, plan, ColumnsOf, members))];
    }

    public RulePlan[] Plans { get; }

    public LayerModel Points { get; }

    public string Name { get; }

    public string StateName { get; }

    /// <summary>The local through which its rules are added.</summary>
    public string Variable { get; }

    public void Emit()
    {
        EmitState();
        _code.Gap();
        _code.Comment(
            $"Takes one of {Points.Name} through its rules. A point comes here only if its hits have changed, or something that a"
        );
        _code.Comment("filter or a margin reads. A move inside its safe region, which all the rules share, never gets this far.");
        _code.Open($"private readonly struct {Name} : {Services}IStep<{StateName}>");
        EmitConstructor();
        EmitTake();
        foreach (var rule in _rules)
            rule.Emit(StateName, isInlined: _rules.Length <= MostInlined);
        EmitLookups();
        _code.Close();
    }

    private static string FieldOf(LayerModel layer)
    {
        string name = layer.Property.Name.TrimStart('@');
        return $"_{char.ToLowerInvariant(name[0])}{name.Substring(1)}";
    }

    private string ColumnsOf(LayerModel layer) => Array.Find(_columns, each => each.Layer.Name == layer.Name).Field;

    private void EmitState()
    {
        _code.Gap();
        _code.Comment($"What each of {Points.Name} remembers. Its rules lie side by side, so a fix finds them all in one place.");
        _code.Open($"private struct {StateName}");
        foreach (var rule in _rules)
        {
            _code.Line($"public {Services}Pairs {rule.PairsField};");
            if (rule.TimersField is { } timers)
                _code.Line($"public {Services}Timers {timers};");
        }
        _code.Close();
    }

    private void EmitConstructor()
    {
        string world = $"global::{_topology.Class.FullName}";
        bool needsWorld = Plans.Any(plan => plan.NeedsWorld);
        if (needsWorld)
            _code.Line($"private readonly {world} _world;");
        foreach (var (layer, field) in _columns)
            _code.Line($"private readonly {ColumnsType(layer)} {field};");

        _code.Gap();
        _code.Open($"public {Name}({world} world)");
        if (needsWorld)
            _code.Line("_world = world;");
        foreach (var (layer, field) in _columns)
            _code.Line($"{field} = new(world.{TopologyEmitter.FieldOf(layer.Property)});");
        _code.Close();
    }

    private void EmitTake()
    {
        _code.Gap();
        _code.Line(Inline);
        _code.Open($"public void Take(in {Services}Fix fix, ref {StateName} state)");
        for (int number = 0; number < _rules.Length; number++)
        {
            _code.Line($"if (fix.Concerns({CodeWriter.Literal(number)}))");
            _code.Line($"    {_rules[number].Method}(fix.Rule({CodeWriter.Literal(number)}), fix.Point, ref state);");
        }
        _code.Close();
    }

    private void EmitLookups()
    {
        EmitSwitch(
            "public bool PassesFilter(int rule, int source, int target)",
            [.. _rules.Select(rule => rule.IsFilterAskedLater ? rule.WholeFilter : null)],
            otherwise: "true"
        );
        EmitStateLookup("Pairs", [.. _rules.Select(rule => rule.PairsField)]);
        EmitStateLookup("Timers", [.. _rules.Select(rule => rule.TimersField)]);
    }

    private void EmitStateLookup(string type, string?[] fields)
    {
        int last = Array.FindLastIndex(fields, field => field is not null);
        if (last < 0)
            return;

        string?[] cases = [.. fields.Take(last).Select(field => field is null ? null : $"ref state.{field}")];
        EmitSwitch($"public ref {Services}{type} {type}Of(int rule, ref {StateName} state)", cases, $"ref state.{fields[last]}");
    }

    /// <param name="head">The method's.</param>
    /// <param name="cases">What it returns for each rule, or null.</param>
    /// <param name="otherwise">What it returns for the rest.</param>
    private void EmitSwitch(string head, string?[] cases, string otherwise)
    {
        _code.Gap();
        if (cases.All(value => value is null))
        {
            _code.Line($"{head} => {otherwise};");
            return;
        }

        _code.Open(head);
        _code.Open("switch (rule)");
        for (int number = 0; number < cases.Length; number++)
        {
            if (cases[number] is { } value)
                _code.Line($"case {CodeWriter.Literal(number)}: return {value};");
        }
        _code.Line($"default: return {otherwise};");
        _code.Close();
        _code.Close();
    }
}
