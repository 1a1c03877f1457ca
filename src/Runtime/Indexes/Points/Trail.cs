using System.Numerics;
using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>Where the points of a layer were when a swept rule last looked.</summary>
internal sealed class Trail : IDisposable
{
    private static readonly Vertex3 Nowhere = new(double.NaN, double.NaN, double.NaN);

    private readonly GeometryColumns _now;
    private readonly Locator? _locator;

    /// <summary>Points whose paths were found clear. That holds only until they move on.</summary>
    private readonly SlotSet _cleared = new();

    private Vertex[] _places = [];

    /// <summary>Empty in a flat layer.</summary>
    private double[] _z = [];

    /// <param name="points">The layer.</param>
    /// <param name="locator">One whose regions vouch for the paths inside them; null if every path has to be tested.</param>
    public Trail(FeatureStore points, Locator? locator)
    {
        Points = points;
        _now = points.Geometry;
        _locator = locator;
        Suspects = locator is null ? Moved : new();
        points.Changes.Subscribe(Moved, ChangeKinds.Shape);
        Moved.AddRange(0, points.SlotCount);
        locator?.Trails = [.. locator.Trails, this];
    }

    public FeatureStore Points { get; }

    public SlotSet Moved { get; } = new();

    /// <summary>
    /// The points that may have passed through something. A region is convex, so a path that starts and ends in one meets nothing new.
    /// </summary>
    public SlotSet Suspects { get; }

    public Vertex3 Before(int slot)
    {
        if (slot >= _places.Length || double.IsNaN(_places[slot].X))
            return Nowhere;
        return new(_places[slot].X, _places[slot].Y, _z.Length == 0 ? 0 : _z[slot]);
    }

    public Vertex3 Now(int slot) => _now.FigureAt(slot).Position;

    /// <summary>False for a point that is new, gone or standing still.</summary>
    public bool HasPath(int slot) => !double.IsNaN(Before(slot).X) && !double.IsNaN(Now(slot).X) && Before(slot) != Now(slot);

    public void Remember(int slot, Vertex3? position)
    {
        Reserve();
        var (x, y, z) = position ?? Nowhere;
        _places[slot] = new(x, y);
        if (_z.Length != 0)
            _z[slot] = z;
    }

    public void OpenToThreads()
    {
        Suspects.OpenToThreads(Points.Capacity);
        _cleared.OpenToThreads(Points.Capacity);
    }

    /// <summary>For when points are about to be located again before the rule has looked.</summary>
    public void SuspectCleared()
    {
        Suspects.UnionWith(_cleared);
        _cleared.Clear();
    }

    public void PrefetchStarts(ReadOnlySpan<int> slots)
    {
        foreach (int slot in slots)
        {
            if (slot >= _places.Length)
                return;
            Prefetch.Line(ref _places[slot]);
        }
    }

    /// <summary>For points that have just been given new regions.</summary>
    public void NoteSuspects(Escapees batch)
    {
        var slots = batch.Slots;
        var regions = batch.Regions;
        for (int i = 0; i < slots.Length; i++)
        {
            int slot = slots[i];
            if (batch.IsRestless || slot >= _places.Length)
                Suspects.Add(slot);
            else if (!IsStrictlyIn(regions[i], _places[slot]))
                (_locator!.IsClear(_places[slot], new(_now.X[slot], _now.Y[slot])) ? _cleared : Suspects).Add(slot);
        }
    }

    /// <summary>After an edit, a region no longer vouches for a move unless that is about to be held against it again.</summary>
    public void SuspectAllBut(SlotSet aboutToBeChecked)
    {
        for (int word = Moved.NextWord(0); word >= 0; word = Moved.NextWord(word + 1))
            Suspects.AddWord(word, Moved.WordAt(word) & ~aboutToBeChecked.WordAt(word));
    }

    public void CatchUp()
    {
        Reserve();
        for (int word = Moved.NextWord(Moved.LowestWord); word >= 0; word = Moved.NextWord(word + 1))
            CatchUp(word, Moved.WordAt(word));
        Moved.Clear();
        Suspects.Clear();
        _cleared.Clear();
    }

    public void Dispose()
    {
        Points.Changes.Unsubscribe(Moved);
        Points.Hot.Replace(_places, []);
        Points.Hot.Replace(_z, []);
        _locator?.Trails = Array.FindAll(_locator.Trails, other => other != this);
    }

    private static bool IsStrictlyIn(in Box region, Vertex place) =>
        region.MinX < place.X & place.X < region.MaxX & region.MinY < place.Y & place.Y < region.MaxY;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CatchUp(int word, ulong moved)
    {
        var x = _now.X.AsSpan(word << 6, 64);
        var y = _now.Y.AsSpan(word << 6, 64);
        var places = _places.AsSpan(word << 6, 64);
        for (ulong rest = moved; rest != 0; rest &= rest - 1)
        {
            int place = BitOperations.TrailingZeroCount(rest) & 63;
            places[place] = new(x[place], y[place]);
        }
        if (_z.Length == 0)
            return;

        for (; moved != 0; moved &= moved - 1)
        {
            int slot = (word << 6) + BitOperations.TrailingZeroCount(moved);
            _z[slot] = _now.Z[slot];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve()
    {
        int known = _places.Length;
        if (known == _now.X.Length)
            return;

        Points.Hot.Resize(ref _places, _now.X.Length);
        Points.Hot.Resize(ref _z, _now.Z.Length);
        _places.AsSpan(known).Fill(Nowhere.XY);
    }
}
