using System.Diagnostics.Metrics;

namespace TopologyDsl.Hosting;

/// <summary>What a server reports to the meter <c>TopologyDsl.Hosting</c>, beside the engine's own.</summary>
internal sealed class ServerMetrics
{
    public const string MeterName = "TopologyDsl.Hosting";

    public ServerMetrics(IMeterFactory meters)
    {
        Meter = meters.Create(MeterName);
        Refusals = Meter.CreateCounter<long>("topologydsl.requests.refused", "{request}", "Requests that were turned down");
        Fixes = Meter.CreateCounter<long>("topologydsl.device.fixes", "{fix}", "Fixes that tracker apps have sent");
        Unusable = Meter.CreateCounter<long>("topologydsl.device.unusable", "{message}", "Messages that were acknowledged and dropped");
        Failures = Meter.CreateCounter<long>("topologydsl.delivery.failures", "{attempt}", "Attempts to deliver an event that failed");
        Dropped = Meter.CreateCounter<long>("topologydsl.delivery.dropped", "{event}", "Events that were dropped before a reader had them");
    }

    public Meter Meter { get; }

    public Counter<long> Refusals { get; }

    public Counter<long> Fixes { get; }

    public Counter<long> Unusable { get; }

    public Counter<long> Failures { get; }

    public Counter<long> Dropped { get; }
}
