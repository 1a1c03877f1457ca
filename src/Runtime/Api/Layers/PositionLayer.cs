using NetTopologySuite.Geometries;
using TopologyDsl.Features;

namespace TopologyDsl;

/// <summary>What flat and 3D point layers share. Their positions lie in plain columns, so moving a point allocates nothing.</summary>
public abstract class PositionLayer<TKey, TFields> : Layer<TKey, TFields>
    where TKey : notnull
{
    private readonly PositionWriter<TKey, TFields> _writer;

    private protected PositionLayer(TopologyEngine engine, string name, ShapeKind shape, LayerOptions? options)
        : base(engine, name, shape, options) =>
        _writer = Store.Fixes is { } tracker ? new FixWriter<TKey, TFields>(Store, tracker) : new ColumnWriter<TKey, TFields>(Store);

    /// <summary>Raised for each fix that a tracked layer ignores, before the evaluation's other events.</summary>
    /// <exception cref="InvalidOperationException">The layer is not tracked.</exception>
    public event Action<IgnoredFix<TKey, TFields>>? FixIgnored
    {
        add => Tracker.FixIgnored += value;
        remove => Tracker.FixIgnored -= value;
    }

    /// <summary>
    /// A tracked layer's <c>ignore when</c>: a fix for which it is true is ignored. It should depend on nothing but the fix.
    /// </summary>
    /// <exception cref="InvalidOperationException">The layer is not tracked.</exception>
    public Func<TrackedFix<TKey, TFields>, bool>? IgnoreWhen
    {
        get => Store.Fixes?.IgnoreWhen;
        set => Tracker.IgnoreWhen = value;
    }

    private TypedTracker<TKey, TFields> Tracker =>
        Store.Fixes ?? throw new InvalidOperationException($"Layer '{Name}' is not tracked, so it ignores no fixes. Declare it 'tracked'.");

    /// <summary>Adds or replaces a feature from a NetTopologySuite <see cref="Point"/>, which may be empty.</summary>
    /// <exception cref="InvalidFeatureException">It is not a point, or has a bad coordinate.</exception>
    public FeatureHandle Set(TKey key, Geometry point, in TFields fields, DateTimeOffset? time = null) =>
        Put(new(key, point, fields) { Time = time });

    /// <summary>Adds or replaces a feature from a NetTopologySuite <see cref="Point"/>. One that exists keeps its fields.</summary>
    /// <exception cref="InvalidFeatureException">It is not a point, or has a bad coordinate.</exception>
    public FeatureHandle Set(TKey key, Geometry point) => Put(new(key, point, default!), UpdateParts.Shape);

    private protected FeatureHandle SetOne(TKey key, double x, double y, double z, in TFields fields, in DateTimeOffset? time)
    {
        using var _ = BeginEdit();
        return _writer.Set(key, new(x, y, z), fields, UpdateParts.Whole, EventTimes.TicksOf(time));
    }

    private protected FeatureHandle SetPosition(TKey key, double x, double y, double z)
    {
        using var _ = BeginEdit();
        return _writer.Set(key, new(x, y, z), default!, UpdateParts.Shape, FeatureClock.Never);
    }

    private protected void SetMany(ReadOnlySpan<TKey> keys, PositionBatch batch, ReadOnlySpan<TFields> fields, Span<FeatureHandle> handles)
    {
        using var _ = BeginEdit();
        _writer.SetMany(keys, batch, fields, handles);
    }

    private protected void MoveOne(TKey key, double x, double y, double z, in DateTimeOffset? time)
    {
        using var _ = BeginEdit();
        _writer.Move(key, new(x, y, z), EventTimes.TicksOf(time));
    }

    private protected void MoveOne(FeatureHandle handle, double x, double y, double z, in DateTimeOffset? time)
    {
        using var _ = BeginEdit();
        _writer.Move(handle, new(x, y, z), EventTimes.TicksOf(time));
    }

    private protected void MoveMany(ReadOnlySpan<TKey> keys, PositionBatch batch)
    {
        using var _ = BeginEdit();
        _writer.MoveMany(keys, batch);
    }

    private protected void MoveMany(ReadOnlySpan<FeatureHandle> handles, PositionBatch batch)
    {
        using var _ = BeginEdit();
        _writer.MoveMany(handles, batch);
    }
}
