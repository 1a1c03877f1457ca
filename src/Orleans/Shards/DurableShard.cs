namespace TopologyDsl.Orleans;

/// <summary>
/// An engine whose state is stored as a snapshot and a journal of the batches since, each with the transitions that it gave.
/// Writing a batch's journal record, which can be done only once, is what applies it.
/// </summary>
internal sealed class DurableShard(RecordStore store, HostedTopology topology, ShardReporter reporter) : IDisposable
{
    /// <summary>A snapshot waits until the journal is this many times its size, so it adds at most a quarter to what is written.</summary>
    private const int JournalPerSnapshot = 4;

    private const int LeastJournalBytes = 8 << 20;

    private readonly ShardEngine _engine = new(topology, reporter);
    private readonly Corrections _corrections = new();
    private readonly List<string?> _journalTags = [];
    private long _journalBytes,
        _snapshotBytes;
    private string? _snapshotTag;
    private byte[] _lastTransitions = [];

    /// <summary>The number of the last batch in the engine.</summary>
    public long Applied { get; private set; }

    private string SnapshotName => FormattableString.Invariant($"snapshot-{reporter.Index}");

    public static async Task<DurableShard> OpenAsync(RecordStore store, HostedTopology topology, ShardReporter reporter)
    {
        var shard = new DurableShard(store, topology, reporter);
        await shard.LoadSnapshotAsync();
        await shard.DeleteLeftoversAsync();
        await shard.ReplayJournalAsync();
        return shard;
    }

    public async Task<int> ApplyAsync(ShardWork work)
    {
        if (work.Number < Applied)
            throw new InvalidOperationException($"Batch {work.Number} comes late, from an attempt that has been given up.");
        if (work.Number > Applied + 1)
        {
            if ((await store.ReadAsync(SnapshotName))?.Tag != _snapshotTag)
                throw new InvalidOperationException("Another activation took a snapshot and trimmed the journal while this one read it.");
            throw reporter.Refusal(
                $"It ends at batch {Applied}, but batch {work.Number - 1} was acknowledged: the storage has lost records."
            );
        }

        bool isNew = work.Number > Applied;
        if (isNew)
        {
            byte[] transitions = TransitionList.Write(
                _corrections.PutBefore(_engine.Time, _engine.Apply(work.Common, work.Part), _engine.Rules)
            );
            byte[][] pieces = [work.Common, work.Part, transitions];
            byte[] record = Bytes.Write(
                writer => Array.ForEach(pieces, piece => writer.WriteBytes(piece)),
                pieces.Sum(piece => piece.LongLength)
            );
            Advance(new(record, await store.WriteAsync(JournalName(work.Number), record, tag: null)), transitions);
        }

        if (_lastTransitions.Length > 0)
            await store.WriteUnlessPresentAsync(OutboxGrain.NameOf(reporter.Index, Applied), _lastTransitions);

        // Only after a new batch, since corrections that are still to be reported are in no snapshot.
        if (isNew && IsSnapshotDue)
            await TakeSnapshotAsync();
        return TransitionList.Count(_lastTransitions);
    }

    public void Dispose() => _engine.Dispose();

    private bool IsSnapshotDue =>
        _journalTags.Count >= topology.Options.BatchesPerSnapshot
        || _journalBytes > Math.Max(LeastJournalBytes, JournalPerSnapshot * _snapshotBytes);

    private string JournalName(long batch) => FormattableString.Invariant($"journal-{reporter.Index}-{batch}");

    private void Advance(StoredRecord record, byte[] transitions)
    {
        _journalTags.Add(record.Tag);
        (Applied, _journalBytes, _lastTransitions) = (Applied + 1, _journalBytes + record.Content.Length, transitions);
    }

    private async Task LoadSnapshotAsync()
    {
        if (await store.ReadAsync(SnapshotName) is not { } snapshot)
            return;
        using var reader = Bytes.Open(snapshot.Content);
        (Applied, _lastTransitions) = (reader.ReadNumber(), reader.ReadBytes());
        _engine.Load(reader.BaseStream);
        (_snapshotTag, _snapshotBytes) = (snapshot.Tag, snapshot.Content.Length - _lastTransitions.Length);
    }

    /// <summary>The journal is deleted from its oldest end, so whatever a crash left of it lies just before the snapshot.</summary>
    private async Task DeleteLeftoversAsync()
    {
        List<(long Batch, string? Tag)> leftovers = [];
        for (long last = Applied, before = -1; last > 0 && leftovers.Count > before; last -= RecordStore.Abreast)
        {
            before = leftovers.Count;
            var records = await Task.WhenAll(
                Enumerable.Range(0, (int)Math.Min(last, RecordStore.Abreast)).Select(back => store.ReadAsync(JournalName(last - back)))
            );
            leftovers.AddRange(records.Index().Where(each => each.Item is not null).Select(each => (last - each.Index, each.Item!.Tag)));
        }

        await DeleteJournalAsync(leftovers.Order());
    }

    private async Task ReplayJournalAsync()
    {
        while (await store.ReadAsync(JournalName(Applied + 1)) is { } record)
        {
            var (common, part, reported) = Bytes.Read(record.Content, reader =>
                (reader.ReadBytes(), reader.ReadBytes(), reader.ReadBytes())
            );
            _corrections.Compare(reported, _engine.Apply(common, part));
            Advance(record, reported);
        }
    }

    private async Task TakeSnapshotAsync()
    {
        byte[] snapshot = Bytes.Write(
            writer =>
            {
                writer.WriteNumber(Applied);
                writer.WriteBytes(_lastTransitions);
                _engine.Save(writer.BaseStream);
            },
            _snapshotBytes + _lastTransitions.Length
        );
        _snapshotTag = await store.WriteAsync(SnapshotName, snapshot, _snapshotTag);
        await DeleteJournalAsync(_journalTags.Select((tag, i) => (Applied - _journalTags.Count + 1 + i, tag)));
        _journalTags.Clear();
        (_journalBytes, _snapshotBytes) = (0, snapshot.Length - _lastTransitions.Length);
    }

    private async Task DeleteJournalAsync(IEnumerable<(long Batch, string? Tag)> oldestFirst)
    {
        foreach (var records in oldestFirst.Chunk(RecordStore.Abreast))
            await Task.WhenAll(records.Select(record => store.DeleteAsync(JournalName(record.Batch), record.Tag)));
    }
}
