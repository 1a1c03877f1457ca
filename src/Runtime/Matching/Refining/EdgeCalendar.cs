using System.Runtime.InteropServices;
using TopologyDsl.Collections;

namespace TopologyDsl.Matching;

/// <summary>Numbered items by the time of their next edge. Those of one time are a list, so an edge costs only what it changes.</summary>
internal sealed class EdgeCalendar
{
    private readonly Dictionary<long, int> _firstAt = [];
    private readonly PriorityQueue<long, long> _times = new();

    /// <summary>Item 0 stands for the end of a list.</summary>
    private (int Previous, int Next)[] _links = new (int, int)[64];

    public long Next
    {
        get
        {
            while (_times.TryPeek(out long time, out _))
            {
                if (_firstAt[time] != 0)
                    return time;
                _firstAt.Remove(_times.Dequeue());
            }
            return DueTimes.NeverDue;
        }
    }

    public int FirstAt(long time) => _firstAt[time];

    public void Move(int item, long from, long to)
    {
        if (from == to)
            return;

        Arrays.Reserve(ref _links, item + 1);
        if (from != DueTimes.NeverDue)
            Remove(item, from);
        if (to == DueTimes.NeverDue)
            return;

        ref int first = ref CollectionsMarshal.GetValueRefOrAddDefault(_firstAt, to, out bool isKnown);
        if (!isKnown)
            _times.Enqueue(to, to);
        _links[item] = (0, first);
        _links[first].Previous = item;
        first = item;
    }

    private void Remove(int item, long time)
    {
        var (previous, next) = _links[item];
        if (previous == 0)
            _firstAt[time] = next;
        else
            _links[previous].Next = next;
        _links[next].Previous = previous;
    }
}
