using System.Runtime.InteropServices;

namespace TopologyDsl.Benchmarks;

/// <summary>How the baselines remember the last tick: every feature's partners end to end in one flat array, swapped each tick.</summary>
internal sealed class MatchHistory(int featureCount, int rule = 0)
{
    private int[] _starts = new int[featureCount + 1],
        _nextStarts = new int[featureCount + 1];
    private List<int> _partners = [],
        _nextPartners = [];

    public List<Event> Events { get; } = [];

    public void BeginTick()
    {
        Events.Clear();
        _nextPartners.Clear();
    }

    /// <summary>Records a source that matches the target being tested.</summary>
    public void Add(int source) => _nextPartners.Add(source);

    /// <summary>Closes a target's list. Targets must come in order.</summary>
    public void EndTarget(int target)
    {
        _nextStarts[target + 1] = _nextPartners.Count;
        Compare(
            CollectionsMarshal.AsSpan(_partners)[_starts[target].._starts[target + 1]],
            CollectionsMarshal.AsSpan(_nextPartners)[_nextStarts[target]..],
            rule,
            target,
            Events
        );
    }

    public long EndTick()
    {
        (_starts, _nextStarts, _partners, _nextPartners) = (_nextStarts, _starts, _nextPartners, _partners);
        return Read(Events);
    }

    public static void Compare(ReadOnlySpan<int> before, ReadOnlySpan<int> after, int rule, int target, List<Event> events)
    {
        foreach (int source in before)
        {
            if (!after.Contains(source))
                events.Add(new(rule, IsEnter: false, source, target));
        }

        foreach (int source in after)
        {
            if (!before.Contains(source))
                events.Add(new(rule, IsEnter: true, source, target));
        }
    }

    public static long Read(List<Event> events)
    {
        long sum = 0;
        foreach (ref readonly var each in CollectionsMarshal.AsSpan(events))
            sum += each.Source + each.Target + (each.IsEnter ? 0 : 1);
        return sum;
    }
}
