using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Storage;
using StackExchange.Redis;
using StormWatch;
using TopologyDsl.Orleans;

namespace Cluster;

/// <summary>The Orleans set-up of a silo and of a client, with Redis for membership and storage.</summary>
internal static class Hosts
{
    public static IHost CreateSilo(string redis, out int port)
    {
        int[] ports = FindFreePorts(2);
        port = ports[0];
        var builder = CreateBuilder(LogLevel.Warning);
        builder.UseOrleans(silo =>
        {
            silo.ConfigureEndpoints(IPAddress.Loopback, siloPort: ports[0], gatewayPort: ports[1]);
            silo.UseRedisClustering(redis);
            silo.AddRedisGrainStorageAsDefault(options =>
                options.Configure<Orleans.Serialization.Serializer>(
                    (storage, serializer) =>
                    {
                        storage.ConfigurationOptions = ConfigurationOptions.Parse(redis);
                        storage.DeleteStateOnClear = true;
                        storage.GrainStorageSerializer = new OrleansGrainStorageSerializer(serializer);
                    }
                )
            );

            // Sooner than by default, so that the demonstration does not wait long for a killed silo.
            silo.Configure<ClusterMembershipOptions>(membership => membership.ProbeTimeout = TimeSpan.FromSeconds(2));
            silo.Configure<SiloMessagingOptions>(messaging => messaging.ResponseTimeout = TimeSpan.FromSeconds(10));

            silo.AddTopology((Hurricanes world) => world.Storms, new() { Shards = 6 });
            silo.AddTopology((Fleet world) => world.Trucks);
        });
        return builder.Build();
    }

    public static IHost CreateClient(string redis)
    {
        // A lost silo makes Orleans warn of every message that it drops, and the topology's client sends those again.
        var builder = CreateBuilder(LogLevel.Critical);
        builder.UseOrleansClient(client =>
            client
                .UseRedisClustering(redis)
                .Configure<ClientMessagingOptions>(messaging => messaging.ResponseTimeout = TimeSpan.FromSeconds(10))
                .AddTopologyClient<Hurricanes>()
                .AddTopologyClient<Fleet>()
        );
        return builder.Build();
    }

    private static HostApplicationBuilder CreateBuilder(LogLevel level)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Logging.SetMinimumLevel(level).AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        return builder;
    }

    private static int[] FindFreePorts(int count)
    {
        var listeners = Enumerable.Range(0, count).Select(_ => new TcpListener(IPAddress.Loopback, 0)).ToList();
        listeners.ForEach(listener => listener.Start());
        int[] ports = [.. listeners.Select(listener => ((IPEndPoint)listener.LocalEndpoint).Port)];
        listeners.ForEach(listener => listener.Dispose());
        return ports;
    }
}
