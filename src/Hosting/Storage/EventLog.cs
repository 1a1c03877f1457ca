using Microsoft.Data.Sqlite;

namespace TopologyDsl.Hosting;

/// <summary>
/// Reads the journal beside the writer. Each reader goes at its own pace, so the writer holds nothing for it and never waits.
/// </summary>
internal sealed class EventLog(string path, long lastSequence) : IDisposable
{
    private const int MostBytes = 256 << 10;
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(15);

    private readonly Database _database = new(path, SqliteOpenMode.ReadWrite);
    private readonly Lock _turn = new();
    private volatile Head _head = new(lastSequence);

    public long Last => _head.Sequence;

    /// <summary>For the writer, after a commit.</summary>
    public void Announce(long sequence)
    {
        var previous = _head;
        if (sequence == previous.Sequence)
            return;

        _head = new(sequence);
        previous.Passed.SetResult();
    }

    public async Task WaitAsync(long after, CancellationToken cancellation)
    {
        var head = _head;
        if (head.Sequence <= after)
            await head.Passed.Task.WaitAsync(LongestWait, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
    }

    public EventPage Read(long after)
    {
        long last = Last;
        long first = after + 1;
        List<ReadOnlyMemory<byte>> lines = [];
        if (after >= last)
            return new(first, lines);

        using var _ = _turn.EnterScope();
        int bytes = 0;
        foreach (var row in _database.Rows("SELECT first, lines FROM pages WHERE last > $0 AND last <= $1 ORDER BY last", after, last))
        {
            byte[] page = (byte[])row[1];
            if (lines.Count == 0)
                first = Math.Max(first, row.GetInt64(0));
            lines.AddRange(EventLines.Split(page).Skip((int)Math.Max(0, first - row.GetInt64(0))));
            bytes += page.Length;
            if (bytes >= MostBytes)
                break;
        }
        return new(first, lines);
    }

    /// <summary>Writes the whole journal as of one commit to a new file, while the writer goes on.</summary>
    public void CopyTo(string file)
    {
        using var source = new Database(path, SqliteOpenMode.ReadWrite);
        source.Run("VACUUM INTO $0", file);
    }

    public void Dispose()
    {
        using var _ = _turn.EnterScope();
        _database.Dispose();
    }

    private sealed record Head(long Sequence)
    {
        public TaskCompletionSource Passed { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
