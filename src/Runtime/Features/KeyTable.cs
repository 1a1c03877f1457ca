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

    public TKey[] Keys => _keys;

    /// <returns>The slot, or -1.</returns>
    public int Find(TKey key)
    {
        // Unoptimized code would box a value to compare it with null.
        if (!typeof(TKey).IsValueType && key is null)
            throw new ArgumentNullException(nameof(key));
        int slot = BucketOf(key) - 1;
        while (slot >= 0 && !EqualityComparer<TKey>.Default.Equals(_keys[slot], key))
            slot = _next[slot] - 1;
        return slot;
    }

    public void Add(TKey key, int slot)
    {
        ref int bucket = ref BucketOf(key);
        (_keys[slot], _next[slot], bucket) = (key, bucket, slot + 1);
    }

    public void Remove(int slot)
    {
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
                Add(_keys[slot], slot);
        }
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
