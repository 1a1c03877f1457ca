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

    private double[] _x = [];
    private double[] _y = [];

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
        if (slot >= _x.Length || double.IsNaN(_x[slot]))
            return Nowhere;
        return new(_x[slot], _y[slot], _z.Length == 0 ? 0 : _z[slot]);
    }

    public Vertex3 Now(int slot) => _now.FigureAt(slot).Position;

    /// <summary>False for a point that is new, gone or standing still.</summary>
    public bool HasPath(int slot) => !double.IsNaN(Before(slot).X) && !double.IsNaN(Now(slot).X) && Before(slot) != Now(slot);

    public void Remember(int slot, Vertex3? position)
    {
        Reserve();
        var (x, y, z) = position ?? Nowhere;
        _x[slot] = x;
        _y[slot] = y;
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
            if (slot >= _x.Length)
                return;
            Prefetch.Line(ref _x[slot]);
            Prefetch.Line(ref _y[slot]);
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
            if (batch.IsRestless || slot >= _x.Length)
                Suspects.Add(slot);
            else if (!IsStrictlyIn(regions[i], _x[slot], _y[slot]))
                (_locator!.IsClear(new(_x[slot], _y[slot]), new(_now.X[slot], _now.Y[slot])) ? _cleared : Suspects).Add(slot);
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
        {
            ulong bits = Moved.WordAt(word);
            Copy(_now.X, _x, word, bits);
            Copy(_now.Y, _y, word, bits);
            if (_z.Length != 0)
                Copy(_now.Z, _z, word, bits);
        }
        Moved.Clear();
        Suspects.Clear();
        _cleared.Clear();
    }

    public void Dispose()
    {
        Points.Changes.Unsubscribe(Moved);
        Points.Hot.Replace(_x, []);
        Points.Hot.Replace(_y, []);
        Points.Hot.Replace(_z, []);
        _locator?.Trails = Array.FindAll(_locator.Trails, other => other != this);
    }

    private static bool IsStrictlyIn(in Box region, double x, double y) =>
        region.MinX < x & x < region.MaxX & region.MinY < y & y < region.MaxY;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(double[] from, double[] to, int word, ulong bits)
    {
        if (bits == ulong.MaxValue)
        {
            from.AsSpan(word << 6, 64).CopyTo(to.AsSpan(word << 6));
            return;
        }
        for (; bits != 0; bits &= bits - 1)
        {
            int slot = (word << 6) + BitOperations.TrailingZeroCount(bits);
            to[slot] = from[slot];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve()
    {
        int known = _x.Length;
        if (known == _now.X.Length)
            return;

        Points.Hot.Resize(ref _x, _now.X.Length);
        Points.Hot.Resize(ref _y, _now.Y.Length);
        Points.Hot.Resize(ref _z, _now.Z.Length);
        _x.AsSpan(known).Fill(double.NaN);
    }
}
