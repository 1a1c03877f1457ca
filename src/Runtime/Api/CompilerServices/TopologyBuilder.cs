using System.ComponentModel;
using TopologyDsl.Matching;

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
        engine.Evaluator.Context.Faults.Add(fault);
        return false;
    }

    /// <summary>Begins the step of a layer of points. Its rules are then added through the result.</summary>
    public StepBuilder AddStep<TStep, TState>(Layer points, TStep step)
        where TStep : struct, IStep<TState>
        where TState : struct => new(_engine, new Step<TStep, TState>(_engine.Evaluator.Context, points.Indexes, step));

    /// <summary>Adds a rule between points and areas that is in no step.</summary>
    public Rule AddCellRule<TEvaluator>(CompiledRule compiled, RuleDefinition definition, TEvaluator evaluator)
        where TEvaluator : struct, IPointInAreaEvaluator => _engine.Add(definition, compiled, rule => Matchers.OverCells(rule, evaluator));

    /// <summary>Adds a rule between any other two layers.</summary>
    public Rule AddBoxRule<TEvaluator>(CompiledRule compiled, RuleDefinition definition, TEvaluator evaluator)
        where TEvaluator : struct, IPairEvaluator => _engine.Add(definition, compiled, rule => Matchers.OverBoxes(rule, evaluator));

    /// <summary>Adds a rule on one layer.</summary>
    public Rule AddFeatureRule<TEvaluator>(CompiledRule compiled, RuleDefinition definition, TEvaluator evaluator)
        where TEvaluator : struct, IFeatureEvaluator => _engine.Add(definition, compiled, rule => Matchers.OverFeatures(rule, evaluator));
}
