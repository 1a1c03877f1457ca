using Microsoft.Data.Sqlite;

namespace FleetService;

/// <summary>The SQLite database: one snapshot, the commands since, the latest events and the latest idempotency keys.</summary>
internal sealed class Journal : IDisposable
{
    public const string LastCommandQuery = "SELECT seq FROM sqlite_sequence WHERE name = 'commands'";

    private const string Schema = """
        PRAGMA journal_mode = WAL;
        PRAGMA synchronous = FULL;
        CREATE TABLE IF NOT EXISTS snapshot (only INTEGER PRIMARY KEY, content BLOB NOT NULL);
        CREATE TABLE IF NOT EXISTS commands (id INTEGER PRIMARY KEY AUTOINCREMENT, kind INTEGER NOT NULL, body BLOB NOT NULL, received INTEGER NOT NULL);
        CREATE TABLE IF NOT EXISTS events (id INTEGER PRIMARY KEY, command INTEGER NOT NULL, json TEXT NOT NULL);
        CREATE TABLE IF NOT EXISTS keys (command INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE);
        """;

    private readonly DataFolder _folder;
    private readonly SqliteConnection _database;
    private readonly Dictionary<string, SqliteCommand> _prepared = [];
    private long _lastCommand;

    public Journal(Settings settings)
    {
        _folder = new(settings.Data);
        ConnectionString = new SqliteConnectionStringBuilder { DataSource = _folder.JournalPath }.ToString();
        _database = new(ConnectionString);
        _database.Open();
        Run(Schema);
        if (Run("PRAGMA user_version") is 0L)
            Run($"BEGIN; ALTER TABLE keys ADD COLUMN fingerprint BLOB; PRAGMA user_version = {DataFolder.Format}; COMMIT");
        _lastCommand = Run(LastCommandQuery) as long? ?? 0;
        LastEventId = Run("SELECT max(id) FROM events") as long? ?? 0;
    }

    public string ConnectionString { get; }

    public long LastEventId { get; private set; }

    public void Begin() => Run("BEGIN IMMEDIATE");

    public void Commit()
    {
        Run("COMMIT");
        _folder.Acknowledge(_lastCommand);
    }

    /// <returns>Null for a new key, and empty for one that was stored without a fingerprint.</returns>
    public byte[]? FingerprintOf(string key) => Run("SELECT coalesce(fingerprint, x'') FROM keys WHERE key = $0", key) as byte[];

    public long Add(Command command, string? key)
    {
        long id = (long)
            Run("INSERT INTO commands VALUES (NULL, $0, $1, $2) RETURNING id", (int)command.Kind, command.Body, command.Received.UtcTicks)!;
        if (key is not null)
            Run("INSERT INTO keys VALUES ($0, $1, $2)", id, key, command.Fingerprint());
        _lastCommand = id;
        return id;
    }

    public void AddEvent(long command, string json) => Run("INSERT INTO events VALUES ($0, $1, $2)", ++LastEventId, command, json);

    public byte[]? ReadSnapshot() => Run("SELECT content FROM snapshot") as byte[];

    public void ReplaceSnapshot(byte[] content, long retained)
    {
        Run("REPLACE INTO snapshot VALUES (1, $0)", content);
        Run("DELETE FROM commands");
        Run("DELETE FROM events WHERE id <= $0", LastEventId - retained);
        Run("DELETE FROM keys WHERE command <= (SELECT max(command) FROM keys) - $0", retained);
    }

    public IEnumerable<(long Id, Command Command)> CommandsSinceSnapshot()
    {
        using var rows = Prepare("SELECT id, kind, body, received FROM commands ORDER BY id", []).ExecuteReader();
        while (rows.Read())
            yield return (rows.GetInt64(0), new((CommandKind)rows.GetInt32(1), (byte[])rows[2], new(rows.GetInt64(3), TimeSpan.Zero)));
    }

    public IEnumerable<(long Command, string Json)> EventsSinceSnapshot()
    {
        using var rows = Prepare("SELECT command, json FROM events WHERE command >= (SELECT min(id) FROM commands)", []).ExecuteReader();
        while (rows.Read())
            yield return (rows.GetInt64(0), rows.GetString(1));
    }

    public void Dispose()
    {
        foreach (var statement in _prepared.Values)
            statement.Dispose();
        _database.Dispose();
        _folder.Dispose();
    }

    private object? Run(string sql, params ReadOnlySpan<object> values) => Prepare(sql, values).ExecuteScalar();

    private SqliteCommand Prepare(string sql, ReadOnlySpan<object> values)
    {
        if (!_prepared.TryGetValue(sql, out var statement))
            _prepared[sql] = statement = new(sql, _database);
        statement.Parameters.Clear();
        for (int i = 0; i < values.Length; i++)
            statement.Parameters.AddWithValue($"${i}", values[i]);
        return statement;
    }
}
