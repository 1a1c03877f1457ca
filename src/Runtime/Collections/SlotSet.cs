using System.Numerics;
using System.Runtime.CompilerServices;

namespace TopologyDsl.Collections;

/// <summary>Some of the 64 slots from <c>64 * Word</c> on.</summary>
internal readonly record struct SlotWord(int Word, ulong Bits);

/// <summary>
/// A set of slots as bits, with one more bit for each word in use. Walking or clearing it costs in proportion to what it
/// holds, and the walk is in slot order, which keeps both memory access and the order of events regular.
/// </summary>
internal sealed class SlotSet
{
    private ulong[] _words = [];
    private ulong[] _used = [];

    // No word outside these is in use.
    private int _low = int.MaxValue;
    private int _high = -1;

    /// <summary>While only one word is in use it is kept here, and the arrays stay empty, so a lone fix touches none of them.</summary>
    private ulong _onlyWord;

    public bool IsEmpty
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _low >= _high ? _onlyWord == 0 : NextWord(_low) < 0;
    }

    /// <summary>Whether all that it holds lies in one word, which is then <see cref="LowestWord"/>.</summary>
    public bool IsOneWord => _low == _high;

    /// <summary>No word before this one holds a slot.</summary>
    public int LowestWord => _low;

    public void Reserve(int slots)
    {
        Arrays.Reserve(ref _words, (slots + 63) >> 6);
        Arrays.Reserve(ref _used, (_words.Length + 63) >> 6);
    }

    /// <summary>Until the set is next cleared, threads may add slots at once, each to groups of 4,096 of its own.</summary>
    public void OpenToThreads(int slots)
    {
        Reserve(Math.Max(slots, 128));
        if (IsOneWord)
            Spill();
        _low = 0;
        _high = _words.Length - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Contains(int slot) => (WordAt(slot >> 6) & (1UL << slot)) != 0;

    public bool ContainsRange(int first, int count)
    {
        for (int slot = first, end = first + count; slot < end; slot = (slot | 63) + 1)
        {
            if ((BitsFrom(slot, end) & ~WordAt(slot >> 6)) != 0)
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong WordAt(int word)
    {
        if (_low >= _high)
            return word == _low ? _onlyWord : 0;
        return (uint)word < (uint)_words.Length ? _words[word] : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int slot) => AddWord(slot >> 6, 1UL << slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddWord(int word, ulong bits)
    {
        if (_low >= _high)
        {
            if (_high < 0 || word == _low)
            {
                _low = word;
                _high = word;
                _onlyWord |= bits;
                return;
            }
            Spill();
        }

        if ((uint)word >= (uint)_words.Length)
            Reserve((word + 1) << 6);
        _words[word] |= bits;
        _used[word >> 6] |= 1UL << word;
        if (word < _low)
            _low = word;
        if (word > _high)
            _high = word;
    }

    public void AddRange(int first, int count)
    {
        for (int slot = first, end = first + count; slot < end; slot = (slot | 63) + 1)
            AddWord(slot >> 6, BitsFrom(slot, end));
    }

    /// <summary>Takes out the lowest slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTake(out int slot)
    {
        if (_low < _high)
            return TryTakeFromArrays(out slot);

        ulong bits = _onlyWord;
        slot = (_low << 6) + BitOperations.TrailingZeroCount(bits);
        _onlyWord = bits & (bits - 1);
        if (_onlyWord == 0)
            Clear();
        return bits != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(int slot) => RemoveWord(slot >> 6, 1UL << slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RemoveWord(int word, ulong bits)
    {
        if ((WordAt(word) & bits) == 0)
            return;
        if (IsOneWord)
            _onlyWord &= ~bits;
        else
            _words[word] &= ~bits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void UnionWith(SlotSet other)
    {
        if (other.IsOneWord)
            AddWord(other._low, other._onlyWord);
        else if (other._high >= 0)
            UnionWithGroups(other);
    }

    /// <summary>Takes its lowest words out, until they hold the given number of slots or it is empty.</summary>
    public void MoveTo(Buffer<SlotWord> words, int most)
    {
        int word = NextWord(_low);
        for (int moved = 0; word >= 0 && moved < most; word = NextWord(word + 1))
        {
            words.Add(new(word, WordAt(word)));
            moved += BitOperations.PopCount(WordAt(word));
            if (!IsOneWord)
            {
                _words[word] = 0;
                _used[word >> 6] &= ~(1UL << word);
            }
        }
        if (word < 0)
            Clear();
    }

    /// <summary>Adds its slots to each of the others, and empties itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PourInto(SlotSet[] others)
    {
        if (_high < 0)
            return;
        foreach (var other in others)
            other.UnionWith(this);
        Clear();
    }

    public int Count()
    {
        if (_low >= _high)
            return BitOperations.PopCount(_onlyWord);

        int count = 0;
        for (int group = NextGroup(0); group >= 0; group = NextGroup(group + 1))
        {
            for (ulong used = _used[group]; used != 0; used &= used - 1)
                count += BitOperations.PopCount(_words[FirstWord(group, used)]);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear()
    {
        if (_low < _high)
            ClearGroups();
        _onlyWord = 0;

        _low = int.MaxValue;
        _high = -1;
    }

    /// <summary>The first word at or after this one that holds a slot, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NextWord(int from)
    {
        if (from > _high)
            return -1;
        if (IsOneWord)
            return _onlyWord != 0 ? _low : -1;
        return _words[from] != 0 ? from : SkipEmptyWords(Math.Max(from, _low));
    }

    /// <summary>Lists the next words that hold a slot, so that a caller can prefetch for all before it works on the first.</summary>
    /// <returns>How many there are. The search goes on from where <paramref name="from"/> is left.</returns>
    public int NextWords(ref int from, int end, Span<int> words)
    {
        int count = 0;
        for (; count < words.Length && NextWord(from) is >= 0 and var word && word < end; from = word + 1)
            words[count++] = word;
        return count;
    }

    /// <summary>The word's bits if they are few. The processor foresees a run of slots by itself, but not some here and there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong ScatteredAt(int word) => WordAt(word) is var bits && BitOperations.PopCount(bits) <= 4 ? bits : 0;

    public Enumerator GetEnumerator() => new(this);

    /// <summary>Walks its slots that another set holds too.</summary>
    public Overlap AlsoIn(SlotSet other) => new(this, other);

    /// <summary>In the word of a slot, the bits from it up to an end that may lie in a later word.</summary>
    public static ulong BitsFrom(int slot, int end) =>
        (ulong.MaxValue << slot) & (end - (slot & ~63) >= 64 ? ulong.MaxValue : ~(ulong.MaxValue << end));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int FirstWord(int group, ulong used) => (group << 6) + BitOperations.TrailingZeroCount(used);

    /// <summary>The first group of 64 words, at or after this one, with a word in use, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NextGroup(int from)
    {
        from = Math.Max(from, _low >> 6);
        if (from > _high >> 6)
            return -1;
        if (_used[from] != 0)
            return from;
        int skipped = _used.AsSpan(from, (_high >> 6) + 1 - from).IndexOfAnyExcept(0UL);
        return skipped < 0 ? -1 : from + skipped;
    }

    /// <summary>Moves the only word to the arrays. The caller then widens the bounds.</summary>
    private void Spill()
    {
        Reserve((_low + 1) << 6);
        _words[_low] = _onlyWord;
        _used[_low >> 6] = 1UL << _low;
        _onlyWord = 0;
    }

    private bool TryTakeFromArrays(out int slot)
    {
        int word = NextWord(_low);
        if (word < 0)
        {
            Clear();
            slot = -1;
            return false;
        }

        // The next search starts here, or emptying a large set would be quadratic. Equal bounds would mean the one-word form.
        _used.AsSpan((_low >> 6)..(word >> 6)).Clear();
        _low = Math.Min(word, _high - 1);
        slot = (word << 6) + BitOperations.TrailingZeroCount(_words[word]);
        _words[word] &= _words[word] - 1;
        return true;
    }

    private void UnionWithGroups(SlotSet other)
    {
        if (IsOneWord)
            Spill();
        _low = Math.Min(_low, other._low);
        _high = Math.Max(_high, other._high);
        if (_words.Length < other._words.Length)
            Reserve(other._words.Length << 6);

        // No branch here waits for a word, so the cache misses of a scattered set overlap.
        var (words, theirs) = (_words, other._words);
        for (int group = other.NextGroup(0); group >= 0; group = other.NextGroup(group + 1))
        {
            _used[group] |= other._used[group];
            for (ulong used = other._used[group]; used != 0; used &= used - 1)
                words[FirstWord(group, used)] |= theirs[FirstWord(group, used)];
        }
    }

    private void ClearGroups()
    {
        for (int group = NextGroup(0); group >= 0; group = NextGroup(group + 1))
        {
            for (ulong used = _used[group]; used != 0; used &= used - 1)
                _words[FirstWord(group, used)] = 0;
            _used[group] = 0;
        }
    }

    private int SkipEmptyWords(int from)
    {
        for (int group = NextGroup(from >> 6); group >= 0; group = NextGroup(group + 1))
        {
            for (ulong used = group == from >> 6 ? _used[group] & (ulong.MaxValue << from) : _used[group]; used != 0; used &= used - 1)
            {
                int word = FirstWord(group, used);
                if (_words[word] != 0)
                    return word;
            }
        }

        return -1;
    }

    internal struct Overlap(SlotSet set, SlotSet other)
    {
        private int _word = set._low - 1;
        private ulong _bits;

        public int Current { get; private set; }

        public readonly Overlap GetEnumerator() => this;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            while (_bits == 0)
            {
                if ((_word = set.NextWord(_word + 1)) < 0)
                    return false;
                _bits = set.WordAt(_word) & other.WordAt(_word);
            }

            Current = (_word << 6) + BitOperations.TrailingZeroCount(_bits);
            _bits &= _bits - 1;
            return true;
        }
    }

    internal struct Enumerator(SlotSet set)
    {
        private int _word = set._low - 1;
        private ulong _bits;

        public int Current { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            if (_bits == 0)
            {
                if ((_word = set.NextWord(_word + 1)) < 0)
                    return false;
                _bits = set.WordAt(_word);
            }

            Current = (_word << 6) + BitOperations.TrailingZeroCount(_bits);
            _bits &= _bits - 1;
            return true;
        }
    }
}
