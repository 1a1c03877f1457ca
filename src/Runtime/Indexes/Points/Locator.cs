using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// For each point of a layer, the features of another layer, its partners, that it hits. Rules that ask the same question share one, and
/// hear of the points whose answers changed. This part knows which points an edited partner concerns.
/// </summary>
internal abstract class Locator : IDisposable
{
    /// <summary>Scanning all points once for each edited partner beats indexing points that move anyway, up to about this many.</summary>
    protected const int MostScanned = 32;

    private readonly Buffer<int> _nearby = new();
    private SlotSet[] _listeners = [];

    /// <summary>For each partner, the box round all that could hit it when the lists were last brought up to date.</summary>
    private Box[] _boxes = [];

    protected Locator(Whereabouts whereabouts, LayerIndexes partners)
    {
        Whereabouts = whereabouts;
        Points = whereabouts.Points.Store;
        Partners = partners;
        partners.Store.Changes.Subscribe(Edited, ChangeKinds.Any);
    }

    public Whereabouts Whereabouts { get; }

    public LayerIndexes Partners { get; }

    /// <summary>For each point, its <see cref="AreaHit"/>s in order.</summary>
    public SlotLists Lists { get; } = new();

    /// <summary>The trails of the swept rules that it serves.</summary>
    public Trail[] Trails { get; set; } = [];

    public int Users { get; set; }

    /// <summary>How many of its users care about more of a partner than which points hit it.</summary>
    public int Filters { get; set; }

    public bool HasEdits => !Edited.IsEmpty;

    /// <summary>Some regions must be cancelled before any is next trusted.</summary>
    public bool HasStaleRegions { get; protected set; }

    /// <summary>Whether, once it is prepared, several threads may locate points at once.</summary>
    public virtual bool CanShare => true;

    protected FeatureStore Points { get; }

    protected SlotSet Edited { get; } = new();

    protected SlotSet Changed { get; } = new();

    /// <summary>The side of the largest region that it has allowed since they were all cancelled.</summary>
    protected double RegionSide { get; set; }

    protected bool ManyMoved => Whereabouts.Moved.Count() > 64 + Points.SlotCount / 8;

    /// <summary>The set will receive each point whose list, or one of whose partners, has changed.</summary>
    public void Subscribe(SlotSet listener) => _listeners = [.. _listeners, listener];

    public void Unsubscribe(SlotSet listener) => _listeners = Array.FindAll(_listeners, other => other != listener);

    public void Reserve(int capacity)
    {
        int[] old = Lists.Heads;
        Lists.Reserve(capacity);
        Points.Hot.Replace(old, Filters > 0 ? Lists.Heads : []);
    }

    public void TellListeners() => Changed.PourInto(_listeners);

    public virtual void Invalidate()
    {
        Whereabouts.ForgetAll();
        Edited.AddRange(0, Partners.Store.SlotCount);
    }

    public void TakeEdits(ref Work work)
    {
        int known = _boxes.Length;
        Arrays.Reserve(ref _boxes, Partners.Store.SlotCount);
        _boxes.AsSpan(known).Fill(Box.Empty);
        foreach (var trail in Trails)
            trail.SuspectAllBut(Whereabouts.Moved);
        if (!TryRetest(ref work))
            DisturbAroundEdits(isFirst: known == 0);
        Edited.Clear();
    }

    public void OpenToThreads()
    {
        Changed.OpenToThreads(Points.Capacity);
        foreach (var trail in Trails)
            trail.OpenToThreads();
    }

    /// <summary>How far a partner reaches beyond its own shape.</summary>
    public virtual double ReachOf(int partner) => 0;

    /// <summary>Once it is prepared: true if it can tell cheaply that a point's hits stay the same all along a path.</summary>
    public virtual bool IsClear(Vertex from, Vertex to) => false;

    public virtual void CancelStaleRegions() { }

    /// <summary>Readies the index, and a probe for each lane.</summary>
    public abstract void Prepare(int lanes);

    /// <summary>Writes the points' lists, and narrows their regions to where those hold.</summary>
    public abstract void Locate(Escapees batch);

    public virtual void Dispose()
    {
        Partners.Store.Changes.Unsubscribe(Edited);
        Points.Hot.Replace(Lists.Heads, []);
    }

    /// <summary>Settles the edits without the index, if that pays.</summary>
    protected virtual bool TryRetest(ref Work work) => false;

    /// <summary>Takes note of an edited partner as it is now.</summary>
    /// <returns>The box round all that can hit it.</returns>
    protected abstract Box Read(int partner);

    protected (Box Before, Box After) Remember(int partner)
    {
        var before = _boxes[partner];
        _boxes[partner] = Read(partner);
        return (before, _boxes[partner]);
    }

    /// <summary>Cancels the regions that may reach into the box.</summary>
    /// <returns>Their points.</returns>
    protected ReadOnlySpan<int> CancelRegionsAround(in Box box, bool scan)
    {
        var searched = box.Grown(RegionSide, RegionSide);
        if (scan)
            Points.Geometry.FindPoints(searched, _nearby);
        else
            Whereabouts.Points.Boxes().Search(searched, _nearby);
        foreach (int point in _nearby.Items)
            Whereabouts.Regions.Forget(point);
        return _nearby.Items;
    }

    private void DisturbAroundEdits(bool isFirst)
    {
        int edited = Edited.Count();
        bool manyMoved = ManyMoved;
        bool disturbAll =
            isFirst || double.IsInfinity(RegionSide) || (edited > MostScanned && (manyMoved || edited == Partners.Store.SlotCount));
        if (disturbAll)
        {
            Whereabouts.ForgetAll();
            Changed.AddRange(0, Points.SlotCount);
            RegionSide = 0;
        }

        foreach (int partner in Edited)
        {
            var (before, after) = Remember(partner);
            if (disturbAll)
                continue;
            if (before.Meets(after))
            {
                Disturb(partner, before.Union(after), after, manyMoved);
                continue;
            }
            Disturb(partner, before, Box.Empty, manyMoved);
            Disturb(partner, after, after, manyMoved);
        }
    }

    /// <summary>Queues the points that hit the partner or may now. Others nearby only lose their regions.</summary>
    private void Disturb(int partner, in Box searched, in Box after, bool scan)
    {
        int single = 0;
        foreach (int point in CancelRegionsAround(searched, scan))
        {
            bool wasHit = Lists.Read(point, ref single).ContainsAny(AreaHit.Interior(partner), AreaHit.Boundary(partner));
            if (wasHit)
                Changed.Add(point);
            if (wasHit || Points.Geometry.LiesIn(point, after))
                Whereabouts.Moved.Add(point);
        }
    }
}
