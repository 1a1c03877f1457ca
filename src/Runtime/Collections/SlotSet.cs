using System.Numerics;
using System.Runtime.CompilerServices;

namespace TopologyDsl.Collections;

/// <summary>
/// A set of slots as bits, with one more bit for each word in use. Walking or clearing it costs in proportion to what it
/// holds, and the walk is in slot order, which keeps both memory access and the order of events regular.
/// </summary>
internal sealed class SlotSet
{
    private ulong[] _words = [];
    private ulong[] _used = [];

    public bool IsEmpty => NextWord(0) < 0;

    public void Reserve(int slots)
    {
        Arrays.Reserve(ref _words, (slots + 63) >> 6);
        Arrays.Reserve(ref _used, (_words.Length + 63) >> 6);
    }

    public bool Contains(int slot) => (WordAt(slot >> 6) & (1UL << slot)) != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong WordAt(int word) => (uint)word < (uint)_words.Length ? _words[word] : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int slot) => AddWord(slot >> 6, 1UL << slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddWord(int word, ulong bits)
    {
        if ((uint)word >= (uint)_words.Length)
            Reserve((word + 1) << 6);
        _words[word] |= bits;
        _used[word >> 6] |= 1UL << word;
    }

    public void AddRange(int first, int count)
    {
        for (int slot = first, end = first + count; slot < end; slot = (slot | 63) + 1)
            AddWord(slot >> 6, (ulong.MaxValue << slot) & (end - (slot & ~63) >= 64 ? ulong.MaxValue : ~(ulong.MaxValue << end)));
    }

    public void Remove(int slot)
    {
        if (Contains(slot))
            _words[slot >> 6] &= ~(1UL << slot);
    }

    public void UnionWith(SlotSet other)
    {
        if (_words.Length < other._words.Length)
            Reserve(other._words.Length << 6);
        for (int word = other.NextWord(0); word >= 0; word = other.NextWord(word + 1))
            AddWord(word, other._words[word]);
    }

    public int Count()
    {
        int count = 0;
        for (int word = NextWord(0); word >= 0; word = NextWord(word + 1))
            count += BitOperations.PopCount(_words[word]);
        return count;
    }

    public void Clear()
    {
        for (int word = NextWord(0); word >= 0; word = NextWord(word + 1))
            _words[word] = 0;
        Array.Clear(_used);
    }

    /// <summary>The first word at or after this one that holds a slot, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NextWord(int from) => WordAt(from) != 0 ? from : SkipEmptyWords(from);

    public Enumerator GetEnumerator() => new(this);

    private int SkipEmptyWords(int from)
    {
        for (int group = from >> 6; group < _used.Length; group++)
        {
            for (ulong used = group == from >> 6 ? _used[group] & (ulong.MaxValue << from) : _used[group]; used != 0; used &= used - 1)
            {
                int word = (group << 6) + BitOperations.TrailingZeroCount(used);
                if (_words[word] != 0)
                    return word;
            }
        }

        return -1;
    }

    internal struct Enumerator(SlotSet set)
    {
        private int _word = -1;
        private ulong _bits;

        public int Current { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            if (_bits == 0)
            {
                if ((_word = set.NextWord(_word + 1)) < 0)
                    return false;
                _bits = set._words[_word];
            }

            Current = (_word << 6) + BitOperations.TrailingZeroCount(_bits);
            _bits &= _bits - 1;
            return true;
        }
    }
}
