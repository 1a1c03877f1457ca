namespace TopologyDsl.Cli;

/// <summary>
/// A feed's updates in order of time, with ties in the file's order. They are sorted in runs that fit in memory. If there is more than
/// one, the runs go to temporary files, and are merged as they are read.
/// </summary>
/// <param name="path">The feed's file, for messages.</param>
/// <param name="layer">The feed's layer.</param>
/// <param name="runBytes">The size of a run.</param>
internal sealed class SortedUpdates(string path, LayerView layer, int runBytes = 96 << 20) : IUpdates, IDisposable
{
    private readonly UpdateCoding _coding = new(layer);
    private readonly List<Entry> _entries = [];
    private readonly List<BinaryReader> _runs = [];

    /// <summary>The runs that have records left, by the time of the next and then by their own order.</summary>
    private readonly PriorityQueue<int, (long Time, int Run)> _heads = new();

    private BinaryWriter? _pending = new(new MemoryStream());
    private long _latest = -1;
    private long _read;

    public string Path => path;

    public string Place { get; private set; } = "";

    public Update Update { get; } = new();

    public bool WasEmpty => false;

    public long Count { get; private set; }

    public double Progress => (double)_read / Math.Max(1, Count);

    /// <summary>A record with no time stays behind the one above it.</summary>
    public void Add(IRecord record)
    {
        _latest = record.Update.DueAt?.UtcTicks ?? _latest;
        int start = (int)_pending!.BaseStream.Position;
        _coding.Write(_pending, record.Update, record.Place);
        _entries.Add(new(_latest, start, (int)_pending.BaseStream.Position - start));
        Count++;
        if (_pending.BaseStream.Position >= runBytes)
            WriteRun(CreateTemporaryFile());
    }

    /// <summary>For after the last <see cref="Add"/>.</summary>
    public void Finish()
    {
        WriteRun(_runs.Count == 0 ? new MemoryStream() : CreateTemporaryFile());
        _pending!.Dispose();
        _pending = null;
        _entries.TrimExcess();
        for (int run = 0; run < _runs.Count; run++)
            Queue(run);
    }

    public bool MoveNext()
    {
        if (!_heads.TryDequeue(out int run, out _))
            return false;

        Place = _coding.Read(_runs[run], Update);
        _read++;
        Queue(run);
        return true;
    }

    public void Dispose()
    {
        _pending?.Dispose();
        _runs.ForEach(run => run.Dispose());
    }

    /// <summary>Where the system allows it, the file loses its name at once, so that not even a killed run leaves it behind.</summary>
    private static FileStream CreateTemporaryFile()
    {
        string name = System.IO.Path.GetTempFileName();
        var options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;
        var file = new FileStream(name, FileMode.Open, FileAccess.ReadWrite, FileShare.None, bufferSize: 1 << 18, options);
        if (!OperatingSystem.IsWindows())
            File.Delete(name);
        return file;
    }

    private void Queue(int run)
    {
        if (_runs[run].ReadInt64() is var time and not long.MaxValue)
            _heads.Enqueue(run, (time, run));
    }

    /// <summary>Each record follows its time, and a time beyond all others ends the run.</summary>
    private void WriteRun(Stream target)
    {
        _runs.Add(new(target));
        var pending = (MemoryStream)_pending!.BaseStream;
        System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_entries).Sort();
        try
        {
            using var writer = new BinaryWriter(target, System.Text.Encoding.UTF8, leaveOpen: true);
            foreach (var (time, start, length) in _entries)
            {
                writer.Write(time);
                writer.Write(pending.GetBuffer(), start, length);
            }
            writer.Write(long.MaxValue);
        }
        catch (IOException fault)
        {
            throw new UserException(
                $"{path} could not be sorted in {System.IO.Path.GetTempPath()}: {fault.Message} "
                    + "Set TMPDIR to a folder with more room, or add --order arrival."
            );
        }

        target.Position = 0;
        pending.SetLength(0);
        _entries.Clear();
    }

    private readonly record struct Entry(long Time, int Start, int Length) : IComparable<Entry>
    {
        public int CompareTo(Entry other) => Time != other.Time ? Time.CompareTo(other.Time) : Start - other.Start;
    }
}
