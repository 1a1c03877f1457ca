using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Storage;

namespace TopologyDsl.Tests.Cluster;

/// <summary>
/// A real silo in this process, alone on free loopback ports. It stores nothing when it stops, so that is as good as a crash.
/// </summary>
internal sealed class TestSilo : IAsyncDisposable, ILoggerProvider, ILogger
{
    private IHost _host = null!;

    public ConcurrentQueue<string> Warnings { get; } = new();

    public IServiceProvider Services => _host.Services;

    public IGrainFactory Grains => _host.Services.GetRequiredService<IGrainFactory>();

    public static Task<TestSilo> StartAsync<TTopology>(
        FaultyStorage storage,
        Func<TTopology, Layer> partitioned,
        TopologyOptions? options = null
    )
        where TTopology : TopologyEngine, new() =>
        StartAsync(silo =>
        {
            UseFreePorts(silo).Services.AddKeyedSingleton<IGrainStorage>("Default", storage);
            silo.AddTopology(partitioned, options ?? new() { Shards = 3 });
        });

    public static async Task<TestSilo> StartAsync(Action<ISiloBuilder> configure)
    {
        var (silo, builder) = (new TestSilo(), Host.CreateEmptyApplicationBuilder(null));
        builder
            .Logging.AddProvider(silo)
            .AddFilter((category, level) => level >= LogLevel.Warning && category!.StartsWith("TopologyDsl", StringComparison.Ordinal));
        silo._host = builder.UseOrleans(configure).Build();
        await silo._host.StartAsync();
        return silo;
    }

    public static ISiloBuilder UseFreePorts(ISiloBuilder silo, IPEndPoint? primary = null)
    {
        using TcpListener first = new(IPAddress.Loopback, 0),
            second = new(IPAddress.Loopback, 0);
        first.Start();
        second.Start();
        return silo.UseLocalhostClustering(((IPEndPoint)first.LocalEndpoint).Port, ((IPEndPoint)second.LocalEndpoint).Port, primary);
    }

    public TopologyClient<TTopology> Client<TTopology>()
        where TTopology : TopologyEngine, new() => _host.Services.GetRequiredService<TopologyClient<TTopology>>();

    public async ValueTask DisposeAsync()
    {
        await _host.StopAsync();
        _host.Dispose();
    }

    void IDisposable.Dispose() => Warnings.Clear();

    ILogger ILoggerProvider.CreateLogger(string categoryName) => this;

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    void ILogger.Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    ) => Warnings.Enqueue($"{formatter(state, exception)} {exception?.InnerException?.Message}");
}
