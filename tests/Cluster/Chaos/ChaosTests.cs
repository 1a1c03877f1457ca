using System.Collections.Concurrent;
using System.Globalization;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Xunit.Abstractions;

namespace TopologyDsl.Tests.Cluster;

/// <summary>
/// Three silos on Redis suffer each kind of harm while batches flow. TOPOLOGYDSL_CHAOS_ROUNDS says how often, and TOPOLOGYDSL_CHAOS_SEED
/// picks the edits, the order and the victims.
/// </summary>
public sealed class ChaosTests(ITestOutputHelper output) : IDisposable
{
    private const int Silos = 3;
    private const int MostLinesKept = 200;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly List<SiloProcess> _silos = [];
    private readonly ConcurrentQueue<string> _log = [];
    private int _batches;

    private enum Harm
    {
        Kill,
        ShortPause,
        LongPause,
        RestartStorage,
        CutStorage,
        CutSilo,
        CutGateways,
    }

    public void Dispose()
    {
        _silos.ForEach(silo => silo.Dispose());
        output.WriteLine(string.Join('\n', _log.TakeLast(MostLinesKept)));
    }

    [SkippableFact]
    public async Task The_log_equals_one_engines_whatever_befalls_the_cluster()
    {
        Outside.Require(!OperatingSystem.IsWindows(), "It pauses processes with a signal.");
        int seed = Setting("TOPOLOGYDSL_CHAOS_SEED");
        var (random, history) = (new Random(seed), new ConvoyHistory(seed));
        using var redis = new RedisServer();
        await RefillAsync(redis);
        using var host = await ConnectAsync(redis);
        var client = new TopologyClient<Convoy>(host.Services.GetRequiredService<IGrainFactory>()) { Patience = Patience };

        using var harming = new CancellationTokenSource();
        var sending = Task.Run(() => SendAsync(history, client, harming.Token));
        List<ClusterTransition<object, object?>> heard = [];
        var listening = ListenAsync(client, heard, harming.Token);
        for (int round = 0; round < Setting("TOPOLOGYDSL_CHAOS_ROUNDS"); round++)
        {
            foreach (var harm in Enum.GetValues<Harm>().OrderBy(_ => random.Next()))
            {
                await FlowAsync(sending);
                var resharding = random.Next(3) > 0 ? client.ReshardAsync(1 + random.Next(8)) : Task.CompletedTask;
                await Task.Delay(random.Next(60));
                output.WriteLine($"{DateTime.UtcNow:T}: {harm} after batch {_batches}");
                await DoAsync(harm, _silos[random.Next(Silos)], redis);
                await Task.WhenAll(resharding, FlowAsync(sending));
                await RefillAsync(redis);
            }
        }

        await harming.CancelAsync();
        await sending;
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => listening);
        await history.CheckAsync(client);
        Assert.NotEmpty(heard);
        Assert.Equal(await client.ReadAsync(through: heard.Count).ToListAsync(), heard);
    }

    private static int Setting(string name) => int.Parse(Environment.GetEnvironmentVariable(name) ?? "1", CultureInfo.InvariantCulture);

    private static async Task<IHost> ConnectAsync(RedisServer redis)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleansClient(client =>
            client
                .UseRedisClustering(SiloProgram.RedisAt(redis.Port))
                .Configure<ClientMessagingOptions>(messaging => messaging.ResponseTimeout = SiloProgram.ResponseTimeout)
                .Configure<GatewayOptions>(gateways => gateways.GatewayListRefreshPeriod = TimeSpan.FromSeconds(2))
                .AddTopologyClient<Convoy>()
        );
        var host = builder.Build();
        await host.StartAsync();
        return host;
    }

    private static async Task ListenAsync(
        TopologyClient<Convoy> client,
        List<ClusterTransition<object, object?>> heard,
        CancellationToken cancellation
    )
    {
        await foreach (var transition in client.ReadAsync(cancellationToken: cancellation))
            heard.Add(transition);
    }

    private Task DoAsync(Harm harm, SiloProcess victim, RedisServer redis) =>
        harm switch
        {
            Harm.Kill => Task.Run(victim.Kill),
            Harm.ShortPause => victim.PauseAsync(TimeSpan.FromSeconds(1)),
            Harm.LongPause => victim.PauseAsync(TimeSpan.FromSeconds(8)),
            Harm.RestartStorage => Task.Run(redis.Restart),
            Harm.CutStorage => Task.WhenAll(_silos.Select(silo => silo.Proxies[0].CutAsync(TimeSpan.FromSeconds(0.3)))),
            Harm.CutSilo => victim.Proxies[1].CutAsync(TimeSpan.FromSeconds(0.5)),
            _ => Task.WhenAll(_silos.Select(silo => silo.Proxies[2].CutAsync(TimeSpan.FromSeconds(0.3)))),
        };

    /// <summary>Several batches are always under way.</summary>
    private async Task SendAsync(ConvoyHistory history, TopologyClient<Convoy> client, CancellationToken stop)
    {
        Queue<Task> underWay = [];
        while (!stop.IsCancellationRequested)
        {
            underWay.Enqueue(history.StepAsync(client));
            await Task.Delay(10, CancellationToken.None);
            if (underWay.Count < 4)
                continue;

            await underWay.Dequeue();
            Interlocked.Increment(ref _batches);
        }
        await Task.WhenAll(underWay);
    }

    /// <summary>Waits until some more batches have gone through.</summary>
    private async Task FlowAsync(Task sending)
    {
        for (int wanted = _batches + 15; Volatile.Read(ref _batches) < wanted; await Task.Delay(20))
        {
            if (sending.IsCompleted)
                await sending;
        }
    }

    private async Task RefillAsync(RedisServer redis)
    {
        _silos
            .FindAll(silo => silo.HasExited)
            .ForEach(silo =>
            {
                _silos.Remove(silo);
                silo.Dispose();
            });
        while (_silos.Count < Silos)
            _silos.Add(new(redis.Port, _log.Enqueue));
        await Task.WhenAll(_silos.Select(silo => silo.Started)).WaitAsync(Patience);
    }
}
