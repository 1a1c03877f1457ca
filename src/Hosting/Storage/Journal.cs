using System.Security.Cryptography;
using Microsoft.Data.Sqlite;

namespace TopologyDsl.Hosting;

/// <summary>
/// The SQLite database: one snapshot with the rules that it was taken under, the steps since, the latest events and idempotency keys, and
/// the readers' places. Only the writer calls it. docs/service.md gives the tables.
/// </summary>
internal sealed class Journal : IDisposable
{
    private const int BytesPerPage = 64 << 10;

    private const string Tables = """
        CREATE TABLE facts (name TEXT PRIMARY KEY, value) WITHOUT ROWID;
        CREATE TABLE pieces (number INTEGER PRIMARY KEY, content BLOB NOT NULL);
        CREATE TABLE commits (number INTEGER PRIMARY KEY, steps BLOB NOT NULL);
        CREATE TABLE pages (last INTEGER PRIMARY KEY, first INTEGER NOT NULL, lines BLOB NOT NULL);
        CREATE TABLE receipts (number INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, fingerprint BLOB NOT NULL, sequence INTEGER NOT NULL);
        CREATE TABLE places (reader TEXT PRIMARY KEY, sequence INTEGER NOT NULL) WITHOUT ROWID;
        CREATE TABLE given (layer TEXT, id TEXT, hash BLOB NOT NULL, PRIMARY KEY (layer, id)) WITHOUT ROWID;
        """;

    private readonly DataFolder _folder;
    private readonly Database _database;
    private long _lastCommit;

    /// <param name="folder">Its folder.</param>
    /// <param name="upgrade">Fills the new tables from those of an unnumbered folder, in the transaction that makes them.</param>
    public Journal(string folder, Action<Database, Journal> upgrade)
    {
        _folder = new(folder);
        try
        {
            _database = new(Path, SqliteOpenMode.ReadWriteCreate);
            _database.Run("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216");
            _lastCommit = _folder.Acknowledged;
            if (!_database.HasTable("commits"))
                Write(() => Create(upgrade));
            _lastCommit = (long)_database.Run("SELECT max(number) FROM commits")!;
            Identity = (string)GetFact("identity")!;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string Path => _folder.JournalPath;

    public string Identity { get; }

    public long LastSequence => _database.Run("SELECT max(last) FROM pages") as long? ?? 0;

    public long SnapshotBytes => _database.Run("SELECT sum(length(content)) FROM pieces") as long? ?? 0;

    /// <summary>What the steps were written under; null in a new folder.</summary>
    public byte[]? Schema => GetFact("schema") as byte[];

    /// <summary>The text of those rules, if the host had it.</summary>
    public string? Source => GetFact("source") as string;

    /// <summary>Once it returns, the work is on the disk.</summary>
    public void Write(Action work)
    {
        _database.InTransaction(work);
        _folder.Acknowledge(_lastCommit = (long)_database.Run("SELECT max(number) FROM commits")!);
    }

    public void AddSteps(ReadOnlySpan<byte> steps) => _database.Run("INSERT INTO commits VALUES ($0, $1)", ++_lastCommit, steps.ToArray());

    public void AddEvents(EventLines events)
    {
        long first = events.First;
        for (var rest = events.Text.Span; !rest.IsEmpty;)
        {
            int least = Math.Min(BytesPerPage, rest.Length - 1);
            var page = rest[..(least + rest[least..].IndexOf((byte)'\n') + 1)];
            long next = first + page.Count((byte)'\n');
            _database.Run("INSERT INTO pages VALUES ($0, $1, $2)", next - 1, first, page.ToArray());
            rest = rest[page.Length..];
            first = next;
        }
    }

    /// <summary>Takes the place of the snapshot and the steps before it.</summary>
    /// <param name="save">Writes the snapshot.</param>
    /// <param name="schema">What later steps will be written under.</param>
    /// <param name="source">The text of those rules, if there is one.</param>
    /// <param name="sequence">That of the last event before the snapshot.</param>
    public void ReplaceSnapshot(Action<Stream> save, Schema schema, string? source, long sequence)
    {
        _database.Run("DELETE FROM pieces; DELETE FROM commits");
        using var pieces = new PieceStream(piece => _database.Run("INSERT INTO pieces VALUES (NULL, $0)", piece));
        save(pieces);
        pieces.HandOn();
        SetFact("schema", SchemaCoding.Write(schema));
        SetFact("source", (object?)source ?? DBNull.Value);
        SetFact("sequence", sequence);
        AddSteps([]);
    }

    /// <summary>Null if there is none.</summary>
    public MemoryStream? ReadSnapshot()
    {
        var snapshot = new MemoryStream((int)SnapshotBytes);
        foreach (var row in _database.Rows("SELECT content FROM pieces ORDER BY number"))
            snapshot.Write((byte[])row[0]);
        snapshot.Position = 0;
        return snapshot.Length == 0 ? null : snapshot;
    }

    public IEnumerable<byte[]> StepsSinceSnapshot() =>
        _database.Rows("SELECT steps FROM commits ORDER BY number").Select(row => (byte[])row[0]);

    public IEnumerable<ReadOnlyMemory<byte>> EventsSinceSnapshot() =>
        _database
            .Rows("SELECT lines FROM pages WHERE last > $0 ORDER BY last", GetFact("sequence") ?? 0L)
            .SelectMany(row => EventLines.Split((byte[])row[0]));

    public void Prune(long throughSequence, long keptKeys)
    {
        _database.Run("DELETE FROM pages WHERE last <= $0", throughSequence);
        _database.Run("DELETE FROM receipts WHERE number <= (SELECT max(number) FROM receipts) - $0", keptKeys);
    }

    public StoredReceipt? FindReceipt(string key) =>
        _database
            .Rows("SELECT fingerprint, sequence FROM receipts WHERE key = $0", key)
            .Select(row => new StoredReceipt((byte[])row[0], row.GetInt64(1)))
            .FirstOrDefault();

    public void AddReceipt(string key, StoredReceipt receipt) =>
        _database.Run("REPLACE INTO receipts VALUES (NULL, $0, $1, $2)", key, receipt.Fingerprint, receipt.Sequence);

    public long? PlaceOf(string reader) => _database.Run("SELECT sequence FROM places WHERE reader = $0", reader) as long?;

    public void SetPlace(string reader, long sequence) => _database.Run("REPLACE INTO places VALUES ($0, $1)", reader, sequence);

    /// <summary>By id, a hash of each feature that the operator's files last gave a layer.</summary>
    public Dictionary<string, byte[]> ReadGiven(string layer) =>
        _database.Rows("SELECT id, hash FROM given WHERE layer = $0", layer).ToDictionary(row => row.GetString(0), row => (byte[])row[1]);

    public void SetGiven(string layer, string id, byte[]? hash)
    {
        if (hash is null)
            _database.Run("DELETE FROM given WHERE layer = $0 AND id = $1", layer, id);
        else
            _database.Run("REPLACE INTO given VALUES ($0, $1, $2)", layer, id, hash);
    }

    /// <summary>Throws unless the disk takes this much more.</summary>
    public void Probe(long bytes)
    {
        // With the log folded in, its room can be used again.
        _database.Run("PRAGMA wal_checkpoint");
        _database.InTransaction(() => _database.Run("REPLACE INTO facts VALUES ('probe', randomblob($0))", bytes));
        _database.InTransaction(() => SetFact("probe", DBNull.Value));
    }

    public void Dispose()
    {
        _database?.Dispose();
        _folder.Dispose();
    }

    private void Create(Action<Database, Journal> upgrade)
    {
        _database.Run(Tables);
        SetFact("identity", RandomNumberGenerator.GetHexString(12, lowercase: true));
        if (_database.HasTable("commands"))
            upgrade(_database, this);
        AddSteps([]);
        _database.Run($"PRAGMA user_version = {DataFolder.Format}");
    }

    private object? GetFact(string name) => _database.Run("SELECT value FROM facts WHERE name = $0", name);

    private void SetFact(string name, object value) => _database.Run("REPLACE INTO facts VALUES ($0, $1)", name, value);
}

/// <param name="Fingerprint">Empty for a key that 0.1.0 stored, which then matches any request.</param>
/// <param name="Sequence">What the request was answered with.</param>
internal sealed record StoredReceipt(byte[] Fingerprint, long Sequence);
