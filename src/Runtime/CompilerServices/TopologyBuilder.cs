using System.ComponentModel;

namespace TopologyDsl.CompilerServices;

/// <summary>Implemented by generated classes, and called from the engine's constructor so that users can write constructors of their own.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface ICompiledTopology
{
    /// <summary>The space that the topology declares.</summary>
    Space Space { get; }

    /// <summary>Makes the layers and rules.</summary>
    void Build(TopologyBuilder builder);
}

/// <summary>Adds compiled rules to an engine. In each call, the text is the rule as it was written.</summary>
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

    /// <summary>Adds a rule between points and areas. If its filter reads geometry, every move tests the point again.</summary>
    public Rule AddCellRule<TEvaluator>(string text, RuleDefinition definition, TEvaluator evaluator, bool readsGeometry)
        where TEvaluator : struct, IPointInAreaEvaluator => _engine.Add(definition, rule => rule.OverCells(evaluator, readsGeometry), text);

    /// <summary>Adds a rule between any other two layers.</summary>
    public Rule AddBoxRule<TEvaluator>(string text, RuleDefinition definition, TEvaluator evaluator)
        where TEvaluator : struct, IPairEvaluator => _engine.Add(definition, rule => rule.OverBoxes(evaluator), text);

    /// <summary>Adds a rule on one layer.</summary>
    public Rule AddFeatureRule<TEvaluator>(string text, RuleDefinition definition, TEvaluator evaluator, bool readsGeometry)
        where TEvaluator : struct, IFeatureEvaluator => _engine.Add(definition, rule => rule.OverFeatures(evaluator, readsGeometry), text);
}
