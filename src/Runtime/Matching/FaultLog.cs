namespace TopologyDsl.Matching;

/// <summary>Holds what the user's filters and handlers throw until the evaluation is over, so that no event is lost.</summary>
internal sealed class FaultLog
{
    private const int MostKept = 16;

    private readonly List<Exception> _kept = [];
    private long _count;

    public void Add(Exception fault)
    {
        if (_count++ < MostKept)
            _kept.Add(fault);
    }

    public bool IsEmpty => _count == 0;

    /// <summary>Empties the log into one exception; null if nothing was thrown.</summary>
    public AggregateException? Take()
    {
        if (_count == 0)
            return null;
        var all = new AggregateException(
            $"Filters or handlers threw {_count} time(s). The evaluation went on, and a pair whose filter threw does not match.",
            _kept
        );
        _kept.Clear();
        _count = 0;
        return all;
    }
}
