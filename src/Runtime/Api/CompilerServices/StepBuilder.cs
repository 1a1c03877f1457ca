using System.ComponentModel;
using TopologyDsl.Matching;

namespace TopologyDsl.CompilerServices;

/// <summary>Adds up to 64 rules to a compiled step, which numbers them from zero.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class StepBuilder
{
    private readonly TopologyEngine _engine;
    private readonly Step _step;

    internal StepBuilder(TopologyEngine engine, Step step)
    {
        _engine = engine;
        _step = step;
    }

    /// <summary>Adds a rule whose state is its <see cref="Pairs"/>.</summary>
    public Rule AddRule(CompiledRule compiled, RuleDefinition definition) =>
        _engine.Add(definition, compiled, rule => Matchers.InStep(rule, _step, hasTimers: false));

    /// <summary>Adds a rule whose state is its <see cref="Pairs"/> and its <see cref="Timers"/>.</summary>
    public Rule AddTimedRule(CompiledRule compiled, RuleDefinition definition) =>
        _engine.Add(definition, compiled, rule => Matchers.InStep(rule, _step, hasTimers: true));
}
