using System.Numerics;
using System.Runtime.CompilerServices;
using TopologyDsl.Collections;

namespace TopologyDsl.Features;

/// <summary>When each feature of a layer was last updated, and when it will expire.</summary>
internal sealed class FeatureClock(FeatureStore store, TimeSpan? expire)
{
    /// <summary>Before every real time, so that it is never late and never due.</summary>
    public const long Never = -1;

    private readonly long _lifetime = expire?.Ticks ?? 0;
    private readonly DueTimes _dueTimes = new();

    /// <summary>The features whose expiry is still to come.</summary>
    private readonly SlotSet _watched = new();

    /// <summary>Features updated with no time, which take that of the next evaluation.</summary>
    private readonly SlotSet _unstamped = new();

    // Of those, the ones whose updates gave no shape, and no fields.
    private readonly SlotSet _withoutShape = new();
    private readonly SlotSet _withoutFields = new();

    /// <summary>
    /// Ticks plus one, so that a fresh column reads as Never. Empty until the layer is first given a time, so that a layer that uses
    /// none pays nothing.
    /// </summary>
    private long[] _updated = [];
    private long[] _aliveUntil = [];

    public long LateCount { get; set; }

    /// <summary>Removed features that went because they expired.</summary>
    public SlotSet Expired { get; } = new();

    public bool Expires => _lifetime > 0;

    /// <summary>No feature expires before this time.</summary>
    public long NextDue => _dueTimes.Earliest;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long UpdatedAt(int slot) => (uint)slot < (uint)_updated.Length ? _updated[slot] - 1 : Never;

    /// <summary>The start of the silence that would expire the feature.</summary>
    public long HeardAt(int slot) => slot < _aliveUntil.Length && _aliveUntil[slot] > 0 ? _aliveUntil[slot] - _lifetime : Never;

    public bool IsUnstamped(int slot) => _unstamped.Contains(slot);

    /// <summary>What the updates that await a time have given between them.</summary>
    public UpdateParts UnstampedPartsOf(int slot) =>
        (_withoutShape.Contains(slot) ? 0 : UpdateParts.Shape) | (_withoutFields.Contains(slot) ? 0 : UpdateParts.Fields);

    /// <summary>Whether a live feature will have expired by the time of an update, although no evaluation has said so yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasLapsed(int slot, long ticks) =>
        _watched.Contains(slot) && ticks >= _aliveUntil[slot] && ticks >= UpdatedAt(slot) + _lifetime && !_unstamped.Contains(slot);

    /// <summary>Counts an update that is older than the feature's last. A negative slot has had none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsLate(int slot, long ticks)
    {
        if (ticks == Never || ticks >= UpdatedAt(slot))
            return false;
        LateCount++;
        store.Changes.Announce();
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Touch(int slot, long ticks, UpdateParts parts)
    {
        if (ticks == Never)
        {
            if (Expires)
                AwaitStamp(slot, parts);
            return;
        }

        Reserve(ref _updated);
        _updated[slot] = ticks + 1;
        if (!Expires)
            return;

        if (_watched.Contains(slot))
            Extend(ref _aliveUntil[slot], ticks, _lifetime);
        else
            Hear(slot, ticks);
    }

    /// <summary>
    /// Whether <see cref="TouchRun"/> can take these times of consecutive slots: none is late or too late, and each slot is known.
    /// </summary>
    public bool CanTouchRun(int first, ReadOnlySpan<DateTimeOffset> times, UpdateParts parts)
    {
        if (_updated.Length < first + times.Length || (Expires && !_watched.ContainsRange(first, times.Length)))
            return false;

        var updated = _updated.AsSpan(first, times.Length);
        long signs = 0;
        for (int i = 0; i < updated.Length; i++)
            signs |= times[i].UtcTicks + 1 - updated[i];
        if (!Expires || parts == UpdateParts.Whole)
            return signs >= 0;

        var aliveUntil = _aliveUntil.AsSpan(first, times.Length);
        for (int i = 0; i < aliveUntil.Length; i++)
            signs |= aliveUntil[i] - 1 - times[i].UtcTicks;
        return signs >= 0;
    }

    /// <summary>Threads may call this at once for different slots.</summary>
    public void TouchRun(int first, ReadOnlySpan<DateTimeOffset> times)
    {
        var updated = _updated.AsSpan(first, times.Length);
        for (int i = 0; i < updated.Length; i++)
            updated[i] = times[i].UtcTicks + 1;
        if (!Expires)
            return;

        var aliveUntil = _aliveUntil.AsSpan(first, times.Length);
        long lifetime = _lifetime;
        for (int i = 0; i < aliveUntil.Length; i++)
            Extend(ref aliveUntil[i], updated[i] - 1, lifetime);
    }

    public void AwaitStamp(int slot, UpdateParts parts) => AwaitStamp(slot >> 6, 1UL << slot, parts);

    public void AwaitStampOfRun(int first, int count, UpdateParts parts)
    {
        for (int slot = first, end = first + count; slot < end; slot = (slot | 63) + 1)
            AwaitStamp(slot >> 6, SlotSet.BitsFrom(slot, end), parts);
    }

    /// <summary>Adds the features that have been silent for their whole lifetime at this time, before which none may be due.</summary>
    public void TakeDue(long time, SlotSet due)
    {
        while (_dueTimes.TryTake(time, out int word))
        {
            long next = DueTimes.NeverDue;
            for (ulong bits = _watched.WordAt(word); bits != 0; bits &= bits - 1)
            {
                int slot = (word << 6) + BitOperations.TrailingZeroCount(bits);
                if (_aliveUntil[slot] > time)
                {
                    next = Math.Min(next, _aliveUntil[slot]);
                    continue;
                }

                _watched.Remove(slot);
                due.Add(slot);
            }

            _dueTimes.Expect(word, next);
        }
    }

    /// <summary>For a feature that has just fallen due: whether an update with a later time keeps it in the layer.</summary>
    public bool Revive(int slot, long due)
    {
        if (UpdatedAt(slot) < due)
            return false;
        Hear(slot, UpdatedAt(slot));
        return true;
    }

    public void Stamp(long now)
    {
        foreach (int slot in _unstamped)
            Hear(slot, now);
        _unstamped.Clear();
        _withoutShape.Clear();
        _withoutFields.Clear();
    }

    /// <summary>A feature from a layer that did not expire before has its first lifetime from the next evaluation.</summary>
    public void Restore(int slot, long updatedAt, long heardAt, bool hasExpired, bool isUnstamped)
    {
        if (updatedAt != Never)
        {
            Reserve(ref _updated);
            _updated[slot] = updatedAt + 1;
        }

        if (hasExpired)
            Expired.Add(slot);
        else if (Expires && heardAt != Never)
            Hear(slot, heardAt);
        if (Expires && (isUnstamped || heardAt == Never))
            AwaitStamp(slot, UpdateParts.Whole);
    }

    /// <summary>For a slot that is free again.</summary>
    public void Forget(int slot)
    {
        if (slot < _updated.Length)
            _updated[slot] = 0;
        if (slot < _aliveUntil.Length)
            _aliveUntil[slot] = 0;
        _watched.Remove(slot);
        _unstamped.Remove(slot);
        Expired.Remove(slot);
    }

    /// <summary>An update that comes after the due time does not undo the expiry, which the next evaluation still has to report.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Extend(ref long aliveUntil, long ticks, long lifetime)
    {
        if (ticks < aliveUntil)
            aliveUntil = Math.Max(aliveUntil, ticks + lifetime);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve(ref long[] column)
    {
        if (column.Length < store.Capacity)
            store.Hot.Resize(ref column, store.Capacity);
    }

    private void AwaitStamp(int word, ulong bits, UpdateParts parts)
    {
        ulong fresh = bits & ~_unstamped.WordAt(word);
        Note(_withoutShape, isGiven: (parts & UpdateParts.Shape) != 0);
        Note(_withoutFields, isGiven: (parts & UpdateParts.Fields) != 0);
        _unstamped.AddWord(word, bits);
        store.Ledger.Unstamped.Add(store.Number);

        void Note(SlotSet without, bool isGiven)
        {
            if (isGiven)
                without.RemoveWord(word, bits);
            else
                without.AddWord(word, fresh);
        }
    }

    private void Hear(int slot, long ticks)
    {
        Reserve(ref _aliveUntil);
        _aliveUntil[slot] = Math.Max(_aliveUntil[slot], ticks + _lifetime);
        if (_watched.Contains(slot))
            return;

        _watched.Add(slot);
        _dueTimes.Reserve(store.Capacity);
        _dueTimes.Expect(slot >> 6, _aliveUntil[slot]);
        store.Ledger.NextExpiry = Math.Min(store.Ledger.NextExpiry, _aliveUntil[slot]);
    }
}

internal static class EventTimes
{
    /// <summary>A time as the engine keeps it: UTC ticks, or <see cref="FeatureClock.Never"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long TicksOf(in DateTimeOffset? time) => time.HasValue ? time.GetValueOrDefault().UtcTicks : FeatureClock.Never;

    public static DateTimeOffset? From(long ticks) => ticks == FeatureClock.Never ? null : new(ticks, TimeSpan.Zero);
}
