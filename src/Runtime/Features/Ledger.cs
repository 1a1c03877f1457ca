using TopologyDsl.Collections;

namespace TopologyDsl.Features;

/// <summary>
/// What the layers of one engine have in common: the clock, the threads, and sets that say which of them need attention, so that an
/// evaluation never has to ask each in turn. The sets hold <see cref="FeatureStore.Number"/>s.
/// </summary>
internal sealed class Ledger
{
    private readonly List<FeatureStore?> _stores = [];

    /// <summary>The event time in ticks.</summary>
    public long Now { get; set; } = FeatureClock.Never;

    /// <summary>How many evaluations have begun.</summary>
    public long Evaluation { get; set; }

    /// <summary>No feature expires before this time.</summary>
    public long NextExpiry { get; set; } = DueTimes.NeverDue;

    /// <summary>Whether the handlers of an evaluation are running.</summary>
    public bool IsRaisingEvents { get; set; }

    public Crew Crew { get; } = new();

    /// <summary>The layers with changes or counts that have not been passed on.</summary>
    public SlotSet Touched { get; } = new();

    /// <summary>The layers with features that wait for the time of the next evaluation.</summary>
    public SlotSet Unstamped { get; } = new();

    /// <summary>The layers with removed features whose slots are not yet free.</summary>
    public SlotSet WithRemoved { get; } = new();

    /// <summary>The layers whose features expire.</summary>
    public List<FeatureStore> Mortal { get; } = [];

    public Tracker[] Trackers { get; private set; } = [];

    public FeatureStore this[int number] => _stores[number]!;

    public void Enrol(FeatureStore store)
    {
        store.Number = _stores.IndexOf(null);
        if (store.Number < 0)
        {
            store.Number = _stores.Count;
            _stores.Add(null);
        }

        _stores[store.Number] = store;
        if (store.Clock.Expires)
            Mortal.Add(store);
        if (store.Tracker is { } tracker)
            Trackers = [.. Trackers, tracker];
    }

    /// <summary>For a layer that does not expire.</summary>
    public void Dismiss(FeatureStore store)
    {
        _stores[store.Number] = null;
        Touched.Remove(store.Number);
        WithRemoved.Remove(store.Number);
    }
}
