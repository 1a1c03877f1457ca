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

    public static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (System.Net.IPAddress.TryParse(host, out var address) && System.Net.IPAddress.IsLoopback(address));

    public void Check()
    {
        if (QueueLength < 1 || MaxRequestBytes < 1 || SnapshotAfterBytes < 1 || Retained < 1)
            throw new InvalidOperationException("QueueLength, MaxRequestBytes, SnapshotAfterBytes and Retained must be positive.");
        foreach (string url in Urls.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        {
            if (string.IsNullOrEmpty(ApiKey) && !(Uri.TryCreate(url, UriKind.Absolute, out var parsed) && IsLoopback(parsed.Host)))
                throw new InvalidOperationException($"{url} is not a loopback address, so it needs an API key. Set ApiKey.");
        }
    }
}
