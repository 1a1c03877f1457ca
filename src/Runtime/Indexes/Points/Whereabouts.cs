using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// Where the points of one layer stand towards every layer that its rules read. A point has one safe region for all its locators, so a
/// fix inside it costs one compare however many rules there are.
/// </summary>
internal sealed class Whereabouts(LayerIndexes points) : ISharedJob
{
    private readonly FeatureStore _store = points.Store;
    private readonly GeometryColumns _positions = points.Store.Geometry;

    /// <summary>Regions stop short of the poles, where all longitudes are one place.</summary>
    private readonly Box _widestRegion = points.Store.Geometry.IsGeographic
        ? new(double.NegativeInfinity, -90, double.PositiveInfinity, 90)
        : new(double.NegativeInfinity, double.NegativeInfinity, double.PositiveInfinity, double.PositiveInfinity);

    /// <summary>Those of areas come first, since the reach of a polygon includes its inside.</summary>
    private Locator[] _locators = [];

    private Escapees[] _batches = [new(lane: 0)];
    private int _capacity;
    private bool _areLocatorsReady;

    public LayerIndexes Points => points;

    /// <summary>The points that the next update will hold against their regions.</summary>
    public SlotSet Moved { get; } = new();

    public SafeRegions Regions { get; } = new();

    /// <summary>The locator of points in a layer's areas. Give it back with <see cref="Release"/>.</summary>
    public AreaLocator Inside(LayerIndexes areas) =>
        Use(_locators.OfType<AreaLocator>().FirstOrDefault(locator => locator.Partners == areas) ?? new(this, areas));

    /// <summary>The locator of points within a distance of a layer's features. Give it back with <see cref="Release"/>.</summary>
    public ReachLocator Near(LayerIndexes partners, Reach reach) =>
        Use(
            _locators.OfType<ReachLocator>().FirstOrDefault(locator => locator.Partners == partners && locator.Reach == reach)
                ?? new(this, partners, reach)
        );

    public void Release(Locator locator)
    {
        if (--locator.Users > 0)
            return;

        _locators = Array.FindAll(_locators, other => other != locator);
        locator.Dispose();
        if (_locators.Length > 0)
            return;

        _store.Changes.Unsubscribe(Moved);
        Regions.Reserve(0, _store.Hot);
    }

    /// <summary>Has the next update locate every point again.</summary>
    public void ForgetAll()
    {
        Regions.ForgetAll();
        Moved.AddRange(0, _store.SlotCount);
    }

    /// <summary>Brings every locator's lists up to date, and tells its listeners whose have changed.</summary>
    public void Update(ref Work work)
    {
        if (_capacity != _store.Capacity)
            Reserve();

        bool mayHaveChanged = false;
        foreach (var locator in _locators)
        {
            if (!locator.HasEdits)
                continue;
            locator.TakeEdits(ref work);
            mayHaveChanged = true;
        }

        _areLocatorsReady = false;
        if (!Moved.IsEmpty)
            Relocate(ref work);
        if (!mayHaveChanged && !_areLocatorsReady)
            return;

        foreach (var locator in _locators)
            locator.TellListeners();
    }

    void ISharedJob.Do(Share part, int lane)
    {
        var (first, end) = part.WordsOf(_store.SlotCount);
        Relocate(first, end, _batches[lane]);
    }

    private TLocator Use<TLocator>(TLocator locator)
        where TLocator : Locator
    {
        if (locator.Users++ > 0)
            return locator;

        if (_locators.Length == 0)
            _store.Changes.Subscribe(Moved, ChangeKinds.Shape);
        _locators = locator is AreaLocator ? [locator, .. _locators] : [.. _locators, locator];
        _capacity = 0;
        locator.Invalidate();
        return locator;
    }

    private void Reserve()
    {
        _capacity = _store.Capacity;
        Regions.Reserve(_capacity, _store.Hot);
        foreach (var locator in _locators)
            locator.Reserve(_capacity);
    }

    private void Relocate(ref Work work)
    {
        foreach (var locator in _locators)
        {
            if (locator.HasStaleRegions)
                locator.CancelStaleRegions();
            foreach (var trail in locator.Trails)
                trail.SuspectCleared();
        }

        if (Moved.IsOneWord)
        {
            Queue(Moved.LowestWord, _batches[0]);
            Locate(_batches[0]);
        }
        else if (!TryRelocateInParallel(ref work))
        {
            Relocate(0, int.MaxValue, _batches[0]);
        }
        _batches[0].Work.MoveTo(ref work);
        Moved.Clear();
    }

    private bool TryRelocateInParallel(ref Work work)
    {
        var crew = _store.Ledger.Crew;
        int lanes = crew.Threads == 1 ? 1 : crew.LanesFor(Moved.Count());
        if (lanes == 1)
            return false;

        PrepareLocators(lanes);
        if (!Array.TrueForAll(_locators, locator => locator.CanShare))
            return false;

        while (_batches.Length < lanes)
            _batches = [.. _batches, new(lane: _batches.Length)];
        foreach (var locator in _locators)
            locator.OpenToThreads();
        crew.Run(this, lanes, lanes * Crew.PartsPerLane);
        foreach (var batch in _batches)
            batch.Work.MoveTo(ref work);
        return true;
    }

    private void Relocate(int firstWord, int endWord, Escapees batch)
    {
        Span<int> words = stackalloc int[Prefetch.WordsAhead];
        while (Moved.NextWords(ref firstWord, endWord, words) is > 0 and var count)
        {
            foreach (int word in words[..count])
                Regions.PrefetchPoints(word, Moved.ScatteredAt(word), _positions.X, _positions.Y);
            foreach (int word in words[..count])
            {
                Queue(word, batch);
                if (batch.IsFull)
                    Locate(batch);
            }
        }
        Locate(batch);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Queue(int word, Escapees batch)
    {
        ulong moved = Moved.WordAt(word);
        if (batch.IsRestless)
            Regions.Forget(word, moved);
        batch.Add(word, moved, Regions.Escaped(word, moved, _positions.X, _positions.Y));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Locate(Escapees batch)
    {
        if (!batch.Slots.IsEmpty)
            AskLocators(batch);
        batch.Clear();
    }

    private void AskLocators(Escapees batch)
    {
        if (!_areLocatorsReady)
            PrepareLocators(lanes: 1);
        if (!batch.IsRestless)
            batch.Regions.Fill(_widestRegion);

        foreach (var locator in _locators)
        {
            foreach (var trail in locator.Trails)
                trail.PrefetchStarts(batch.Slots);
            locator.Locate(batch);
            foreach (var trail in locator.Trails)
                trail.NoteSuspects(batch);
        }
        if (batch.IsRestless)
            return;

        var slots = batch.Slots;
        var regions = batch.Regions;
        for (int i = 0; i < slots.Length; i++)
            Regions.Set(slots[i], regions[i]);
    }

    /// <summary>Indexes catch up with edits only when a point has to be looked up in them.</summary>
    private void PrepareLocators(int lanes)
    {
        foreach (var locator in _locators)
            locator.Prepare(lanes);
        _areLocatorsReady = true;
    }
}
