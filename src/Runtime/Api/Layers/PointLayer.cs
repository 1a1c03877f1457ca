namespace TopologyDsl;

/// <summary>A layer of points. In geographic space, x is the longitude and y the latitude.</summary>
public class PointLayer<TKey, TFields>(TopologyEngine engine, string name, LayerOptions? options = null)
    : PositionLayer<TKey, TFields>(engine, name, ShapeKind.Point, options)
    where TKey : notnull
{
    /// <summary>Adds or replaces a point. With an event time older than the point's last, the update is ignored and counted.</summary>
    /// <exception cref="InvalidFeatureException">A coordinate is not finite or is out of range.</exception>
    public FeatureHandle Set(TKey key, double x, double y, in TFields fields, DateTimeOffset? time = null) =>
        SetOne(key, x, y, 0, fields, time);

    /// <summary>Adds a point, or moves one and keeps its fields.</summary>
    /// <exception cref="InvalidFeatureException">A coordinate is not finite or is out of range.</exception>
    public FeatureHandle Set(TKey key, double x, double y) => SetPosition(key, x, y, 0);

    /// <summary>Adds or replaces many points. If one is refused, none goes in.</summary>
    /// <param name="keys">Their ids.</param>
    /// <param name="x">Their x coordinates or longitudes.</param>
    /// <param name="y">Their y coordinates or latitudes.</param>
    /// <param name="fields">Their fields. If left out, points that exist keep theirs.</param>
    /// <param name="handles">If given, receives their handles.</param>
    /// <param name="times">If given, the event time of each.</param>
    /// <exception cref="InvalidFeatureException">A coordinate is not finite or is out of range.</exception>
    public void SetRange(
        ReadOnlySpan<TKey> keys,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        ReadOnlySpan<TFields> fields = default,
        Span<FeatureHandle> handles = default,
        ReadOnlySpan<DateTimeOffset> times = default
    ) => SetMany(keys, new(x, y, [], times), fields, handles);

    /// <summary>Moves a point that exists.</summary>
    /// <exception cref="InvalidFeatureException">A coordinate is not finite or is out of range.</exception>
    /// <exception cref="KeyNotFoundException">There is no such point.</exception>
    public void Move(TKey key, double x, double y, DateTimeOffset? time = null) => MoveOne(key, x, y, 0, time);

    /// <summary>Moves a point without looking up its id.</summary>
    /// <exception cref="InvalidFeatureException">A coordinate is not finite or is out of range.</exception>
    /// <exception cref="ArgumentException">The point has been removed.</exception>
    public void Move(FeatureHandle handle, double x, double y, DateTimeOffset? time = null) => MoveOne(handle, x, y, 0, time);

    /// <summary>Moves many points that exist. If one is refused, none moves.</summary>
    /// <exception cref="InvalidFeatureException">A coordinate is not finite or is out of range.</exception>
    /// <exception cref="KeyNotFoundException">One of them does not exist.</exception>
    public void Move(
        ReadOnlySpan<TKey> keys,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        ReadOnlySpan<DateTimeOffset> times = default
    ) => MoveMany(keys, new(x, y, [], times));

    /// <summary>Moves many points; fastest in the order in which they were added. If one is refused, none moves.</summary>
    /// <exception cref="InvalidFeatureException">A coordinate is not finite or is out of range.</exception>
    /// <exception cref="ArgumentException">One of them has been removed.</exception>
    public void Move(
        ReadOnlySpan<FeatureHandle> handles,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        ReadOnlySpan<DateTimeOffset> times = default
    ) => MoveMany(handles, new(x, y, [], times));
}

/// <summary>A <see cref="PointLayer{TKey, TFields}"/> with no fields.</summary>
public sealed class PointLayer<TKey>(TopologyEngine engine, string name, LayerOptions? options = null)
    : PointLayer<TKey, NoFields>(engine, name, options)
    where TKey : notnull
{
    /// <summary>
    /// Adds or moves a point at an event time. If that is older than the point's last, the update is ignored and counted.
    /// </summary>
    public FeatureHandle Set(TKey key, double x, double y, DateTimeOffset time) => Set(key, x, y, default, time);
}
