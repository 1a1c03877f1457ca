using System.Runtime.CompilerServices;

namespace TopologyDsl.Collections;

/// <summary>A reusable list that hands out spans and lets hot loops append without branching.</summary>
internal sealed class Buffer<T>
    where T : struct
{
    // Enough that a rule with few matches does not allocate when the first of them turns up.
    private T[] _items = new T[128];

    private int _largestLoad;

    public int Count { get; set; }

    public Span<T> Items => _items.AsSpan(0, Count);

    public ref T this[int index] => ref _items[index];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        Arrays.Reserve(ref _items, Count + 1);
        _items[Count++] = item;
    }

    /// <summary>Adds the item if <paramref name="skip"/> is 0 and not if it is 1, with no branch that depends on which.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddUnless(int skip, T item)
    {
        int count = Count;
        Arrays.Reserve(ref _items, count + 1);
        _items[count] = item;
        Count = count + 1 - skip;
    }

    /// <summary>Room for more items after the last. Raise <see cref="Count"/> to keep what is written there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Spare(int length)
    {
        // With a margin, since the next job of this kind is as likely as not to be slightly larger.
        if (_items.Length < Count + length)
            Arrays.Reserve(ref _items, Count + length + length / 32);
        return _items.AsSpan(Count, length);
    }

    public void AddRange(ReadOnlySpan<T> items)
    {
        items.CopyTo(Spare(items.Length));
        Count += items.Length;
    }

    public void Clear() => Count = 0;

    /// <summary>
    /// Empties the buffer after a job that is unlikely to come again, and gives most of its memory back. If the job does come again, the
    /// memory is kept.
    /// </summary>
    public void ClearAfterLoad()
    {
        if (Count > 4096 && Count / 4 > _largestLoad)
        {
            _largestLoad = Count;
            _items = new T[Count / 16];
        }
        Count = 0;
    }

    /// <summary>Adds an item before the last few.</summary>
    public void InsertBeforeLast(int following, T item)
    {
        Add(item);
        var tail = Items[^(following + 1)..];
        tail[..^1].CopyTo(tail[1..]);
        tail[0] = item;
    }

    /// <summary>Empties the buffer and gives back its memory if one large job blew it up.</summary>
    public void Trim(int keep)
    {
        Count = 0;
        if (_items.Length > keep)
            _items = new T[keep];
    }
}
