using System.Numerics;
using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>A fix that has not been judged yet. Its fields are kept beside it, under its number.</summary>
internal struct QueuedFix
{
    public long Time;

    /// <summary>The time of the first evaluation that had it at hand.</summary>
    public long Arrival;

    public Vertex3 Position;
    public int Slot;

    /// <summary>The number of its feature's next fix, or 0.</summary>
    public int Next;

    public UpdateParts Parts;
}

/// <summary>
/// Each feature's fixes in order of time, and which of them <c>reorder</c> still holds. Fixes are known by numbers from 1.
/// </summary>
internal sealed class FixQueues(long reorder)
{
    /// <summary>Past either limit, the fixes that have been held longest are judged early.</summary>
    public const int MostHeldForOne = 10_000;

    /// <inheritdoc cref="MostHeldForOne"/>
    public const int MostHeld = 4_000_000;

    /// <summary>The arrival of a fix whose number is free.</summary>
    private const long Gone = long.MinValue;

    private readonly SlotSet _disordered = new();
    private readonly Buffer<Ordered> _sorted = new();

    /// <summary>In order of arrival. An entry whose fix has been taken along by a later one stays, but lets nothing go.</summary>
    private readonly Queue<(int Number, int Slot, long Time, long Arrival)> _held = new();

    private QueuedFix[] _fixes = [];
    private Chain[] _chains = [];

    /// <summary>Under <c>reorder</c>, for each slot, the time of the latest fix that is no longer held, plus two.</summary>
    private long[] _releasedUntil = [];

    private int _used = 1;
    private int _firstFree;
    private long _releasedEarly;

    /// <summary>The fixes given since the last evaluation, which are in no feature's queue yet.</summary>
    public Buffer<int> Arrived { get; } = new();

    public int Count { get; private set; }

    /// <summary>Every number in use is below this.</summary>
    public int NumberLimit => _used;

    public ref QueuedFix this[int number] => ref _fixes[number];

    /// <summary>How many fixes have been let go early because of a limit, since it was last asked.</summary>
    public long TakeReleasedEarly()
    {
        long count = _releasedEarly;
        _releasedEarly = 0;
        return count;
    }

    public void Reserve(int slots)
    {
        Arrays.Reserve(ref _chains, slots);
        Arrays.Reserve(ref _releasedUntil, reorder > 0 ? slots : 0);
    }

    /// <returns>The number of a fix for the caller to fill in.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Allocate()
    {
        Count++;
        int number = _firstFree;
        if (number != 0)
        {
            _firstFree = _fixes[number].Next;
            return number;
        }

        Arrays.Reserve(ref _fixes, _used + 1);
        return _used++;
    }

    /// <summary>Adds so many fixes to <see cref="Arrived"/>.</summary>
    /// <returns>Their numbers, for the caller to fill them in.</returns>
    public ReadOnlySpan<int> AllocateArrivals(int count)
    {
        var numbers = Arrived.Spare(count);
        Arrived.Count += count;
        int reused = 0;
        while (reused < count && _firstFree != 0)
            numbers[reused++] = Allocate();

        var fresh = numbers[reused..];
        int first = _used;
        Arrays.Reserve(ref _fixes, first + fresh.Length);
        for (int i = 0; i < fresh.Length; i++)
            fresh[i] = first + i;
        _used += fresh.Length;
        Count += fresh.Length;
        return numbers;
    }

    public void PrefetchFirst(SlotWord slots)
    {
        for (ulong bits = slots.Bits; bits != 0 && Count > 0; bits &= bits - 1)
        {
            ref var fix = ref _fixes[_chains[(slots.Word << 6) + BitOperations.TrailingZeroCount(bits)].First];
            Prefetch.Line(ref fix);
            Prefetch.Line(ref fix, Unsafe.SizeOf<QueuedFix>());
        }
    }

    /// <summary>Once all are free, numbers start again from 1, so that a batch lies in memory in its own order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Free(int number)
    {
        _fixes[number].Arrival = Gone;
        _fixes[number].Next = _firstFree;
        _firstFree = number;
        if (--Count > 0)
            return;

        _firstFree = 0;
        _used = 1;
    }

    /// <summary>The feature's earliest fix, held or not, or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int First(int slot) => _chains[slot].First;

    /// <summary>The feature's earliest fix unless that is still held, or else 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int FirstReady(int slot)
    {
        int first = _chains[slot].First;
        return reorder == 0 || first == 0 || _fixes[first].Time + 2 <= _releasedUntil[slot] ? first : 0;
    }

    public IEnumerable<int> Of(int slot)
    {
        for (int number = _chains[slot].First; number != 0; number = _fixes[number].Next)
            yield return number;
    }

    /// <summary>Takes the feature's earliest fix out of its queue.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Unlink(int slot)
    {
        ref var chain = ref _chains[slot];
        chain.First = _fixes[chain.First].Next;
        chain.Count--;
    }

    /// <summary>Queues a fix that has its times. Call <see cref="PutInOrder"/> after the last.</summary>
    /// <param name="number">The fix.</param>
    /// <param name="ready">Receives its slot, unless the fix is held.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Link(int number, SlotSet ready)
    {
        ref var fix = ref _fixes[number];
        ref var chain = ref _chains[fix.Slot];
        fix.Next = 0;
        if (chain.Count++ == 0)
        {
            chain.First = number;
        }
        else
        {
            _fixes[chain.Last].Next = number;
            if (fix.Time < _fixes[chain.Last].Time)
                _disordered.Add(fix.Slot);
        }
        chain.Last = number;

        if (reorder == 0)
            ready.Add(fix.Slot);
        else
            _held.Enqueue((number, fix.Slot, fix.Time, fix.Arrival));
    }

    /// <summary>Fixes of one time stay in the order in which they were given.</summary>
    public void PutInOrder()
    {
        while (_disordered.TryTake(out int slot))
        {
            ref var chain = ref _chains[slot];
            _sorted.Clear();
            for (int number = chain.First; number != 0; number = _fixes[number].Next)
                _sorted.Add(new(_fixes[number].Time, _sorted.Count, number));
            _sorted.Items.SortInPlace();

            chain.First = _sorted[0].Number;
            chain.Last = _sorted[_sorted.Count - 1].Number;
            for (int i = 0; i < _sorted.Count; i++)
                _fixes[_sorted[i].Number].Next = i + 1 < _sorted.Count ? _sorted[i + 1].Number : 0;
        }
    }

    /// <summary>Lets go the fixes that have been held long enough at a time, and with each the older ones of its feature.</summary>
    public void Release(long now, SlotSet ready)
    {
        while (_held.TryPeek(out var held))
        {
            bool isDue = held.Arrival == FeatureClock.Never || held.Arrival <= now - reorder;
            if (!isDue && _held.Count <= MostHeld)
                return;

            _held.Dequeue();
            ref readonly var fix = ref _fixes[held.Number];
            bool isAtHand = fix.Arrival == held.Arrival && fix.Slot == held.Slot && fix.Time == held.Time;
            if (isAtHand && ReleaseUntil(held.Slot, held.Time, ready) && !isDue)
                _releasedEarly++;
        }
    }

    /// <summary>Lets go a feature's oldest fixes if it holds too many.</summary>
    public void Limit(int slot, SlotSet ready)
    {
        int number = _chains[slot].First;
        for (int excess = _chains[slot].Count - MostHeldForOne; excess > 0; excess--)
        {
            if (ReleaseUntil(slot, _fixes[number].Time, ready))
                _releasedEarly++;
            number = _fixes[number].Next;
        }
    }

    /// <summary>Whether the feature has more fixes than it may hold.</summary>
    public bool IsOverfull(int slot) => _chains[slot].Count > MostHeldForOne;

    /// <summary>For a feature with no more fixes ready, so that the next one is held even if its time is no later.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Rearm(int slot)
    {
        if (reorder > 0)
            _releasedUntil[slot] = 0;
    }

    /// <returns>False if they had been let go already.</returns>
    private bool ReleaseUntil(int slot, long time, SlotSet ready)
    {
        int first = _chains[slot].First;
        if (first == 0 || time < _fixes[first].Time)
            return false;

        bool isNew = time + 2 > _releasedUntil[slot];
        _releasedUntil[slot] = Math.Max(_releasedUntil[slot], time + 2);
        ready.Add(slot);
        return isNew;
    }

    private struct Chain
    {
        public int First;
        public int Last;
        public int Count;
    }

    private readonly record struct Ordered(long Time, int Place, int Number) : IComparable<Ordered>
    {
        public int CompareTo(Ordered other) => Time != other.Time ? Time.CompareTo(other.Time) : Place - other.Place;
    }
}
