using System.Globalization;
using System.Text;
using Microsoft.Data.Sqlite;
using Microsoft.Win32.SafeHandles;

namespace FleetService;

/// <summary>
/// Holds the folder for one writer, and refuses a journal that has lost requests. SQLite drops a damaged end of its log without a word,
/// so the number of the last acknowledged request is also kept in a file of its own.
/// </summary>
internal sealed class DataFolder : IDisposable
{
    /// <summary>The folders of 0.1.0 have no number, and read as 0.</summary>
    public const int Format = 1;

    private readonly FileStream _lock;
    private readonly SafeFileHandle _mark;
    private readonly string _markPath;
    private long _acknowledged;

    public DataFolder(string path)
    {
        string folder = Directory.CreateDirectory(path).FullName;
        JournalPath = Path.Combine(folder, "journal.db");
        _markPath = Path.Combine(folder, "acknowledged");
        _lock = new(Path.Combine(folder, "one-writer.lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        _acknowledged = ReadMark();
        CheckJournal();
        _mark = File.OpenHandle(_markPath, FileMode.OpenOrCreate, FileAccess.Write);
    }

    public string JournalPath { get; }

    /// <summary>For after a commit. It needs no sync: a power cut can only leave it behind the journal, which is harmless.</summary>
    public void Acknowledge(long request)
    {
        if (request == _acknowledged)
            return;

        RandomAccess.Write(_mark, Encoding.ASCII.GetBytes(request.ToString("D19", CultureInfo.InvariantCulture)), fileOffset: 0);
        _acknowledged = request;
    }

    public void Dispose()
    {
        _mark.Dispose();
        _lock.Dispose();
    }

    private static object? Ask(SqliteConnection database, string sql)
    {
        using var query = new SqliteCommand(sql, database);
        return query.ExecuteScalar();
    }

    private static bool HasContent(string path) => new FileInfo(path) is { Exists: true, Length: > 0 };

    private long ReadMark()
    {
        // A power cut can leave a new file empty, or full of zeros.
        string text = File.Exists(_markPath) ? File.ReadAllText(_markPath).Trim('\0') : "";
        return long.TryParse("0" + text, NumberStyles.None, CultureInfo.InvariantCulture, out long request)
            ? request
            : throw new IOException($"'{_markPath}' is damaged. Delete it to start from the journal as it is.");
    }

    private void CheckJournal()
    {
        if (!HasContent(JournalPath))
        {
            if (_acknowledged > 0 || HasContent(JournalPath + "-wal"))
                throw new IOException($"'{JournalPath}' is missing or empty. Restore the folder from a backup, or move it away.");
            return;
        }

        // Read-only, or closing it would fold a damaged log into the database and delete the log.
        var options = new SqliteConnectionStringBuilder
        {
            DataSource = JournalPath,
            Mode = SqliteOpenMode.ReadOnly,
            Pooling = false,
        };
        using var database = new SqliteConnection(options.ToString());
        database.Open();
        if (Ask(database, "PRAGMA user_version") is long format and > Format)
            throw new IOException($"'{JournalPath}' has format {format}, from a newer release. This one reads up to {Format}.");
        if (Ask(database, "PRAGMA quick_check(1)") is string fault and not "ok")
            throw new IOException($"'{JournalPath}' is damaged. Restore the folder from a backup. {fault}");

        bool hasTables = Ask(database, "SELECT 1 FROM sqlite_schema WHERE name = 'commands'") is not null;
        long stored = hasTables ? Ask(database, Journal.LastCommandQuery) as long? ?? 0 : 0;
        if (stored < _acknowledged)
        {
            throw new IOException(
                $"Requests {stored + 1} to {_acknowledged} were acknowledged but are missing: '{JournalPath}' or its -wal file is "
                    + $"damaged or gone. Restore the folder from a backup, or delete '{_markPath}' to go on without them."
            );
        }
    }
}
