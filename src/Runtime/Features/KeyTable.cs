using System.Runtime.CompilerServices;

namespace TopologyDsl.Features;

/// <summary>
/// A layer's keys by slot, and slots by key. It chains through the slots: 8 bytes a feature, where a dictionary takes 28 or more.
/// </summary>
internal sealed class KeyTable<TKey>
    where TKey : notnull
{
    // Both hold a slot plus one, or 0 at the end of a chain.
    private int[] _buckets = [0],
        _next = [];
    private TKey[] _keys = [];

    /// <summary>
    /// How many of the first slots have integer keys that count up from that of slot 0, as serial ids do. Those need no lookup.
    /// </summary>
    private int _inSequence;

    private long _firstKey;

    public TKey[] Keys => _keys;

    private static bool HasIntegerKeys => typeof(TKey) == typeof(long) || typeof(TKey) == typeof(int);

    /// <summary>As <see cref="Find(TKey)"/>, but asks for the slot's columns before the key itself has been compared.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(TKey key, HotColumns hot)
    {
        if (!typeof(TKey).IsValueType && key is null)
            throw new ArgumentNullException(nameof(key));

        if (IsInSequence(key, out int place))
        {
            hot.PrefetchSlot(place);
            return place;
        }

        for (int slot = BucketOf(key) - 1; slot >= 0; slot = _next[slot] - 1)
        {
            hot.PrefetchSlot(slot);
            if (EqualityComparer<TKey>.Default.Equals(_keys[slot], key))
                return slot;
        }
        return -1;
    }

    /// <returns>The slot, or -1.</returns>
    public int Find(TKey key)
    {
        // Unoptimized code would box a value to compare it with null.
        if (!typeof(TKey).IsValueType && key is null)
            throw new ArgumentNullException(nameof(key));
        if (IsInSequence(key, out int slot))
            return slot;

        slot = BucketOf(key) - 1;
        while (slot >= 0 && !EqualityComparer<TKey>.Default.Equals(_keys[slot], key))
            slot = _next[slot] - 1;
        return slot;
    }

    public void Add(TKey key, int slot)
    {
        Link(key, slot);
        if (!HasIntegerKeys || slot != _inSequence)
            return;

        if (slot == 0)
            _firstKey = NumberOf(key);
        if (NumberOf(key) == _firstKey + slot)
            _inSequence++;
    }

    public void Remove(int slot)
    {
        _inSequence = Math.Min(_inSequence, slot);
        ref int link = ref BucketOf(_keys[slot]);
        while (link != slot + 1)
            link = ref _next[link - 1];
        (link, _keys[slot]) = (_next[slot], default!);
    }

    public void Grow(int capacity)
    {
        var (buckets, next) = (_buckets, _next);
        Array.Resize(ref _keys, capacity);
        (_buckets, _next) = (new int[PrimeFrom(capacity)], new int[capacity]);
        foreach (int first in buckets)
        {
            for (int slot = first - 1; slot >= 0; slot = next[slot] - 1)
                Link(_keys[slot], slot);
        }
    }

    private static long NumberOf(TKey key) => typeof(TKey) == typeof(int) ? Unsafe.As<TKey, int>(ref key) : Unsafe.As<TKey, long>(ref key);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsInSequence(TKey key, out int slot)
    {
        long place = HasIntegerKeys ? NumberOf(key) - _firstKey : -1;
        slot = (int)place;
        return (ulong)place < (ulong)_inSequence;
    }

    private void Link(TKey key, int slot)
    {
        ref int bucket = ref BucketOf(key);
        _keys[slot] = key;
        _next[slot] = bucket;
        bucket = slot + 1;
    }

    /// <summary>A prime count of buckets spreads ids that come in strides, and keeps consecutive ones together.</summary>
    private static int PrimeFrom(int least)
    {
        int candidate = least | 1;
        for (int divisor = 3; divisor * divisor <= candidate; divisor += 2)
        {
            if (candidate % divisor == 0)
                (candidate, divisor) = (candidate + 2, 1);
        }

        return candidate;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref int BucketOf(TKey key) => ref _buckets[(uint)key.GetHashCode() % (uint)_buckets.Length];
}
