namespace TopologyDsl.Features;

/// <summary>The times before which fixes are late, for the latest features that have left a tracked layer.</summary>
internal sealed class Tombstones<TKey>
    where TKey : notnull
{
    public const int MostKept = 1_000_000;

    private readonly Dictionary<TKey, long> _times = [];
    private readonly Queue<(TKey Key, long Time)> _order = new();

    /// <summary>The oldest first.</summary>
    public IEnumerable<(TKey Key, long Time)> All => _order.Where(IsCurrent).Distinct();

    public void Add(TKey key, long time)
    {
        _times[key] = time;
        _order.Enqueue((key, time));
        if (_order.Count > MostKept && _order.Dequeue() is var oldest && IsCurrent(oldest))
            _times.Remove(oldest.Key);
    }

    /// <returns>The key's time, or never.</returns>
    public long Take(TKey key) => _times.Remove(key, out long time) ? time : FeatureClock.Never;

    private bool IsCurrent((TKey Key, long Time) entry) => _times.TryGetValue(entry.Key, out long time) && time == entry.Time;
}
