using TopologyDsl.Hosting;

namespace TopologyDsl.Cli;

/// <summary>Makes what a server runs from a rule file, with the layers and parameters of the command line read under those rules.</summary>
internal sealed class ServedRules(Request request, Terminal terminal)
{
    /// <exception cref="UserException">The rules have errors, or a layer's file does not fit them.</exception>
    public RuleSet Load(RuleFile file)
    {
        var compiled = RuleCache.GetOrCompile(file);
        if (compiled.Assembly.Length == 0)
            throw new UserException(string.Join('\n', compiled.Diagnostics.Where(each => each.Severity == "error").Select(file.Show)));

        using var session = new Session(request, compiled, terminal);
        session.LoadLayers();
        var topology = session.Topology;
        if (topology.Layers.Values.Any(layer => layer.Layer.PendingFixes > 0))
            topology.Engine.Evaluate(new EvaluationOptions { ReleaseHeldFixes = true });

        var layers = request.Layers.Select(given => topology.Layers[given.Layer!].Untyped).Distinct();
        var parameters = topology.Engine.GetParameters().Where(parameter => request.Parameters.ContainsKey(parameter.Name));
        return new(compiled.Start)
        {
            Source = file.Text,
            Compile = text =>
                RuleCache.GetOrCompile(file with { Text = text }) is { Assembly.Length: > 0 } earlier ? earlier.Start() : null,
            Files = layers.ToDictionary(layer => layer.Layer.Name, layer => layer.LiveSlots().Select(layer.FeatureAt).ToList()),
            Settings = [.. parameters.Select(parameter => new Setting(parameter.Name, parameter.BoxedValue))],
        };
    }
}
