using TopologyDsl.Collections;
using TopologyDsl.Layers;
using TopologyDsl.Shapes;

namespace TopologyDsl.Time;

/// <summary>Where the points of a layer were when a swept rule last looked.</summary>
internal sealed class Trail : IDisposable
{
    private static readonly Vertex3 Nowhere = new(double.NaN, double.NaN, double.NaN);

    private Vertex3[] _before = [];

    public Trail(FeatureStore points)
    {
        Points = points;
        points.Changes.Subscribe(Moved, ChangeKinds.Shape);
        Moved.AddRange(0, points.SlotCount);
    }

    public FeatureStore Points { get; }

    public SlotSet Moved { get; } = new();

    public Vertex3 Before(int slot) => slot < _before.Length ? _before[slot] : Nowhere;

    public Vertex3 Now(int slot) => Points.Geometry.FigureAt(slot).Position;

    /// <summary>False for a point that is new, gone or standing still.</summary>
    public bool HasPath(int slot) => !double.IsNaN(Before(slot).X) && !double.IsNaN(Now(slot).X) && Before(slot) != Now(slot);

    public void Remember(int slot, Vertex3? position)
    {
        int known = _before.Length;
        Arrays.Reserve(ref _before, Points.Capacity);
        _before.AsSpan(known).Fill(Nowhere);
        _before[slot] = position ?? Nowhere;
    }

    public void CatchUp()
    {
        foreach (int slot in Moved)
            Remember(slot, Now(slot));
        Moved.Clear();
    }

    public void Dispose() => Points.Changes.Unsubscribe(Moved);
}
