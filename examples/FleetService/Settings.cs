using TopologyDsl.Hosting;

namespace FleetService;

/// <summary>Read from the command line, the environment or appsettings.json.</summary>
internal sealed class Settings
{
    public string Urls { get; set; } = "http://127.0.0.1:5080";

    public string? ApiKey { get; set; }

    public string Data { get; set; } = "fleet-data";

    public int QueueLength { get; set; } = 256;

    public long MaxRequestBytes { get; set; } = 16 << 20;

    /// <summary>Bounds the time that a restart spends replaying.</summary>
    public long SnapshotAfterBytes { get; set; } = 64 << 20;

    /// <summary>How many of the latest events can be resumed from, and how many of the latest idempotency keys are known.</summary>
    public long Retained { get; set; } = 1_000_000;

    public void ApplyTo(ServerOptions options)
    {
        options.Clock = ServerClock.Feed;
        options.ApiKey = ApiKey;
        options.Data = Data;
        options.QueueLength = QueueLength;
        options.MaxRequestBytes = (int)Math.Clamp(MaxRequestBytes, 0, 1 << 30);
        options.SnapshotAfterBytes = SnapshotAfterBytes;
        options.Retained = Retained;

        // Only the limit on a body bounds a zone here.
        options.MaxVertices = int.MaxValue;
        options.MaxCrowding = long.MaxValue;
        options.MaxIdLength = int.MaxValue;
    }
}
