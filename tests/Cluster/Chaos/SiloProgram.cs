using System.Globalization;
using System.Net;
using Cluster;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;

namespace TopologyDsl.Tests.Cluster;

/// <summary>
/// This assembly as a silo. Others know it by one pair of ports, and it listens on another, so that proxies can stand between.
/// </summary>
internal static class SiloProgram
{
    public static readonly TimeSpan ResponseTimeout = TimeSpan.FromSeconds(4);

    /// <param name="args">The ports of Redis, of the silo and its gateway as they are known, and of the two as they listen.</param>
    public static async Task Main(string[] args)
    {
        int[] ports = Array.ConvertAll(args, port => int.Parse(port, CultureInfo.InvariantCulture));
        string redis = RedisAt(ports[0]);
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Logging.AddSimpleConsole(console => console.SingleLine = true).SetMinimumLevel(LogLevel.Warning);
        builder.UseOrleans(silo =>
        {
            silo.UseRedisClustering(redis).StoreInRedis(redis);
            silo.Configure<EndpointOptions>(endpoints =>
            {
                endpoints.AdvertisedIPAddress = IPAddress.Loopback;
                endpoints.SiloPort = ports[1];
                endpoints.GatewayPort = ports[2];
                endpoints.SiloListeningEndpoint = new(IPAddress.Loopback, ports[3]);
                endpoints.GatewayListeningEndpoint = new(IPAddress.Loopback, ports[4]);
            });
            silo.Configure<ClusterMembershipOptions>(membership =>
            {
                membership.ProbeTimeout = TimeSpan.FromSeconds(1);
                membership.NumVotesForDeathDeclaration = 1;
                membership.TableRefreshTimeout = TimeSpan.FromSeconds(2);
            });
            silo.Configure<SiloMessagingOptions>(messaging => messaging.ResponseTimeout = ResponseTimeout);
            silo.AddTopology((Convoy world) => world.Trucks, new() { Shards = 4, BatchesPerSnapshot = 25 });
        });

        using var host = builder.Build();
        await host.StartAsync();
        Console.WriteLine("Ready");

        // Its input ends with the test, however that ends.
        await Console.In.ReadToEndAsync();
        Environment.Exit(0);
    }

    public static string RedisAt(int port) => $"127.0.0.1:{port},abortConnect=false,connectTimeout=1000,asyncTimeout=3000";
}
