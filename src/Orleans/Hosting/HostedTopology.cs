using Microsoft.Extensions.DependencyInjection;

namespace TopologyDsl.Orleans;

/// <summary>A topology as a silo knows it. Its grains are keyed by its name, a slash and the name of an instance.</summary>
internal sealed record HostedTopology(
    string Name,
    Func<TopologyEngine> Create,
    string PartitionedLayer,
    Dictionary<string, LayerSchema> Layers,
    TopologyOptions Options
)
{
    public Layout Layout => new(PartitionedLayer, Options.Shards);

    public static HostedTopology Of<TTopology>(Func<TTopology, Layer> pick, TopologyOptions options)
        where TTopology : TopologyEngine, new()
    {
        options.Check();
        using var model = new TTopology();
        var (name, partitioned) = (typeof(TTopology).Name, pick(model));
        if (partitioned?.Engine != model || partitioned.Role != LayerRole.Given)
            throw new TopologyClusterException($"The partitioned layer must be one of those of {name}, and not a derived one.");
        if (model.GetLayers().FirstOrDefault(layer => layer.Options.Tracking is not null) is { } tracked)
            throw new TopologyClusterException($"The layer '{tracked.Name}' of {name} is tracked, which needs a single engine.");
        if (Partitioning.FindRefusals(model, partitioned) is [_, ..] refusals)
        {
            throw new TopologyClusterException(
                $"{name} cannot be partitioned by '{partitioned.Name}', since each shard sees only some of that layer. "
                    + $"{string.Join(' ', refusals)} Run such rules in a single engine."
            );
        }

        var layers = model.GetLayers().Where(layer => layer.Role == LayerRole.Given).ToDictionary(layer => layer.Name, LayerSchema.Of);
        return new(name, () => new TTopology(), partitioned.Name, layers, options);
    }

    public static HostedTopology Find(string key, IServiceProvider services)
    {
        string name = key.Split('/')[0];
        return services.GetKeyedService<HostedTopology>(name)
            ?? throw new TopologyClusterException($"A silo does not host {name}. Call AddTopology<{name}> on every silo.");
    }

    /// <summary>A batch is checked before it is stored, so that none is stored that a shard could not apply.</summary>
    public void CheckBatch(PackedBatch batch)
    {
        CheckLayout(batch.Layout, "The batch was split");
        foreach (var sent in Bytes.Read(batch.Common, BatchHeader.Read).Layers)
        {
            if (Layers.GetValueOrDefault(sent.Name) is var own && sent.ToString() != own?.ToString())
            {
                throw new TopologyClusterException(
                    $"The client has the layer `{sent}`, but the silo has {(own is null ? "none of that name" : $"`{own}`")}. "
                        + "Build both from the same rules."
                );
            }
        }
    }

    public void CheckLayout(Layout other, string whatWasDone)
    {
        if (other != Layout)
        {
            throw new TopologyClusterException(
                $"{whatWasDone} {other}, but this silo hosts {Name} {Layout}. Restore that setting, or use a new instance."
            );
        }
    }
}
