namespace TopologyDsl.Cli;

/// <summary>A running engine for a rule file, with views of its layers and rules.</summary>
internal sealed class LoadedTopology : IDisposable
{
    public LoadedTopology(CompiledRules rules)
    {
        Engine = rules.Start();
        Layers = Engine.GetLayers().ToDictionary(layer => layer.Name, LayerView.Of);
        Rules = [.. Engine.GetRules().Select(rule => RuleView.Of(Engine, rule, Layers))];
    }

    public TopologyEngine Engine { get; }

    public Dictionary<string, LayerView> Layers { get; }

    public RuleView[] Rules { get; }

    public bool CanLoseFeatures => Layers.Values.Any(layer => layer.Layer.Options.Expire is not null || layer.IsDerived);

    public void Dispose() => Engine.Dispose();
}
