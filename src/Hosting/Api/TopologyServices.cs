using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Metrics;

namespace TopologyDsl.Hosting;

/// <summary>Adds a topology and its handlers to an application.</summary>
public static class TopologyServices
{
    private const string RequestLog = "Microsoft.AspNetCore.Hosting.Diagnostics";

    /// <summary>
    /// Adds a <see cref="TopologyServer"/> with its journal, timers, delivery, health check and metrics. It opens its data folder as the
    /// application starts, which throws <see cref="IOException"/> if that is damaged, in use, or would lose data under these rules.
    /// </summary>
    public static IServiceCollection AddTopologyServer<TTopology>(this IServiceCollection services, Action<ServerOptions>? configure = null)
        where TTopology : TopologyEngine, new()
    {
        var options = new ServerOptions();
        configure?.Invoke(options);
        return services.AddTopologyServer(options, (_, log) => new LocalBackend(options, new(() => new TTopology()), log));
    }

    /// <summary>
    /// Adds a <see cref="TopologyServer"/> whose rules run on a cluster. Any number of silos and clients may each have one. The state is
    /// the cluster's, so the options about the data folder, snapshots and what is kept do not count.
    /// </summary>
    /// <typeparam name="TClient">The topology's <c>TopologyClient</c>, which must be among the services.</typeparam>
    public static IServiceCollection AddTopologyServerOver<TClient>(
        this IServiceCollection services,
        Action<ServerOptions>? configure = null
    )
        where TClient : class, ITopologyCluster
    {
        var options = new ServerOptions();
        configure?.Invoke(options);
        return services.AddTopologyServer(options, (provider, log) => provider.GetRequiredService<TClient>().CreateBackend(options, log));
    }

    /// <summary>
    /// Has a handler get every event, in order. Its place is stored, so it goes on after a restart, when the last few may come again.
    /// If it throws, it gets the same event again after a pause. A slow one holds up nothing else.
    /// </summary>
    /// <param name="services">The application's.</param>
    /// <param name="name">What its place is stored under. A new name begins with the next event.</param>
    /// <param name="handle">It gets services of a scope that lasts for the one event.</param>
    public static IServiceCollection AddTopologyHandler(
        this IServiceCollection services,
        string name,
        Func<TopologyEvent, IServiceProvider, CancellationToken, Task> handle
    )
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentNullException.ThrowIfNull(handle);
        return services.AddSingleton(provider => new HandlerRecipient(name, async (told, cancellation) =>
        {
            await using var scope = provider.CreateAsyncScope();
            await handle(told, scope.ServiceProvider, cancellation);
        }));
    }

    internal static IServiceCollection AddTopologyServer(
        this IServiceCollection services,
        ServerOptions options,
        Func<IServiceProvider, ILogger, IBackend> createBackend
    )
    {
        ArgumentNullException.ThrowIfNull(services);
        if (services.Any(service => service.ServiceType == typeof(TopologyServer)))
            throw new InvalidOperationException("An application serves one topology, and this one has been given two.");

        services.AddSingleton(provider => new TopologyServer(options, log => createBackend(provider, log), provider));
        services.AddSingleton(provider => new ServerLifetime(provider.GetRequiredService<TopologyServer>(), provider));
        services.AddHostedService(provider => provider.GetRequiredService<ServerLifetime>());
        services
            .AddHealthChecks()
            .Add(new("topology", provider => provider.GetRequiredService<ServerLifetime>(), failureStatus: null, tags: null));
        services
            .AddOpenTelemetry()
            .WithMetrics(metrics =>
                metrics
                    .AddMeter("TopologyDsl", ServerMetrics.MeterName)
                    .AddPrometheusExporter(exporter => exporter.ScrapeResponseCacheDurationMilliseconds = 0)
            );
        if (!string.IsNullOrEmpty(options.ApiKey))
            services.PostConfigure<LoggerFilterOptions>(HideRequests);
        return services;
    }

    /// <summary>ASP.NET logs each URL, and a tracker's holds its key. A rule for one provider would outrank a general one.</summary>
    private static void HideRequests(LoggerFilterOptions filters)
    {
        foreach (string? provider in filters.Rules.Select(rule => rule.ProviderName).Append(null).Distinct().ToList())
            filters.Rules.Add(new(provider, RequestLog, LogLevel.Warning, filter: null));
    }
}
