namespace TopologyDsl.Hosting;

/// <summary>Where a server's evaluations get their time.</summary>
public enum ServerClock
{
    /// <summary>From the machine. Timers fire while devices are silent.</summary>
    Wall,

    /// <summary>From the records, as for a replay. Time stands still between them.</summary>
    Feed,
}

/// <summary>An endpoint that gets one signed POST for each event.</summary>
/// <param name="url">An http or https URL. It also names the endpoint's stored place in the events.</param>
/// <param name="secret"><c>whsec_</c> and the base64 of 24 to 64 bytes. While it is rotated, give both with a space between.</param>
public sealed class Webhook(Uri url, string secret)
{
    internal Uri Url => url;

    internal string Secret => secret;
}

/// <summary>How a topology is served.</summary>
public sealed class ServerOptions
{
    /// <summary>The journal's folder, which one process may use at a time.</summary>
    public string Data { get; set; } = "topo-data";

    /// <summary>Where evaluations get their time.</summary>
    public ServerClock Clock { get; set; }

    /// <summary>What callers must send. With none, only programs on this machine are served.</summary>
    public string? ApiKey { get; set; }

    /// <summary>A second key, which opens the routes of tracker apps and no others.</summary>
    public string? DeviceKey { get; set; }

    /// <summary>For an application with its own authorization: no key, address or origin is checked.</summary>
    public bool AllowsAnyCaller { get; set; }

    /// <summary>The layer that tracker apps fill. If null, the only tracked layer, or else the only layer of points.</summary>
    public string? Devices { get; set; }

    /// <summary>The endpoints that get the events. A new one begins with the next event.</summary>
    public IList<Webhook> Webhooks { get; } = [];

    /// <summary>A broker to take fixes from and publish events to: <c>mqtt[s]://[USER:PASSWORD@]HOST[:PORT][/PREFIX]</c>.</summary>
    public Uri? Mqtt { get; set; }

    /// <summary>The map's background, as a URL with <c>{z}</c>, <c>{x}</c> and <c>{y}</c>. With none, the map asks no other host.</summary>
    public string? Tiles { get; set; }

    /// <summary>The credit that the tiles' owner asks for, as plain text.</summary>
    public string? TileCredit { get; set; }

    /// <summary>Whether stored data that has no place in the rules is dropped and logged. Otherwise those rules are refused.</summary>
    public bool AllowLoss { get; set; }

    /// <summary>How many requests may wait for the writer. Further ones get 429.</summary>
    public int QueueLength { get; set; } = 4096;

    /// <summary>The largest body. A larger one gets 413.</summary>
    public int MaxRequestBytes { get; set; } = 16 << 20;

    /// <summary>The most that all bodies under way may hold together. Further ones get 429.</summary>
    public long MaxQueuedBytes { get; set; } = 128 << 20;

    /// <summary>How many streams of events may be open. Further ones get 429.</summary>
    public int MaxListeners { get; set; } = 256;

    /// <summary>The most vertices of one feature. A larger one gets 413.</summary>
    public int MaxVertices { get; set; } = 100_000;

    /// <summary>The most pairs of one feature's edges that lie closer together than they are long. A feature with more gets 413.</summary>
    public long MaxCrowding { get; set; } = 1_000_000;

    /// <summary>The most characters of an id.</summary>
    public int MaxIdLength { get; set; } = 256;

    /// <summary>
    /// A snapshot is taken after this many bytes of requests and events, which bounds what a restart replays. If null, 64 MB or eight times
    /// the last snapshot, whichever is more.
    /// </summary>
    public long? SnapshotAfterBytes { get; set; }

    /// <summary>How many of the latest events can be read, and how many of the latest idempotency keys are known, at the least.</summary>
    public long Retained { get; set; } = 1_000_000;

    /// <summary>How many events are kept for an endpoint or a handler that lags. Past that, the oldest are dropped and reported.</summary>
    public long MaxUndelivered { get; set; } = 10_000_000;

    internal void Check()
    {
        (string Name, long Value)[] limits =
        [
            (nameof(QueueLength), QueueLength),
            (nameof(MaxRequestBytes), MaxRequestBytes),
            (nameof(MaxQueuedBytes), MaxQueuedBytes),
            (nameof(MaxListeners), MaxListeners),
            (nameof(MaxVertices), MaxVertices),
            (nameof(MaxCrowding), MaxCrowding),
            (nameof(MaxIdLength), MaxIdLength),
            (nameof(SnapshotAfterBytes), SnapshotAfterBytes ?? 1),
            (nameof(Retained), Retained),
            (nameof(MaxUndelivered), MaxUndelivered),
        ];
        if (Array.Find(limits, limit => limit.Value < 1).Name is { } name)
            throw new InvalidOperationException($"{name} must be positive.");
        if (!string.IsNullOrEmpty(DeviceKey) && string.IsNullOrEmpty(ApiKey))
            throw new InvalidOperationException("A key for devices needs an API key beside it, or the other routes would be open.");
        if (Webhooks.DistinctBy(each => each.Url).Count() < Webhooks.Count)
            throw new InvalidOperationException("Two webhooks have the same URL.");
        if (Tiles is not null && !(Tiles.StartsWith("http", StringComparison.Ordinal) && Tiles.Contains("{z}", StringComparison.Ordinal)))
            throw new InvalidOperationException("The tiles need a URL such as https://tile.example.org/{z}/{x}/{y}.png.");
    }
}
