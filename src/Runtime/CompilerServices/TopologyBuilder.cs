using System.ComponentModel;

namespace TopologyDsl.CompilerServices;

/// <summary>
/// Implemented by generated classes, and called from the engine's constructor so that users can write constructors of their own.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface ICompiledTopology
{
    /// <summary>The space that the topology declares.</summary>
    Space Space { get; }

    /// <summary>Makes the layers and rules.</summary>
    void Build(TopologyBuilder builder);
}

/// <summary>Adds compiled rules to an engine.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class TopologyBuilder
{
    private readonly TopologyEngine _engine;

    internal TopologyBuilder(TopologyEngine engine) => _engine = engine;

    /// <summary>Records what a filter threw, to be thrown again when the evaluation is over.</summary>
    /// <returns>False, since the pair does not match.</returns>
    public static bool FilterFailed(TopologyEngine engine, Exception fault)
    {
        engine.Faults.Add(fault);
        return false;
    }

    /// <summary>Adds a rule between points and areas.</summary>
    public Rule AddCellRule<TEvaluator>(CompiledRule compiled, RuleDefinition definition, TEvaluator evaluator)
        where TEvaluator : struct, IPointInAreaEvaluator => _engine.Add(definition, rule => rule.OverCells(evaluator), compiled);

    /// <summary>Adds a rule between any other two layers.</summary>
    public Rule AddBoxRule<TEvaluator>(CompiledRule compiled, RuleDefinition definition, TEvaluator evaluator)
        where TEvaluator : struct, IPairEvaluator => _engine.Add(definition, rule => rule.OverBoxes(evaluator), compiled);

    /// <summary>Adds a rule on one layer.</summary>
    public Rule AddFeatureRule<TEvaluator>(CompiledRule compiled, RuleDefinition definition, TEvaluator evaluator)
        where TEvaluator : struct, IFeatureEvaluator => _engine.Add(definition, rule => rule.OverFeatures(evaluator), compiled);
}
