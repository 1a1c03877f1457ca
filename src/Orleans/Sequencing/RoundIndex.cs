namespace TopologyDsl.Orleans;

/// <summary>The rounds that are kept, in memory, by their sequence numbers and by the ids of their batches.</summary>
internal sealed class RoundIndex
{
    private readonly List<RoundEntry> _entries = [];
    private readonly Dictionary<Guid, StoredBatch> _batches = [];

    /// <summary>From the oldest: each page's last piece, and how many entries it has.</summary>
    private readonly Queue<(long LastPiece, int Entries)> _pages = [];

    private int _paged;
    private long _batchCount;

    /// <summary>The sequence number before that of the oldest transition that is kept; null if no round is.</summary>
    public long? After => _entries.Count == 0 ? null : _entries[0].Transitions.After;

    public void Add(RoundEntry entry)
    {
        _entries.Add(entry);
        _batchCount += entry.Batches.Length;
        foreach (var batch in entry.Batches)
            _batches[batch.Name.Id] = batch;
    }

    /// <summary>Notes that all the entries which were in no page are now in this one.</summary>
    public void ClosePage(Blob page)
    {
        _pages.Enqueue((page.Pieces[^1], _entries.Count - _paged));
        _paged = _entries.Count;
    }

    public StoredBatch? Find(Guid id) => _batches.TryGetValue(id, out var batch) ? batch : null;

    /// <summary>Null if the round is not kept.</summary>
    public long? MarkOf(long round) =>
        _entries.ElementAtOrDefault(FirstWhere(entry => entry.Round >= round)) is { } found && found.Round == round ? found.Mark : null;

    public IEnumerable<RoundTransitions> Past(long sequence) =>
        _entries
            .Skip(FirstWhere(entry => entry.Transitions.Through > sequence))
            .Select(entry => entry.Transitions)
            .Where(each => each.Through > each.After);

    /// <summary>The oldest pages that are no longer needed.</summary>
    /// <param name="mayGo">It gets a page's last entry, and how many batches would be left without it.</param>
    public (int Pages, long KeptFrom) FindSurplus(Func<RoundEntry, long, bool> mayGo)
    {
        (int Pages, long KeptFrom) surplus = default;
        int entries = 0;
        long left = _batchCount;
        foreach (var (lastPiece, count) in _pages)
        {
            left -= _entries.Skip(entries).Take(count).Sum(entry => entry.Batches.Length);
            entries += count;
            if (!mayGo(_entries[entries - 1], left))
                break;
            surplus = (surplus.Pages + 1, lastPiece + 1);
        }
        return surplus;
    }

    public void Forget(int pages)
    {
        int count = Enumerable.Range(0, pages).Sum(_ => _pages.Dequeue().Entries);
        foreach (var batch in _entries.Take(count).SelectMany(entry => entry.Batches))
        {
            _batchCount--;
            if (Find(batch.Name.Id) == batch)
                _batches.Remove(batch.Name.Id);
        }
        _entries.RemoveRange(0, count);
        _paged -= count;
    }

    private int FirstWhere(Func<RoundEntry, bool> isPast)
    {
        int low = 0;
        int high = _entries.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (isPast(_entries[middle]))
                high = middle;
            else
                low = middle + 1;
        }
        return low;
    }
}
