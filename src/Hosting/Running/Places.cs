using System.Collections.Concurrent;

namespace TopologyDsl.Hosting;

/// <summary>How far each reader of the events has come. Readers move their places from any thread, and the writer stores them.</summary>
internal sealed class Places
{
    private readonly ConcurrentDictionary<string, long> _present = [];
    private readonly Dictionary<string, long> _stored = [];

    /// <summary>A new reader begins after the last event that there is.</summary>
    public Places(Journal journal, IReadOnlyList<string> readers)
    {
        foreach (string reader in readers)
        {
            long? stored = journal.PlaceOf(reader);
            _present[reader] = stored ?? journal.LastSequence;
            _stored[reader] = stored ?? -1;
        }
    }

    public bool HaveMoved => _stored.Any(stored => stored.Value != _present[stored.Key]);

    /// <summary>That of the reader who lags the most.</summary>
    public long Earliest => _present.Values.Append(long.MaxValue).Min();

    public long this[string reader]
    {
        get => _present[reader];
        set => _present[reader] = value;
    }

    /// <summary>If the transaction fails, the older place stands until the reader next moves, which only repeats events.</summary>
    public void WriteTo(Journal journal)
    {
        foreach (var (reader, place) in _present.Where(each => each.Value != _stored[each.Key]))
        {
            journal.SetPlace(reader, place);
            _stored[reader] = place;
        }
    }
}
