using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using StormWatch;
using TopologyDsl.Hosting;
using TopologyDsl.Orleans;

namespace Cluster;

/// <summary>What a silo does. Only a measurement keeps the sequencer and the shards apart, to see what each costs.</summary>
internal enum SiloRole
{
    All,
    Http,
    Sequencer,
    Shards,
}

/// <summary>The Orleans set-up of a silo and of a client, with Redis for membership.</summary>
internal static class Hosts
{
    /// <summary>The storage is Redis too, unless CLUSTER_POSTGRES holds a connection string.</summary>
    public static WebApplication CreateSilo(string redis, SiloRole role, out int port)
    {
        int[] ports = FindFreePorts(2);
        port = ports[0];
        var builder = CreateWebBuilder();
        builder.UseOrleans(silo =>
        {
            silo.ConfigureEndpoints(IPAddress.Loopback, siloPort: ports[0], gatewayPort: role == SiloRole.Sequencer ? 0 : ports[1]);
            silo.UseRedisClustering(redis);
            if (Environment.GetEnvironmentVariable("CLUSTER_POSTGRES") is { } postgres)
                silo.StoreInPostgres(postgres);
            else
                silo.StoreInRedis(redis);

            // Sooner than by default, so that the demonstration does not wait long for a killed silo.
            silo.Configure<ClusterMembershipOptions>(membership => membership.ProbeTimeout = TimeSpan.FromSeconds(2));
            silo.Configure<SiloMessagingOptions>(messaging => messaging.ResponseTimeout = TimeSpan.FromSeconds(10));
            silo.Configure<GrainTypeOptions>(grains => grains.Classes.RemoveWhere(type => IsLeftOut(type, role)));

            silo.AddTopology((Hurricanes world) => world.Storms, new() { Shards = 6 });
            silo.AddTopology((Fleet world) => world.Trucks);
            silo.AddTopology((Transit world) => world.Buses, new() { Shards = 4 });
        });
        if (role != SiloRole.Http)
            return builder.Build();

        builder.Services.AddTopologyServerOver<TopologyClient<Transit>>(options => options.Clock = ServerClock.Feed);
        var app = builder.Build();
        app.MapTopology();
        return app;
    }

    /// <summary>The same routes over one engine.</summary>
    public static WebApplication CreateSingleServer(string data)
    {
        var builder = CreateWebBuilder();
        builder.Services.AddTopologyServer<Transit>(options =>
        {
            options.Clock = ServerClock.Feed;
            options.Data = data;
        });
        var app = builder.Build();
        app.MapTopology();
        return app;
    }

    public static IHost CreateClient(string redis)
    {
        // A lost silo makes Orleans warn of every message that it drops, and the topology's client sends those again.
        var builder = Host.CreateEmptyApplicationBuilder(null);
        LogFrom(LogLevel.Critical, builder.Logging);
        builder.UseOrleansClient(client =>
            client
                .UseRedisClustering(redis)
                .Configure<ClientMessagingOptions>(messaging => messaging.ResponseTimeout = TimeSpan.FromSeconds(10))
                .AddTopologyClient<Hurricanes>()
                .AddTopologyClient<Fleet>()
                .AddTopologyClient<Transit>()
        );
        return builder.Build();
    }

    private static bool IsLeftOut(Type grain, SiloRole role) =>
        (role, grain.Name) is (SiloRole.Sequencer, "ShardGrain") or (SiloRole.Shards, "SequencerGrain");

    private static WebApplicationBuilder CreateWebBuilder()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRouting();
        LogFrom(LogLevel.Warning, builder.Logging);
        return builder;
    }

    private static void LogFrom(LogLevel level, ILoggingBuilder logging) =>
        logging.SetMinimumLevel(level).AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);

    private static int[] FindFreePorts(int count)
    {
        var listeners = Enumerable.Range(0, count).Select(_ => new TcpListener(IPAddress.Loopback, 0)).ToList();
        listeners.ForEach(listener => listener.Start());
        int[] ports = [.. listeners.Select(listener => ((IPEndPoint)listener.LocalEndpoint).Port)];
        listeners.ForEach(listener => listener.Dispose());
        return ports;
    }
}
