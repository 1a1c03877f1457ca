using System.Runtime.InteropServices;
using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;

namespace TopologyDsl.Matching;

/// <summary>A timer of a pair, as its point keeps it.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct PairTimer(int Partner, long Due)
{
    /// <summary>The due time of a timer that was set before the engine had any time.</summary>
    public const long Unclocked = DueTimes.NeverDue;
}

/// <summary>Reads and writes the <see cref="Timers"/> of one rule's points, and knows which words of points have any due.</summary>
internal sealed class TimerLists
{
    private readonly ListPool _pool = new();

    /// <summary>The points that have timers.</summary>
    public SlotSet Running { get; } = new();

    public DueTimes DueTimes { get; } = new();

    /// <summary>Replaces the buffer's contents with a point's timers, in the order of their partners.</summary>
    public void Read(in Timers timers, Buffer<PairTimer> found)
    {
        found.Clear();
        if (timers.Head > 0)
            found.Add(new(timers.Head - 1, timers.Due));
        else if (timers.Head < 0)
            found.AddRange(MemoryMarshal.Cast<int, PairTimer>(_pool.ReadBlock(timers.Head)));
    }

    public bool Has(in Timers timers, int partner)
    {
        if (timers.Head >= 0)
            return timers.Head == partner + 1;

        foreach (var timer in MemoryMarshal.Cast<int, PairTimer>(_pool.ReadBlock(timers.Head)))
        {
            if (timer.Partner == partner)
                return true;
        }
        return false;
    }

    /// <summary>Threads may call this at once for points of their own.</summary>
    public void Write(int point, ref Timers timers, ReadOnlySpan<PairTimer> values)
    {
        if (values.Length > 1)
        {
            _pool.Write(ref timers.Head, MemoryMarshal.Cast<PairTimer, int>(values));
        }
        else
        {
            _pool.Write(ref timers.Head, values.IsEmpty ? [] : [values[0].Partner]);
            timers.Due = values.IsEmpty ? 0 : values[0].Due;
        }

        if (values.IsEmpty)
            Running.Remove(point);
        else
            Running.Add(point);
        foreach (var timer in values)
            DueTimes.Expect(point >> 6, timer.Due);
    }
}

/// <summary>Edits one point's timers in a single pass. Partners must come in ascending order.</summary>
internal sealed class TimerEditor
{
    private readonly Buffer<PairTimer> _before = new();
    private readonly Buffer<PairTimer> _after = new();
    private TimerLists? _lists;
    private int _next;

    public void Open(TimerLists lists, in Timers timers)
    {
        _lists = lists;
        _next = 0;
        _after.Clear();
        lists.Read(timers, _before);
    }

    public bool TryCancel(int partner)
    {
        for (; _next < _before.Count && _before[_next].Partner < partner; _next++)
            _after.Add(_before[_next]);
        if (_next == _before.Count || _before[_next].Partner != partner)
            return false;

        _next++;
        return true;
    }

    /// <summary>For the partner that <see cref="TryCancel"/> has just found to have none.</summary>
    public void Start(int partner, long now, long delay) =>
        _after.Add(new(partner, now == FeatureClock.Never ? PairTimer.Unclocked : now + delay));

    public void Close(int point, ref Timers timers)
    {
        _after.AddRange(_before.Items[_next..]);
        _lists!.Write(point, ref timers, _after.Items);
    }
}
