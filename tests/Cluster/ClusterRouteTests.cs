using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Storage;
using TopologyDsl.Hosting;
using TopologyDsl.Tests.Serving;
using static TopologyDsl.Tests.Serving.ServerClient;

namespace TopologyDsl.Tests.Cluster;

/// <summary>The routes over a cluster, and what only that has.</summary>
public sealed class ClusterRouteTests : RouteSuite
{
    private readonly FaultyStorage _storage = new();

    /// <summary>The first silo's. Later ones join it if this is set.</summary>
    private IPEndPoint? _primary;

    [Fact]
    public async Task Any_silo_serves_the_same_state_and_one_at_a_time_delivers()
    {
        await using var receiver = await Receiver.StartAsync();
        await using var first = await StartAsync(AddWebhook);
        _primary = first.App.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress.Endpoint;
        await using var second = await StartAsync(AddWebhook);

        await first.UpdateAsync(Zone("yard"));
        for (int visit = 0; visit < 20; visit++)
            await (visit % 2 == 0 ? first : second).UpdateAsync(Visits(from: visit, count: 1), key: $"{visit}");

        await UntilAsync(() => receiver.Bodies.Count >= 20, "the events");
        Assert.True((await second.UpdateAsync(Visits(from: 0, count: 1), key: "0")).GetProperty("repeated").GetBoolean());
        Assert.Equal(await first.BriefsAsync(), await second.BriefsAsync());
        Assert.Equal(await first.BriefsAsync(), receiver.Events.Select(Brief));
        Assert.Equal(20, receiver.Attempts);
        Assert.Contains("leaflet", await second.TextAsync("GET", "/"));

        void AddWebhook(ServerOptions options) => options.Webhooks.Add(new(receiver.Url, Receiver.Secret));
    }

    [SkippableFact]
    public async Task Another_silo_takes_over_the_webhook_and_the_broker_from_one_that_leaves()
    {
        string settings = Path.GetTempFileName();
        using var broker = new Broker(settings);
        File.Delete(settings);
        await using var receiver = await Receiver.StartAsync();
        await using var first = await StartAsync();
        _primary = first.App.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress.Endpoint;
        await using (var leaving = await StartAsync(Connect))
        {
            await UntilAsync(() => leaving.Log.Contains("Connected to the broker"), "the connection");
            broker.Publish("topo/updates", Zone("yard") + Visits(from: 0, count: 3));
            await UntilAsync(() => receiver.Bodies.Count == 3, "the first events");
        }

        broker.Publish("topo/updates", Visits(from: 3, count: 3));
        await using var next = await StartAsync(Connect);

        await UntilAsync(() => receiver.Bodies.Count >= 6, "the rest");
        Assert.Equal([1, 2, 3, 4, 5, 6], receiver.Events.Select(each => each.GetProperty("sequence").GetInt32()));

        void Connect(ServerOptions options)
        {
            options.Webhooks.Add(new(receiver.Url, Receiver.Secret));
            options.Mqtt = new($"mqtt://127.0.0.1:{broker.Port}");
        }
    }

    [Fact]
    public async Task Shards_spread_evenly_and_take_up_a_new_silo()
    {
        await using var first = await StartAsync();
        var client = first.App.Services.GetRequiredService<TopologyClient<Yards>>();
        var management = first.App.Services.GetRequiredService<IGrainFactory>().GetGrain<IManagementGrain>(0);
        await first.UpdateAsync(Zone("yard"));
        await client.ReshardAsync(6);
        _primary = first.App.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress.Endpoint;
        int visits = 0;

        await using var second = await StartAsync();
        await UntilAsync(async () => await SpreadAsync() is [3, 3], "two silos to share the shards");
        await using var third = await StartAsync();
        await UntilAsync(async () => await SpreadAsync() is [2, 2, 2], "three silos to share the shards");

        Assert.Equal(visits, (await third.EventsAsync()).Length);

        async Task<int[]> SpreadAsync()
        {
            await first.UpdateAsync(Visits(from: visits++, count: 1));
            var engines = await management.GetDetailedGrainStatistics();
            var shards = engines.Where(each =>
                each.GrainId.Type == GrainType.Create("topologydsl.shard") && each.GrainId.GetIntegerKey(out _) >= 0
            );
            return [.. shards.CountBy(each => each.SiloAddress).Select(silo => silo.Value)];
        }
    }

    protected override void AddServer(WebApplicationBuilder builder, Action<ServerOptions> configure)
    {
        builder.UseOrleans(silo =>
        {
            TestSilo.UseFreePorts(silo, _primary).Services.AddKeyedSingleton<IGrainStorage>("Default", _storage);
            silo.AddTopology((Yards world) => world.Devices, new() { Shards = 3, BatchesPerSnapshot = 10 });
        });
        builder.Services.AddTopologyServerOver<TopologyClient<Yards>>(configure);
    }
}
