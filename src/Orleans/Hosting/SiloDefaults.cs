using Microsoft.Extensions.DependencyInjection;
using Orleans.Providers;
using Orleans.Storage;

namespace TopologyDsl.Orleans;

/// <summary>Makes a silo with no configuration run alone, and stops one from starting if its state would not be safe.</summary>
internal static class SiloDefaults
{
    private const string InMemory = "TopologyDsl.Memory";

    public static void Apply(ISiloBuilder silo, HostedTopology topology)
    {
        if (CountClusterings(silo.Services) == 0)
        {
            silo.UseLocalhostClustering().AddMemoryGrainStorage(InMemory);
            int own = CountClusterings(silo.Services);
            AddCheck(silo, _ =>
            {
                if (CountClusterings(silo.Services) != own)
                    throw new TopologyClusterException("Clustering was set up after AddTopology, which found none. Call AddTopology last.");
            });
        }

        AddCheck(silo, services => StorageFor(topology, services));
    }

    public static IGrainStorage StorageFor(HostedTopology topology, IServiceProvider services)
    {
        if (topology.Options.StorageName is { } name)
        {
            return services.GetKeyedService<IGrainStorage>(name)
                ?? throw new TopologyClusterException(
                    $"{topology.Name} asks for the grain storage '{name}', but the silo has none of that name."
                );
        }

        return services.GetKeyedService<IGrainStorage>(ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME)
            ?? services.GetKeyedService<IGrainStorage>(InMemory)
            ?? throw new TopologyClusterException(
                $"{topology.Name} needs grain storage that all the silos share. Add one, as with AddRedisGrainStorageAsDefault."
            );
    }

    private static int CountClusterings(IServiceCollection services) =>
        services.Count(service => service.ServiceType == typeof(IMembershipTable));

    private static void AddCheck(ISiloBuilder silo, Action<IServiceProvider> check) =>
        silo.Services.AddTransient<IConfigurationValidator>(services => new StartUpCheck(() => check(services)));

    private sealed class StartUpCheck(Action check) : IConfigurationValidator
    {
        public void ValidateConfiguration() => check();
    }
}
