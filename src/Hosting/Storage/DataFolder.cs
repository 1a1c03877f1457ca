using System.Globalization;
using System.Text;
using Microsoft.Data.Sqlite;
using Microsoft.Win32.SafeHandles;

namespace TopologyDsl.Hosting;

/// <summary>
/// Holds the folder for one writer, and refuses a journal that has lost requests. SQLite drops a damaged end of its log without a word,
/// so the number of the last acknowledged request is also kept in a file of its own.
/// </summary>
internal sealed class DataFolder : IDisposable
{
    /// <summary>The folders of FleetService 0.1.0 have no number, and read as 0.</summary>
    public const int Format = 1;

    private readonly FileStream _lock;
    private readonly SafeFileHandle _mark;
    private readonly string _markPath;

    public DataFolder(string path)
    {
        string folder = Directory.CreateDirectory(path).FullName;
        JournalPath = Path.Combine(folder, "journal.db");
        _markPath = Path.Combine(folder, "acknowledged");
        _lock = new(Path.Combine(folder, "one-writer.lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        try
        {
            Acknowledged = ReadMark();
            CheckJournal();
            _mark = File.OpenHandle(_markPath, FileMode.OpenOrCreate, FileAccess.Write);

            // Written now, so that it never needs more room on a disk that has filled up since.
            WriteMark();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The number of the last commit that was answered.</summary>
    public long Acknowledged { get; private set; }

    public string JournalPath { get; }

    /// <summary>For after a commit. It needs no sync: a power cut can only leave it behind the journal, which is harmless.</summary>
    public void Acknowledge(long commit)
    {
        Acknowledged = commit;
        try
        {
            WriteMark();
        }
        catch (IOException)
        {
            // The commit stands all the same.
        }
    }

    public void Dispose()
    {
        _mark?.Dispose();
        _lock.Dispose();
    }

    private static bool HasContent(string path) => new FileInfo(path) is { Exists: true, Length: > 0 };

    private void WriteMark() =>
        RandomAccess.Write(_mark, Encoding.ASCII.GetBytes(Acknowledged.ToString("D19", CultureInfo.InvariantCulture)), fileOffset: 0);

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
            if (Acknowledged > 0 || HasContent(JournalPath + "-wal"))
                throw new IOException($"'{JournalPath}' is missing or empty. Restore the folder from a backup, or move it away.");
            return;
        }

        // Read-only, or closing it would fold a damaged log into the database and delete the log.
        using var database = new Database(JournalPath, SqliteOpenMode.ReadOnly);
        if (database.Run("PRAGMA user_version") is long format and > Format)
            throw new IOException($"'{JournalPath}' has format {format}, from a newer release. This one reads up to {Format}.");
        if (database.Run("PRAGMA quick_check(1)") is string fault and not "ok")
            throw new IOException($"'{JournalPath}' is damaged. Restore the folder from a backup. {fault}");

        long stored = database.HasTable("commits") ? database.Run("SELECT max(number) FROM commits") as long? ?? 0 : 0;
        if (database.HasTable("commands"))
            stored = database.Run("SELECT seq FROM sqlite_sequence WHERE name = 'commands'") as long? ?? 0;
        if (stored < Acknowledged)
        {
            throw new IOException(
                $"Commits {stored + 1} to {Acknowledged} were acknowledged but are missing: '{JournalPath}' or its -wal file is "
                    + $"damaged or gone. Restore the folder from a backup, or delete '{_markPath}' to go on without them."
            );
        }
    }
}
