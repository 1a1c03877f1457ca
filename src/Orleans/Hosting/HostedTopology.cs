using Microsoft.Extensions.DependencyInjection;

namespace TopologyDsl.Orleans;

/// <summary>A topology as a silo knows it. Its grains are keyed by its name, a slash and the name of an instance.</summary>
internal sealed class HostedTopology
{
    private readonly Func<TopologyEngine> _create;

    /// <summary>The number of each layer that takes edits, and -1 for each parameter.</summary>
    private readonly Dictionary<string, int> _numbers = [];

    private HostedTopology(TopologyEngine model, Layer partitioned, Func<TopologyEngine> create, TopologyOptions options)
    {
        var roles = new RuleRoles(partitioned);
        _create = create;
        Options = options;
        Schema = Schema.Of(model);
        SchemaBytes = SchemaCoding.Write(Schema);
        Partitioned = Schema.GetLayer(partitioned.Name);
        Rules = model.GetRules().Index().ToDictionary(each => each.Item.Name, each => (each.Index, roles.RoleOf(each.Item.Planned)));
        WhyOneShard = roles.FindUnsplittable(model) is [_, ..] reasons ? string.Join(' ', reasons) : null;
        HasSums = Rules.Values.Any(rule => rule.Role == RuleRole.Summed);
        foreach (var layer in Schema.Layers.Where(layer => !layer.IsDerived))
            _numbers[Declarations.Of(layer, Schema.Space)] = layer.Number;
        foreach (var parameter in Schema.Parameters)
            _numbers[Declarations.OfParameter(parameter)] = -1;
    }

    public string Name => Schema.Name;

    public TopologyOptions Options { get; }

    public Schema Schema { get; }

    public byte[] SchemaBytes { get; }

    public LayerSchema Partitioned { get; }

    /// <summary>By name: each rule's place among those declared, and where it is decided.</summary>
    public Dictionary<string, (int Place, RuleRole Role)> Rules { get; }

    /// <summary>Whether the hub must wait for the shards' counts.</summary>
    public bool HasSums { get; }

    /// <summary>Null if the partitioned layer can be split, and otherwise the rules that need it whole.</summary>
    public string? WhyOneShard { get; }

    /// <summary>Those of a new instance.</summary>
    public int FirstShards => WhyOneShard is null ? Options.Shards : 1;

    public static HostedTopology Of<TTopology>(Func<TTopology, Layer> pick, TopologyOptions options)
        where TTopology : TopologyEngine, new()
    {
        options.Check();
        using var model = new TTopology();
        string name = typeof(TTopology).Name;
        var partitioned = pick(model);
        if (partitioned?.Engine != model || partitioned.Role != LayerRole.Given)
            throw new TopologyClusterException($"The partitioned layer must be one of those of {name}, and not a derived one.");
        if (new RuleRoles(partitioned).FindRefusals(model) is [_, ..] refusals)
        {
            throw new TopologyClusterException(
                $"{name} cannot be partitioned by '{partitioned.Name}', since each shard sees only some of that layer. "
                    + $"{string.Join(' ', refusals)} Run such rules in a single engine."
            );
        }

        foreach (var layer in model.GetLayers())
            DemandFieldMap(layer);
        return new(model, partitioned, () => new TTopology(), options);
    }

    public static HostedTopology Find(string key, IServiceProvider services)
    {
        string name = key.Split('/')[0];
        return services.GetKeyedService<HostedTopology>(name)
            ?? throw new TopologyClusterException($"A silo does not host {name}. Call AddTopology<{name}> on every silo.");
    }

    public static void DemandFieldMap(Layer layer)
    {
        if (!layer.CanSaveFields)
        {
            throw new TopologyClusterException(
                $"The fields of layer '{layer.Name}', a {layer.FieldsType.Name}, cannot be sent or stored without help. "
                    + "Set the layer's FieldMap in the topology's constructor."
            );
        }
    }

    /// <summary>A shard runs a rule of the hub's only if one of its own asks who is in that.</summary>
    public TopologyEngine Create(int shard)
    {
        var engine = _create();
        foreach (var rule in engine.GetRules().Reverse())
        {
            if (shard != Layout.Hub && Rules[rule.Name].Role == RuleRole.Common && rule.Planned.Readers.Length == 0)
                engine.RemoveRule(rule.Id);
        }
        return engine;
    }

    /// <summary>Whether an engine's transitions and matches of a rule are those that count.</summary>
    public bool Decides(int shard, string rule) =>
        Rules.TryGetValue(rule, out var known) && known.Role == RuleRole.Sharded == (shard != Layout.Hub);

    /// <summary>The engine that decides a match; null if that takes an id which is not given.</summary>
    public int? DeciderOf(string name, object? source, object? target, int shards)
    {
        if (!Decides(shard: 0, name))
            return Layout.Hub;

        if (shards == 1)
            return 0;

        object? key = Schema.Rules[Rules[name].Place].Source.Name == Partitioned.Name ? source : target;
        return key is null ? null : Partitioning.ShardOf(Partitioning.Hash(key), shards);
    }

    /// <summary>A batch is checked before it is played, so that none is stored that an engine could not read.</summary>
    /// <returns>Null, or how the client's declarations differ from these.</returns>
    public string? NumberLayers(string[] sent, out int[] numbers)
    {
        numbers = new int[sent.Length];
        for (int i = 0; i < sent.Length; i++)
        {
            if (_numbers.TryGetValue(sent[i], out numbers[i]))
                continue;

            string name = Declarations.NameIn(sent[i]);
            string? own = _numbers.Keys.FirstOrDefault(each => Declarations.NameIn(each) == name);
            return $"The client has `{sent[i]}`, but the silo has {(own is null ? "none of that name" : $"`{own}`")}. "
                + "Build both from the same rules.";
        }
        return null;
    }

    public void CheckStored(Layout layout)
    {
        var (storedLayer, shards) = layout;
        if (shards > 1 && WhyOneShard is not null)
        {
            throw new TopologyClusterException(
                $"The stored state has {shards} shards, but these rules of {Name} need one. {WhyOneShard} "
                    + "Call ReshardAsync(1) under the earlier rules first."
            );
        }

        if (storedLayer != Partitioned.Name)
        {
            throw new TopologyClusterException(
                $"The stored state is partitioned by '{storedLayer}', but this silo hosts {Name} by '{Partitioned.Name}'. "
                    + "Restore that setting, or use a new instance."
            );
        }
    }
}
