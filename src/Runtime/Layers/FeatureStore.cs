using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Time;

namespace TopologyDsl.Layers;

/// <summary>
/// The part of a layer that knows nothing of keys or fields: slots, geometry, changes and indexes. A removed feature keeps
/// its slot until every rule has seen it go, so that its exits can name it, and putting it back in time is no change at all.
/// </summary>
internal sealed class FeatureStore
{
    /// <summary>A cell's entry keeps an area's slot in 28 bits.</summary>
    public const int MaxFeatures = (1 << 28) - 64;

    private static int s_storesMade;

    private readonly Stack<int> _free = new();
    private readonly Queue<(FeatureHandle Handle, long Evaluation)> _removed = new();
    private FeatureHandle[] _handles = [];

    /// <summary>Each store starts far from the others, so that a handle from another layer is caught too.</summary>
    private uint _nextGeneration = (uint)Interlocked.Increment(ref s_storesMade) * 0x9E3779B1;

    public FeatureStore(ShapeKind kind, Space space, TimeSpan? expire)
    {
        Clock = new(expire);
        Geometry = new(kind, space);
        Indexes = new(this);
    }

    public GeometryColumns Geometry { get; }

    public LayerIndexes Indexes { get; }

    public ChangeLog Changes { get; } = new();

    public FeatureClock Clock { get; }

    /// <summary>The features that expire at the moment that an evaluation is playing through.</summary>
    public SlotSet Expiring { get; } = new();

    /// <summary>Updates since the metrics were last told.</summary>
    public long Updates { get; set; }

    public long LateReported { get; set; }

    /// <summary>Slots that must be kept although every rule has seen their features go, because a match on them lingers.</summary>
    public Func<int, bool>? IsPinned { get; set; }

    /// <summary>The next to be reused comes last.</summary>
    public IEnumerable<int> Free => _free.Reverse();

    public IEnumerable<(int Slot, long Evaluation)> Removed =>
        _removed.Where(each => _handles[each.Handle.Slot] == each.Handle.Retired()).Select(each => (each.Handle.Slot, each.Evaluation));

    public int Count { get; private set; }

    /// <summary>One more than the highest slot ever used.</summary>
    public int SlotCount { get; private set; }

    /// <summary>The length of every column; a multiple of 64.</summary>
    public int Capacity => _handles.Length;

    public ReadOnlySpan<FeatureHandle> Handles => _handles.AsSpan(0, SlotCount);

    public bool HasRemoved => _removed.Count > 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsLive(int slot) => _handles[slot].Slot >= 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Owns(FeatureHandle handle) => (uint)handle.Slot < (uint)_handles.Length && _handles[handle.Slot] == handle;

    /// <summary>Why a match on this slot ended, as far as the slot can tell.</summary>
    public ExitReason ReasonFor(int slot) =>
        IsLive(slot) ? ExitReason.Changed
        : Clock.Expired.Contains(slot) ? ExitReason.Expired
        : ExitReason.Removed;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Touch(int slot, DateTimeOffset? time)
    {
        Updates++;
        if (time is not null || Clock.Expires)
            Clock.Touch(slot, time, Capacity);
    }

    /// <returns>Whether any feature expires at this time.</returns>
    public bool TakeExpiring(long time)
    {
        while (Clock.TryTakeDue(time, out int slot))
            Expiring.Add(slot);
        return !Expiring.IsEmpty;
    }

    /// <summary>A feature that has been updated since stays, and comes to the rules as new.</summary>
    public void FinishExpiring(long time, long evaluation)
    {
        foreach (int slot in Expiring)
        {
            Changes.Add(slot);
            if (!IsLive(slot) || Clock.Revive(slot, time))
                continue;
            Remove(slot, evaluation);
            Clock.Expired.Add(slot);
        }

        Expiring.Clear();
    }

    /// <summary>Gives an unused store this many slots, of which the given ones are free.</summary>
    public void RestoreSlots(int count, List<int> free)
    {
        SlotCount = count;
        free.ForEach(_free.Push);
    }

    /// <summary>The capacity needed to add this many features.</summary>
    public int CapacityFor(int additions)
    {
        long needed = (long)SlotCount + additions - _free.Count;
        if (needed > MaxFeatures)
            throw new InvalidOperationException($"A layer holds at most {MaxFeatures} features.");
        return needed <= Capacity ? Capacity : (int)Math.Min(MaxFeatures, (Math.Max(needed, Capacity * 3L / 2) + 63) & ~63);
    }

    public void Grow(int capacity)
    {
        Array.Resize(ref _handles, capacity);
        Geometry.Grow(capacity);
        Changes.Shapes.Reserve(capacity);
        Changes.Fields.Reserve(capacity);
    }

    public int TakeSlot() => _free.TryPop(out int slot) ? slot : SlotCount++;

    /// <summary>Brings a new or removed slot to life under a new handle.</summary>
    public void Occupy(int slot)
    {
        _handles[slot] = new(slot, _nextGeneration++);
        Count++;
        Clock.Expired.Remove(slot);
        Changes.Add(slot);
    }

    public void Remove(int slot, long evaluation)
    {
        _removed.Enqueue((_handles[slot], evaluation));
        _handles[slot] = _handles[slot].Retired();
        Count--;
        Geometry.Clear(slot);
        Changes.Add(slot);
    }

    /// <summary>Frees the next slot that was removed before the given evaluation and not put back.</summary>
    public bool TryRelease(long seenByAll, out int slot)
    {
        while (_removed.TryPeek(out var removed) && removed.Evaluation < seenByAll)
        {
            slot = _removed.Dequeue().Handle.Slot;
            if (_handles[slot] != removed.Handle.Retired())
                continue;
            if (IsPinned?.Invoke(slot) == true)
            {
                _removed.Enqueue(removed with { Evaluation = seenByAll });
                continue;
            }

            Clock.Forget(slot);
            _free.Push(slot);
            return true;
        }

        slot = -1;
        return false;
    }
}
