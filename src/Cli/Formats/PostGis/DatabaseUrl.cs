using System.Text.RegularExpressions;
using Npgsql;

namespace TopologyDsl.Cli;

/// <summary>A <c>postgresql://</c> URL as libpq takes it, with two more parameters: <c>table</c> and <c>query</c>.</summary>
internal sealed partial class DatabaseUrl
{
    private readonly NpgsqlConnectionStringBuilder _settings = new()
    {
        Host = "localhost",
        ApplicationName = "topo",
        Pooling = false,
        CommandTimeout = 0,
        GssEncryptionMode = GssEncryptionMode.Disable,
    };

    public DatabaseUrl(string url)
    {
        var (_, user, password, remainder) = Secrets.Split(url);
        var parts = Parts().Match(remainder);
        if (!parts.Success)
            throw new UserException($"{url} should have the form postgresql://USER@HOST:PORT/DATABASE?table=NAME.");

        (string Name, string? Value)[] settings =
        [
            ("user", user),
            ("password", password),
            ("host", parts.Groups["host"].Value),
            ("port", parts.Groups["port"].Value),
            ("dbname", parts.Groups["database"].Value),
            .. ParameterStart()
                .Split(parts.Groups["parameters"].Value)
                .Select(pair => pair.Split('=', 2))
                .Select(pair => (pair[0], pair.ElementAtOrDefault(1))),
        ];
        foreach (var (name, value) in settings.Where(setting => !string.IsNullOrEmpty(setting.Value)))
        {
            try
            {
                Set(name.ToLowerInvariant(), Uri.UnescapeDataString(value!));
            }
            catch (Exception fault) when (fault is ArgumentException or FormatException or OverflowException)
            {
                throw new UserException($"{url}: its parameter '{name}' is unknown, or has a value that it cannot have.");
            }
        }
    }

    public string? Table { get; private set; }

    public string? Query { get; private set; }

    public string ConnectionString => _settings.ConnectionString;

    public static bool IsOne(string path) =>
        path.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase)
        || path.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase);

    [GeneratedRegex(
        @"^(?<host>\[[^\]]*\]|[^:/?]*)(?::(?<port>[0-9]*))?(?:/(?<database>[^?]*))?(?:\?(?<parameters>.*))?$",
        RegexOptions.Singleline
    )]
    private static partial Regex Parts();

    /// <summary>Not every ampersand, since PostGIS has an operator made of two.</summary>
    [GeneratedRegex("(?<!&)&(?=[A-Za-z_]+=)")]
    private static partial Regex ParameterStart();

    private void Set(string name, string value)
    {
        if (name == "table")
        {
            Table = value;
        }
        else if (name == "query")
        {
            Query = value.Trim().TrimEnd(';');
        }
        else
        {
            string key = name switch
            {
                "user" => "Username",
                "dbname" => "Database",
                "connect_timeout" => "Timeout",
                "sslrootcert" => "Root Certificate",
                "sslcert" => "SSL Certificate",
                _ => name.Replace("_", ""),
            };
            _settings[key] = name == "sslmode" ? value.Replace("-", "") : value;
        }
    }
}
