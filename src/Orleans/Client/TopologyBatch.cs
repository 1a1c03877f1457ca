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
    private readonly Func<TTopology> _create;
    private readonly Schema _schema;
    private readonly EditBuffer _edits;
    private bool _isSent;

    /// <summary>The last that was picked, since edits come in runs.</summary>
    private (Layer? Layer, LayerSchema Schema) _picked;

    internal TopologyBatch(TTopology model, Func<TTopology> create, Connection connection, DateTimeOffset? time, string? id)
    {
        if (id is { Length: 0 or > LongestId })
            throw new ArgumentException($"A batch's id must have from 1 to {LongestId} characters.", nameof(id));
        _model = model;
        _create = create;
        _schema = connection.Schema;
        _edits = connection.CreateBuffer();
        Time = time;
        Id = id ?? Guid.NewGuid().ToString("N");
    }

    /// <summary>What the cluster knows it by. Of batches with one id, only the first is applied.</summary>
    public string Id { get; }

    /// <summary>The event time of its evaluation, on every shard.</summary>
    public DateTimeOffset? Time { get; }

    /// <summary>How many edits it holds.</summary>
    public int Count => _edits.Count;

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
        where TKey : notnull => AddPoint(Pick(layer), key, (x, y, 0), hasFields: true, fields, time);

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
        where TKey : notnull => AddPoint(Pick(layer), key, (x, y, 0), hasFields: false, default!, time);

    /// <inheritdoc cref="Set{TKey, TFields}(Func{TTopology, PointLayer{TKey, TFields}}, TKey, double, double, in TFields,
    /// DateTimeOffset?)"/>
    public void Set<TKey, TFields>(
        Func<TTopology, Point3DLayer<TKey, TFields>> layer,
        TKey key,
        double x,
        double y,
        double z,
        in TFields fields,
        DateTimeOffset? time = null
    )
        where TKey : notnull => AddPoint(Pick(layer), key, (x, y, z), hasFields: true, fields, time);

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
        where TKey : notnull => AddPoint(Pick(layer), key, (x, y, z), hasFields: false, default!, time);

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
        _edits.Add(
            new Edit(SchemaOf(target))
            {
                Key = feature.Key,
                Time = feature.Time,
                Geometry = feature.Geometry,
                Floor = feature.Floor,
                Ceiling = feature.Ceiling,
                Fields = target.Store.ValuesOf(feature.Fields),
            }
        );
    }

    /// <summary>Replaces a feature's fields and leaves its geometry. If there is no such feature, nothing happens.</summary>
    /// <exception cref="InvalidFeatureException">A rule cannot use the fields.</exception>
    public void SetFields<TKey, TFields>(
        Func<TTopology, Layer<TKey, TFields>> layer,
        TKey key,
        in TFields fields,
        DateTimeOffset? time = null
    )
        where TKey : notnull
    {
        var target = Pick(layer);
        target.Store.CheckFields(key, fields);
        _edits.Add(
            new Edit(SchemaOf(target))
            {
                Key = key,
                Time = time,
                Fields = target.Store.ValuesOf(fields),
                NeedsFeature = true,
            }
        );
    }

    /// <summary>Sets parameters on every shard.</summary>
    /// <param name="assign">It gets an empty topology, and sets the properties of those that are to change.</param>
    /// <exception cref="ArgumentException">A parameter cannot have its value, or something else was edited.</exception>
    public void SetParameters(Action<TTopology> assign)
    {
        ArgumentNullException.ThrowIfNull(assign);
        DemandUnsent();
        using var scratch = _create();
        assign(scratch);
        Parameter[] assigned = [.. scratch.GetParameters().Where(parameter => ((IStoredParameter)parameter).Chosen is not null)];
        if (assigned.Length == 0 || scratch.GetLayers().Any(layer => layer.Count > 0))
            throw new ArgumentException("Set one or more parameters here, and nothing else.", nameof(assign));
        foreach (var parameter in assigned)
            _edits.Add(new Setting(parameter.Name, parameter.BoxedValue));
    }

    /// <summary>Removes a feature, if there is one and the time is not older than its last update.</summary>
    public void Remove<TKey>(Func<TTopology, Layer<TKey>> layer, TKey key, DateTimeOffset? time = null)
        where TKey : notnull
    {
        ArgumentNullException.ThrowIfNull(key);
        _edits.Add(
            new Edit(SchemaOf(Pick(layer)))
            {
                Key = key,
                Time = time,
                IsRemoval = true,
            }
        );
    }

    /// <summary>Once it has been sent, a later edit could only be lost, since the id would make the whole a repeat.</summary>
    internal EditBuffer Seal()
    {
        if (!_isSent)
            _edits.Add(new EvaluationStep(Time));
        _isSent = true;
        return _edits;
    }

    private void DemandUnsent()
    {
        if (_isSent)
            throw new InvalidOperationException("The batch has been sent, and can now only be sent again. Create another for more edits.");
    }

    private LayerSchema SchemaOf(Layer layer)
    {
        if (_picked.Layer != layer)
        {
            HostedTopology.DemandFieldMap(layer);
            _picked = (layer, _schema.GetLayer(layer.Name));
        }
        return _picked.Schema;
    }

    private TLayer Pick<TLayer>(Func<TTopology, TLayer> layer)
        where TLayer : Layer
    {
        ArgumentNullException.ThrowIfNull(layer);
        DemandUnsent();
        return layer(_model) is { Role: LayerRole.Given } picked && picked.Engine == _model
            ? picked
            : throw new ArgumentException("Pick a layer of the topology that is passed in, and not a derived one.", nameof(layer));
    }

    private void AddPoint<TKey, TFields>(
        Layer<TKey, TFields> layer,
        TKey key,
        (double X, double Y, double Z) at,
        bool hasFields,
        in TFields fields,
        DateTimeOffset? time
    )
        where TKey : notnull
    {
        layer.Store.CheckFields(key, fields);
        if ((CoordinateRange.Fault(at.X, at.Y, _model.Space) ?? CoordinateRange.HeightFault(at.Z, _model.Space)) is { } fault)
            throw layer.Store.Refusal(key, fault);
        _edits.AddPosition(SchemaOf(layer), key, at, time, hasFields ? layer.Store.ValuesOf(fields) : null);
    }
}
