using TopologyDsl.Collections;
using TopologyDsl.Snapshots;

namespace TopologyDsl.Time;

/// <summary>
/// When each feature of a layer was last updated, and when it will expire. A feature has one entry in the queue however often it
/// moves: an entry that comes up too early is simply put back.
/// </summary>
internal sealed class FeatureClock(TimeSpan? expire)
{
    /// <summary>Before every real time, so that it is never late and never due.</summary>
    public const long Never = -1;

    private readonly long _lifetime = expire?.Ticks ?? 0;
    private readonly PriorityQueue<int, (long Due, int Slot)> _queue = new();

    /// <summary>Empty until the layer is first given a time, so that a layer that uses none pays nothing.</summary>
    private long[] _updated = [];

    private long[] _aliveUntil = [],
        _queuedFor = [];

    public long LateCount { get; set; }

    /// <summary>Features updated with no time, which take that of the next evaluation.</summary>
    public SlotSet Unstamped { get; } = new();

    /// <summary>Removed features that went because they expired.</summary>
    public SlotSet Expired { get; } = new();

    public bool Expires => _lifetime > 0;

    public long NextDue => _queue.TryPeek(out _, out var next) ? next.Due : long.MaxValue;

    // The columns hold ticks plus one, so that a fresh one reads as Never.
    public long UpdatedAt(int slot) => slot < _updated.Length ? _updated[slot] - 1 : Never;

    /// <summary>The start of the silence that would expire the feature.</summary>
    public long HeardAt(int slot) => slot < _aliveUntil.Length && _aliveUntil[slot] > 0 ? _aliveUntil[slot] - _lifetime : Never;

    /// <summary>Counts an update that is older than the feature's last.</summary>
    public bool IsLate(int slot, DateTimeOffset? time)
    {
        bool isLate = slot >= 0 && time?.UtcTicks < UpdatedAt(slot);
        LateCount += isLate ? 1 : 0;
        return isLate;
    }

    public void Touch(int slot, DateTimeOffset? time, int capacity)
    {
        if (time is { UtcTicks: var ticks })
        {
            Arrays.Reserve(ref _updated, capacity);
            _updated[slot] = ticks + 1;

            // An update that comes after the due time does not undo the expiry, which the next evaluation still has to report.
            if (Expires && (slot >= _queuedFor.Length || _queuedFor[slot] == 0 || ticks < _aliveUntil[slot]))
                Hear(slot, ticks, capacity);
        }
        else if (Expires)
        {
            Unstamped.Add(slot);
        }
    }

    public void Hear(int slot, long ticks, int capacity)
    {
        Arrays.Reserve(ref _aliveUntil, capacity);
        Arrays.Reserve(ref _queuedFor, capacity);
        _aliveUntil[slot] = Math.Max(_aliveUntil[slot], ticks + _lifetime);
        if (_queuedFor[slot] == 0)
            _queue.Enqueue(slot, (_queuedFor[slot] = _aliveUntil[slot], slot));
    }

    /// <summary>Takes the next feature that has been silent for its whole lifetime at exactly this time.</summary>
    public bool TryTakeDue(long time, out int slot)
    {
        while (NextDue == time)
        {
            slot = _queue.Dequeue();
            if (_queuedFor[slot] != time)
                continue;
            _queuedFor[slot] = 0;
            if (_aliveUntil[slot] == time)
                return true;
            _queue.Enqueue(slot, (_queuedFor[slot] = _aliveUntil[slot], slot));
        }

        slot = -1;
        return false;
    }

    /// <summary>For a feature that has just fallen due: whether an update since then keeps it in the layer.</summary>
    public bool Revive(int slot, long due)
    {
        if (UpdatedAt(slot) >= due)
            Hear(slot, UpdatedAt(slot), 0);
        return UpdatedAt(slot) >= due || Unstamped.Contains(slot);
    }

    public void Stamp(long now, int capacity)
    {
        foreach (int slot in Unstamped)
            Hear(slot, now, capacity);
        Unstamped.Clear();
    }

    /// <summary>A feature from a layer that did not expire before has its first lifetime from the next evaluation.</summary>
    public void Restore(int slot, in SavedFeature saved, int capacity)
    {
        if (saved.UpdatedAt != Never)
        {
            Arrays.Reserve(ref _updated, capacity);
            _updated[slot] = saved.UpdatedAt + 1;
        }

        if (saved.State.HasFlag(SlotState.Expired))
            Expired.Add(slot);
        else if (Expires && saved.HeardAt != Never)
            Hear(slot, saved.HeardAt, capacity);
        if (Expires && (saved.State.HasFlag(SlotState.Unstamped) || saved.HeardAt == Never))
            Unstamped.Add(slot);
    }

    /// <summary>For a slot that is free again.</summary>
    public void Forget(int slot)
    {
        if (slot < _updated.Length)
            _updated[slot] = 0;
        if (slot < _aliveUntil.Length)
            (_aliveUntil[slot], _queuedFor[slot]) = (0, 0);
        Unstamped.Remove(slot);
        Expired.Remove(slot);
    }
}
