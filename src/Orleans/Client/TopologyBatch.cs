using NetTopologySuite.Geometries;
using TopologyDsl.Shapes;

namespace TopologyDsl.Orleans;

/// <summary>
/// Edits to any of a topology's layers, which the cluster applies together and then evaluates once. Each edit is checked as it is added,
/// as a layer would check it, and one that is refused leaves the batch as it was. It takes one caller at a time.
/// </summary>
public sealed class TopologyBatch<TTopology>
    where TTopology : TopologyEngine
{
    private const int LongestId = 200;

    private readonly TTopology _model;
    private readonly UpdateBuffer _updates = new();
    private bool _isSent;

    internal TopologyBatch(TTopology model, DateTimeOffset? time, string? id)
    {
        if (id is { Length: 0 or > LongestId })
            throw new ArgumentException($"A batch's id must have from 1 to {LongestId} characters.", nameof(id));
        (_model, Time, Id) = (model, time, id ?? Guid.NewGuid().ToString("N"));
    }

    /// <summary>What the cluster knows it by. Of batches with one id, only the first is applied.</summary>
    public string Id { get; }

    /// <summary>The event time of its evaluation, on every shard.</summary>
    public DateTimeOffset? Time { get; }

    /// <summary>How many edits it holds.</summary>
    public int Count => _updates.Count;

    /// <summary>Adds or replaces a point. With an event time older than the point's last, the update is ignored.</summary>
    /// <exception cref="InvalidFeatureException">A coordinate is not finite or is out of range.</exception>
    public void Set<TKey, TFields>(
        Func<TTopology, PointLayer<TKey, TFields>> layer,
        TKey key,
        double x,
        double y,
        in TFields fields,
        DateTimeOffset? time = null
    )
        where TKey : notnull => AddPoint(Pick(layer), key, (x, y, 0), UpdateKind.Position, fields, time);

    /// <summary>Adds or moves a point of a layer that has no fields.</summary>
    /// <exception cref="InvalidFeatureException">A coordinate is not finite or is out of range.</exception>
    public void Set<TKey>(Func<TTopology, PointLayer<TKey, NoFields>> layer, TKey key, double x, double y)
        where TKey : notnull => Move(layer, key, x, y);

    /// <summary>Moves a point and keeps its fields. One that does not exist is added, since a batch cannot know which do.</summary>
    /// <exception cref="InvalidFeatureException">
    /// A coordinate is not finite or is out of range, or the fields are of a class type.
    /// </exception>
    public void Move<TKey, TFields>(
        Func<TTopology, PointLayer<TKey, TFields>> layer,
        TKey key,
        double x,
        double y,
        DateTimeOffset? time = null
    )
        where TKey : notnull => AddPoint(Pick(layer), key, (x, y, 0), UpdateKind.Move, default!, time);

    /// <inheritdoc cref="Set{TKey, TFields}(Func{TTopology, PointLayer{TKey, TFields}}, TKey, double, double, in TFields, DateTimeOffset?)"/>
    public void Set<TKey, TFields>(
        Func<TTopology, Point3DLayer<TKey, TFields>> layer,
        TKey key,
        double x,
        double y,
        double z,
        in TFields fields,
        DateTimeOffset? time = null
    )
        where TKey : notnull => AddPoint(Pick(layer), key, (x, y, z), UpdateKind.Position, fields, time);

    /// <inheritdoc cref="Set{TKey}(Func{TTopology, PointLayer{TKey, NoFields}}, TKey, double, double)"/>
    public void Set<TKey>(Func<TTopology, Point3DLayer<TKey, NoFields>> layer, TKey key, double x, double y, double z)
        where TKey : notnull => Move(layer, key, x, y, z);

    /// <inheritdoc cref="Move{TKey, TFields}(Func{TTopology, PointLayer{TKey, TFields}}, TKey, double, double, DateTimeOffset?)"/>
    public void Move<TKey, TFields>(
        Func<TTopology, Point3DLayer<TKey, TFields>> layer,
        TKey key,
        double x,
        double y,
        double z,
        DateTimeOffset? time = null
    )
        where TKey : notnull => AddPoint(Pick(layer), key, (x, y, z), UpdateKind.Move, default!, time);

    /// <summary>Adds or replaces a feature of a layer that has no fields.</summary>
    /// <exception cref="InvalidFeatureException">The geometry is of the wrong kind or has a bad coordinate.</exception>
    public void Set<TKey>(Func<TTopology, Layer<TKey, NoFields>> layer, TKey key, Geometry geometry)
        where TKey : notnull => Set(layer, new Feature<TKey, NoFields>(key, geometry, default));

    /// <summary>Adds or replaces a feature.</summary>
    /// <exception cref="InvalidFeatureException">The geometry is of the wrong kind or has a bad coordinate.</exception>
    public void Set<TKey, TFields>(
        Func<TTopology, Layer<TKey, TFields>> layer,
        TKey key,
        Geometry geometry,
        in TFields fields,
        DateTimeOffset? time = null
    )
        where TKey : notnull => Set(layer, new Feature<TKey, TFields>(key, geometry, fields) { Time = time });

    /// <summary>Adds or replaces a feature of any layer. A volume takes its floor and ceiling this way.</summary>
    /// <exception cref="InvalidFeatureException">The geometry is of the wrong kind or has a bad coordinate.</exception>
    public void Set<TKey, TFields>(Func<TTopology, Layer<TKey, TFields>> layer, in Feature<TKey, TFields> feature)
        where TKey : notnull
    {
        var target = Pick(layer);
        target.Store.Prepare(feature);
        Add(
            target,
            feature.Key,
            new(UpdateKind.Shape, feature.Key, feature.Time)
            {
                Geometry = feature.Geometry,
                Heights = (feature.Floor ?? 0, feature.Ceiling ?? 0),
                Values = target.Store.ValuesOf(feature.Fields),
            }
        );
    }

    /// <summary>Removes a feature, if there is one and the time is not older than its last update.</summary>
    public void Remove<TKey>(Func<TTopology, Layer<TKey>> layer, TKey key, DateTimeOffset? time = null)
        where TKey : notnull
    {
        ArgumentNullException.ThrowIfNull(key);
        Add(Pick(layer), key, new(UpdateKind.Remove, key, time));
    }

    /// <summary>Once it has been sent, a later edit could only be lost, since the id would make the whole a repeat.</summary>
    internal void Seal() => _isSent = true;

    internal PackedBatch Pack(Layout layout) => _updates.Pack(Id, Time, layout);

    private TLayer Pick<TLayer>(Func<TTopology, TLayer> layer)
        where TLayer : Layer
    {
        ArgumentNullException.ThrowIfNull(layer);
        if (_isSent)
            throw new InvalidOperationException("The batch has been sent, and can now only be sent again. Create another for more edits.");
        return layer(_model) is { Role: LayerRole.Given } picked && picked.Engine == _model
            ? picked
            : throw new ArgumentException("Pick a layer of the topology that is passed in, and not a derived one.", nameof(layer));
    }

    private void AddPoint<TKey, TFields>(
        Layer<TKey, TFields> layer,
        TKey key,
        (double X, double Y, double Z) at,
        UpdateKind kind,
        in TFields fields,
        DateTimeOffset? time
    )
        where TKey : notnull
    {
        layer.Store.CheckFields(key, fields);
        if ((CoordinateRange.Fault(at.X, at.Y, _model.Space) ?? CoordinateRange.HeightFault(at.Z, _model.Space)) is { } fault)
            throw layer.Store.Refusal(key, fault);
        Add(layer, key, new(kind, key, time) { Position = at, Values = kind == UpdateKind.Move ? [] : layer.Store.ValuesOf(fields) });
    }

    private void Add<TKey>(Layer<TKey> layer, TKey key, in Update update)
        where TKey : notnull => _updates.Add(layer, Partitioning.Hash(key), update);
}
