using System.CommandLine;
using TopologyDsl.Hosting;

namespace TopologyDsl.Cli;

/// <summary>The options of <c>serve</c>, and its secrets from the environment.</summary>
internal sealed class ServeOptions
{
    private const string UsualUrl = "http://127.0.0.1:5080";

    private static readonly Dictionary<string, Action<ServerOptions, long>> Limits = new(StringComparer.OrdinalIgnoreCase)
    {
        [nameof(ServerOptions.QueueLength)] = (options, value) => options.QueueLength = Capped(value),
        [nameof(ServerOptions.MaxRequestBytes)] = (options, value) => options.MaxRequestBytes = Capped(value),
        [nameof(ServerOptions.MaxQueuedBytes)] = (options, value) => options.MaxQueuedBytes = value,
        [nameof(ServerOptions.MaxListeners)] = (options, value) => options.MaxListeners = Capped(value),
        [nameof(ServerOptions.MaxVertices)] = (options, value) => options.MaxVertices = Capped(value),
        [nameof(ServerOptions.MaxCrowding)] = (options, value) => options.MaxCrowding = value,
        [nameof(ServerOptions.MaxIdLength)] = (options, value) => options.MaxIdLength = Capped(value),
        [nameof(ServerOptions.SnapshotAfterBytes)] = (options, value) => options.SnapshotAfterBytes = value,
        [nameof(ServerOptions.Retained)] = (options, value) => options.Retained = value,
        [nameof(ServerOptions.MaxUndelivered)] = (options, value) => options.MaxUndelivered = value,
    };

    private readonly Option<string> _data = CommandLine.Describe<string>("--data", "FOLDER", "Keeps the journal; by default topo-data");
    private readonly Option<string> _urls = CommandLine.Describe<string>(
        "--urls",
        "URL",
        $"By default {UsualUrl}. Any but loopback needs TOPO_API_KEY"
    );
    private readonly Option<ServerClock> _clock = CommandLine.Describe<ServerClock>(
        "--clock",
        "wall|feed",
        "Take each evaluation's time from this machine, which is the default, or from the records"
    );
    private readonly Option<string> _devices = CommandLine.Describe<string>("--devices", "LAYER", "The layer that tracker apps fill");
    private readonly Option<string[]> _webhooks = CommandLine.Describe<string[]>(
        "--webhook",
        "URL",
        "Post each event here, signed with TOPO_WEBHOOK_SECRET"
    );
    private readonly Option<string> _mqtt = CommandLine.Describe<string>(
        "--mqtt",
        "URL",
        "Take fixes from this broker, and publish the events to it"
    );
    private readonly Option<string> _tiles = CommandLine.Describe<string>("--tiles", "URL", "The map's background, with {z}, {x} and {y}");
    private readonly Option<string> _credit = CommandLine.Describe<string>(
        "--tile-credit",
        "TEXT",
        "The credit that the tiles' owner asks for"
    );
    private readonly Option<string[]> _limits = CommandLine.Describe<string[]>(
        "--limit",
        "NAME=NUMBER",
        $"Change one of {string.Join(", ", Limits.Keys)}"
    );
    private readonly Option<bool> _allowLoss = new("--allow-loss")
    {
        Description = "Take rules that have no place for some of the stored data",
    };

    public Option[] All => [_data, _urls, _clock, _devices, _webhooks, _mqtt, _tiles, _credit, _limits, _allowLoss];

    public string UrlsFrom(ParseResult parsed) => parsed.GetValue(_urls) ?? UsualUrl;

    public ServerOptions From(ParseResult parsed)
    {
        var options = new ServerOptions
        {
            Clock = parsed.GetValue(_clock),
            ApiKey = Variable("TOPO_API_KEY"),
            DeviceKey = Variable("TOPO_DEVICE_KEY"),
            Devices = parsed.GetValue(_devices),
            Mqtt = parsed.GetValue(_mqtt) is { } broker ? WithPassword(UrlOf(broker, _mqtt)) : null,
            Tiles = parsed.GetValue(_tiles),
            TileCredit = parsed.GetValue(_credit),
            AllowLoss = parsed.GetValue(_allowLoss),
        };
        options.Data = parsed.GetValue(_data) ?? options.Data;
        AddWebhooks(options, parsed.GetValue(_webhooks) ?? []);
        foreach (var (name, text) in ReadOptions.ParsePairs(_limits, parsed.GetValue(_limits)))
        {
            if (!Limits.TryGetValue(name, out var set) || !long.TryParse(text, out long value))
                throw new UserException($"--limit takes NAME=NUMBER, for one of {string.Join(", ", Limits.Keys)}.");
            set(options, value);
        }
        return options;
    }

    private static int Capped(long value) => (int)Math.Clamp(value, 0, 1 << 30);

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } value ? value : null;

    /// <summary>The message leaves the text out, since it may hold a password.</summary>
    private static Uri UrlOf(string text, Option option) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url)
            ? url
            : throw new UserException($"{option.Name} takes a whole URL, with its scheme.");

    private static Uri WithPassword(Uri broker) =>
        Variable("TOPO_MQTT_PASSWORD") is { } password ? new UriBuilder(broker) { Password = Uri.EscapeDataString(password) }.Uri : broker;

    private void AddWebhooks(ServerOptions options, string[] urls)
    {
        string[] secrets = Variable("TOPO_WEBHOOK_SECRET")?.Split(',') ?? [];
        if (urls.Length > 0 && secrets.Length != 1 && secrets.Length != urls.Length)
        {
            throw new UserException(
                "Webhooks are signed, so set TOPO_WEBHOOK_SECRET to one secret, or to one for each URL with commas between. "
                    + "Make one with: echo whsec_$(openssl rand -base64 32)"
            );
        }

        foreach (var (i, url) in urls.Index())
            options.Webhooks.Add(new(UrlOf(url, _webhooks), secrets[i % secrets.Length]));
    }
}
