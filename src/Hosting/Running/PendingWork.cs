using TopologyDsl.Snapshots;

namespace TopologyDsl.Hosting;

/// <summary>What the engine has done that the journal does not hold yet. One commit takes all of it.</summary>
internal sealed class PendingWork(long lastSequence) : IDisposable
{
    /// <summary>Ticks that gave no event can wait, since nobody has been told anything that depends on them.</summary>
    private const int MostBytesOfTicks = 64 << 10;

    private readonly SnapshotWriter _steps = new(new MemoryStream());

    public EventLines Events { get; } = new(lastSequence);

    public Dictionary<string, StoredReceipt> Receipts { get; } = [];

    /// <summary>Other things for the same transaction.</summary>
    public List<Action<Journal>> Writes { get; } = [];

    /// <summary>Whether a sender waits for it.</summary>
    public bool HasRequests { get; set; }

    public long Bytes => _steps.BaseStream.Length + Events.Text.Length;

    public bool IsDue => HasRequests || !Events.Text.IsEmpty || Writes.Count > 0 || Bytes > MostBytesOfTicks;

    public void Add(IStep step) => StepCoding.Write(_steps, step);

    public void WriteTo(Journal journal)
    {
        var steps = (MemoryStream)_steps.BaseStream;
        if (steps.Length > 0 || HasRequests)
            journal.AddSteps(steps.GetBuffer().AsSpan(0, (int)steps.Length));
        journal.AddEvents(Events);
        foreach (var (key, receipt) in Receipts)
            journal.AddReceipt(key, receipt);
        Writes.ForEach(write => write(journal));
    }

    public void RestartAfter(long sequence)
    {
        _steps.BaseStream.SetLength(0);
        Events.RestartAfter(sequence);
        Receipts.Clear();
        Writes.Clear();
        HasRequests = false;
    }

    public void Dispose()
    {
        _steps.Dispose();
        Events.Dispose();
    }
}
