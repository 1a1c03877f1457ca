using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Orleans.Serialization;

namespace TopologyDsl.Orleans;

/// <summary>Registers topologies with Orleans.</summary>
public static class TopologyHosting
{
    /// <summary>
    /// Hosts a topology on the silo, and adds its <see cref="TopologyClient{TTopology}"/> to the services. Call it after setting
    /// up clustering. If there is none, the silo runs alone on loopback, and keeps its state in memory unless it has storage.
    /// </summary>
    /// <param name="silo">The silo.</param>
    /// <param name="partitioned">Picks the moving layer, which is shared out by key. Every shard has all of the other layers.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <exception cref="TopologyClusterException">Shards would get a rule wrong, or a layer's fields cannot be stored.</exception>
    public static ISiloBuilder AddTopology<TTopology>(
        this ISiloBuilder silo,
        Func<TTopology, Layer> partitioned,
        TopologyOptions? options = null
    )
        where TTopology : TopologyEngine, new()
    {
        ArgumentNullException.ThrowIfNull(silo);
        ArgumentNullException.ThrowIfNull(partitioned);
        var topology = HostedTopology.Of(partitioned, options ?? new());
        if (silo.Services.Any(service => service.ServiceType == typeof(HostedTopology) && topology.Name.Equals(service.ServiceKey)))
            throw new TopologyClusterException($"The silo already hosts a topology named {topology.Name}. Rename one of the classes.");

        silo.Services.AddKeyedSingleton(topology.Name, topology);
        silo.Services.AddPlacementDirector<EvenPlacement, EvenPlacementDirector>();
        SiloDefaults.Apply(silo, topology);
        AddClient<TTopology>(silo.Services);
        return silo;
    }

    /// <summary>Adds a <see cref="TopologyClient{TTopology}"/> to the services of a process that is not a silo.</summary>
    public static IClientBuilder AddTopologyClient<TTopology>(this IClientBuilder client)
        where TTopology : TopologyEngine, new()
    {
        ArgumentNullException.ThrowIfNull(client);
        AddClient<TTopology>(client.Services);
        return client;
    }

    private static void AddClient<TTopology>(IServiceCollection services)
        where TTopology : TopologyEngine, new()
    {
        services.AddSerializer(serializer => serializer.AddAssembly(typeof(TopologyHosting).Assembly));
        services.TryAddSingleton(provider => new TopologyClient<TTopology>(provider.GetRequiredService<IGrainFactory>()));
    }
}
