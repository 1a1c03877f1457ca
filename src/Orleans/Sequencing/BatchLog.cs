namespace TopologyDsl.Orleans;

/// <summary>
/// The stored order of the batches. One record, the head, holds the batch under way and the latest entries, and replacing it is what
/// commits. Older entries lie in pages that never change. Memory follows only what has been stored, so readers see nothing else.
/// </summary>
internal sealed class BatchLog(RecordStore store, Layout layout)
{
    private const int PageLength = 32;
    private const string HeadName = "head";

    /// <summary>Starts at the beginning of a page.</summary>
    private readonly List<BatchEntry> _entries = [];

    private readonly Dictionary<string, BatchEntry> _byId = [];
    private string? _headTag;

    /// <summary>Stored, and perhaps applied by some shards. It must be finished before any other begins.</summary>
    public PackedBatch? Pending { get; private set; }

    /// <summary>A step has failed, so what is stored is not known.</summary>
    public bool IsStale { get; set; }

    public long NextNumber => _entries.Count == 0 ? 1 : _entries[^1].Number + 1;

    public TransitionRange Range => _entries.Count == 0 ? new(0, 0) : new(_entries[0].After, _entries[^1].Through);

    public static async Task<BatchLog> OpenAsync(RecordStore store, HostedTopology topology)
    {
        var log = new BatchLog(store, topology.Layout);
        if (await store.ReadAsync(HeadName) is not { } head)
            return log;

        using var reader = Bytes.Open(head.Content);
        topology.CheckLayout(new(reader.ReadText(), (int)reader.ReadNumber()), "The stored state is partitioned");
        var (firstPage, latest) = (reader.ReadNumber(), ReadEntries(reader));
        if (reader.HasMore())
            log.Pending = new(reader.ReadText(), topology.Layout, reader.ReadBytes(), [.. reader.ReadList(reader.ReadBytes)]);

        int fullPages = latest.Count == 0 ? 0 : (int)(PageOf(latest[0]) - firstPage);
        foreach (int[] pages in Enumerable.Range(0, fullPages).Chunk(RecordStore.Abreast))
        {
            foreach (var page in await Task.WhenAll(pages.Select(page => store.ReadAsync(NameOf(firstPage + page)))))
            {
                Bytes
                    .Read(page?.Content ?? throw new IOException("A page of the log of batches is missing."), ReadEntries)
                    .ForEach(log.Add);
            }
        }

        latest.ForEach(log.Add);
        log._headTag = head.Tag;
        await store.DeleteIfPresentAsync(NameOf(firstPage - 1));
        return log;
    }

    public BatchEntry? Find(string id) => _byId.GetValueOrDefault(id);

    /// <summary>The batches with transitions past a sequence number.</summary>
    public IEnumerable<BatchEntry> Past(long sequence)
    {
        var (low, high) = (0, _entries.Count);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = _entries[middle].Through <= sequence ? (middle + 1, high) : (low, middle);
        }

        return _entries.Skip(low).Where(entry => entry.Through > entry.After);
    }

    /// <summary>The oldest page, if enough entries would be left without it.</summary>
    public List<BatchEntry> FindSurplus(int retained) => _entries.Count - PageLength >= retained ? _entries[..PageLength] : [];

    public async Task ForgetAsync(List<BatchEntry> surplus)
    {
        await WriteHeadAsync(PageOf(surplus[0]) + 1, LatestEntries(), Pending);
        _entries.RemoveRange(0, surplus.Count);
        surplus.ForEach(entry => _byId.Remove(entry.Id));
        await store.DeleteIfPresentAsync(NameOf(PageOf(surplus[0])));
    }

    public async Task BeginAsync(PackedBatch batch)
    {
        var latest = LatestEntries();
        if (latest.Count == PageLength)
            await store.WriteUnlessPresentAsync(NameOf(PageOf(latest[0])), Bytes.Write(writer => WriteEntries(writer, latest)));
        await WriteHeadAsync(FirstPage, latest, batch);
    }

    /// <param name="counts">How many transitions each shard had.</param>
    public async Task CommitAsync(int[] counts)
    {
        int[] shards = [.. Enumerable.Range(0, counts.Length).Where(shard => counts[shard] > 0)];
        var entry = new BatchEntry(NextNumber, Pending!.Id, Range.Through, Range.Through + counts.Sum(count => (long)count), shards);
        await WriteHeadAsync(FirstPage, _entries.Count % PageLength == 0 ? [entry] : [.. LatestEntries(), entry], pending: null);
        Add(entry);
    }

    private long FirstPage => _entries.Count == 0 ? 0 : PageOf(_entries[0]);

    private static long PageOf(BatchEntry entry) => (entry.Number - 1) / PageLength;

    private static string NameOf(long page) => FormattableString.Invariant($"batches-{page}");

    private static List<BatchEntry> ReadEntries(SnapshotReader reader) => reader.ReadList(() => BatchEntry.Read(reader));

    private static void WriteEntries(SnapshotWriter writer, List<BatchEntry> entries) =>
        writer.WriteList(entries, entry => entry.Write(writer));

    private List<BatchEntry> LatestEntries() => _entries[(Math.Max(0, _entries.Count - 1) / PageLength * PageLength)..];

    private void Add(BatchEntry entry) => _entries.Add(_byId[entry.Id] = entry);

    private async Task WriteHeadAsync(long firstPage, List<BatchEntry> latest, PackedBatch? pending)
    {
        byte[] head = Bytes.Write(
            writer =>
            {
                writer.WriteText(layout.PartitionedLayer);
                writer.WriteNumber(layout.Shards);
                writer.WriteNumber(firstPage);
                WriteEntries(writer, latest);
                if (pending is null)
                    return;
                writer.WriteText(pending.Id);
                writer.WriteBytes(pending.Common);
                writer.WriteList(pending.Parts, part => writer.WriteBytes(part));
            },
            pending?.Common.Length + pending?.Parts.Sum(part => part.LongLength) ?? 0
        );
        try
        {
            (_headTag, Pending) = (await store.WriteAsync(HeadName, head, _headTag), pending);
        }
        catch
        {
            IsStale = true;
            throw;
        }
    }
}
