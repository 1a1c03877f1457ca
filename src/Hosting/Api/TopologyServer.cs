using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace TopologyDsl.Hosting;

/// <summary>A running topology, for an application's own routes and services. Any number of threads may share it.</summary>
public sealed class TopologyServer
{
    internal TopologyServer(ServerOptions options, Func<ILogger, IBackend> createBackend, IServiceProvider services)
    {
        Options = options;
        Log = services.GetRequiredService<ILoggerFactory>().CreateLogger(ServerLog.Category);
        Metrics = new(services.GetRequiredService<IMeterFactory>());
        Backend = createBackend(Log);
        Gatekeeper = new(options, Metrics);
        Devices = new(options, Metrics, Log);
        Events = new(Backend, options, services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping);
        Rules = new(Backend, options);
    }

    /// <summary>Whether it takes requests.</summary>
    public bool IsRunning => Backend.IsRunning;

    /// <summary>Whether it has stopped the application because its journal could no longer be read.</summary>
    public bool HasFailed { get; internal set; }

    internal ServerOptions Options { get; }

    internal ILogger Log { get; }

    internal ServerMetrics Metrics { get; }

    internal IBackend Backend { get; }

    internal Gatekeeper Gatekeeper { get; }

    internal DeviceIntake Devices { get; }

    internal EventRoutes Events { get; }

    internal RuleRoutes Rules { get; }

    /// <summary>Completes once the edits and their events are on disk.</summary>
    /// <exception cref="RequestRefusedException">An edit is wrong, the queue is full or the disk is. Nothing was changed.</exception>
    public async Task<Receipt> SendAsync(EditBatch batch)
    {
        ArgumentNullException.ThrowIfNull(batch);
        var idempotency = Idempotency.Of(batch.IdempotencyKey, "edits", batch.Request.Span);
        return await Backend.SubmitAsync(schema =>
        {
            var read = new RequestReader(schema, Options).ReadEdits(batch);
            read.Idempotency = idempotency;
            return [read];
        });
    }

    /// <summary>
    /// Asks the engine a question, on the writer's thread and in turn with the requests. Be quick, and change nothing: an edit made here
    /// would not be stored.
    /// </summary>
    /// <exception cref="NotSupportedException">The topology runs on a cluster, where no one engine has the answer.</exception>
    public Task<TAnswer> ReadAsync<TTopology, TAnswer>(Func<TTopology, TAnswer> read)
        where TTopology : TopologyEngine
    {
        ArgumentNullException.ThrowIfNull(read);
        return Backend is LocalBackend local
            ? local.ReadAsync(live => read((TTopology)live.Engine))
            : throw new NotSupportedException("On a cluster, ask the TopologyClient.");
    }

    /// <summary>Reads the stored events in order, and waits for more.</summary>
    /// <param name="after">The sequence number of the last one that has been dealt with.</param>
    /// <param name="cancellationToken">Ends the reading.</param>
    /// <exception cref="RequestRefusedException">The next event is no longer kept.</exception>
    public async IAsyncEnumerable<TopologyEvent> ReadEventsAsync(
        long after = 0,
        [EnumeratorCancellation] CancellationToken cancellationToken = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(after);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(after, await Backend.GetLastSequenceAsync());
        while (true)
        {
            await Backend.WaitForEventsAsync(after, cancellationToken);
            foreach (var line in (await Events.ReadAsync(after, cancellationToken)).Lines)
            {
                after++;
                yield return new(line.Span);
            }
        }
    }

    /// <summary>Answers a request with server-sent events as <c>/events</c> does, with data in a form of your own.</summary>
    public Task StreamEventsAsync(HttpContext context, Func<TopologyEvent, string> format)
    {
        ArgumentNullException.ThrowIfNull(context);
        ArgumentNullException.ThrowIfNull(format);
        return Events.StreamAsync(context, format);
    }
}
