using System.Diagnostics.Metrics;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace TopologyDsl.Hosting;

/// <summary>Opens the backend before the application takes requests, delivers events while it runs, and says how it fares.</summary>
internal sealed class ServerLifetime(TopologyServer server, IServiceProvider services) : IHostedService, IHealthCheck, IDisposable
{
    private readonly CancellationTokenSource _stopping = new();
    private readonly List<IRecipient> _recipients = [];
    private readonly List<Task> _running = [];
    private Courier[] _couriers = [];
    private MqttBridge? _broker;

    private IBackend Backend => server.Backend;

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        server.Options.Check();
        server.Gatekeeper.CheckAddresses(services.GetRequiredService<IConfiguration>());
        _recipients.AddRange(server.Options.Webhooks.Select((webhook, i) => new WebhookSender(webhook, i + 1)));
        _recipients.AddRange(services.GetServices<HandlerRecipient>());
        if (server.Options.Mqtt is not null)
            _recipients.Add(_broker = new(Backend, server.Options, server.Devices, server.Log));
        if (_recipients.CountBy(each => each.Name).FirstOrDefault(each => each.Value > 1).Key is { } repeated)
            throw new InvalidOperationException($"The {repeated} is added twice. Each needs a name of its own.");

        await Backend.OpenAsync([.. _recipients.Select(each => each.Name)], cancellationToken);
        _couriers = [.. _recipients.Select(each => new Courier(each, Backend, server.Metrics, server.Log))];
        _running.AddRange(_couriers.Select(courier => Task.Run(() => courier.RunAsync(_stopping.Token), CancellationToken.None)));
        if (_broker is not null)
            _running.Add(Task.Run(() => _broker.RunAsync(_stopping.Token), CancellationToken.None));
        if (Backend is LocalBackend local)
            _ = StopIfFailedAsync(local);
        AddGauges(server.Metrics.Meter);
    }

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        await _stopping.CancelAsync();
        await Task.WhenAll(_running).WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Backend.DisposeAsync();
    }

    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        if (!Backend.IsRunning)
            return Task.FromResult(HealthCheckResult.Unhealthy("The writer has stopped."));

        string? trouble = Backend.Trouble ?? _couriers.Select(courier => courier.Trouble).FirstOrDefault(each => each is not null);
        if (_broker is { IsDown: true })
            trouble ??= "There is no connection to the broker.";
        return Task.FromResult(trouble is null ? HealthCheckResult.Healthy() : HealthCheckResult.Degraded(trouble));
    }

    public void Dispose()
    {
        foreach (var recipient in _recipients)
            (recipient as IDisposable)?.Dispose();
        _stopping.Dispose();
    }

    private async Task StopIfFailedAsync(LocalBackend local)
    {
        try
        {
            await local.Ended;
        }
        catch (Exception fault)
        {
            server.Log.WriterFailed(fault);
            server.HasFailed = true;
            services.GetRequiredService<IHostApplicationLifetime>().StopApplication();
        }
    }

    private void AddGauges(Meter meter)
    {
        meter.CreateObservableGauge(
            "topologydsl.events.last",
            () => Backend.KnownSequence,
            "{event}",
            "The sequence number of the last event"
        );
        meter.CreateObservableGauge("topologydsl.listeners", () => server.Events.Listeners, "{stream}", "Open streams of events");
        meter.CreateObservableGauge("topologydsl.queue", () => Backend.QueueCount, "{request}", "Requests that wait to be stored");
        meter.CreateObservableGauge(
            "topologydsl.delivery.lag",
            () => _couriers.Select(courier => courier.Lag),
            "{event}",
            "Events that a reader has yet to get"
        );
    }
}
