using System.Collections.Specialized;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Snapshots;

namespace TopologyDsl;

/// <summary>A layer whose features carry fields for filters to read.</summary>
public abstract class Layer<TKey, TFields> : Layer<TKey>
    where TKey : notnull
{
    private protected Layer(TopologyEngine engine, string name, ShapeKind shape, LayerOptions? options, LayerRole role = LayerRole.Given)
        : this(engine, CreateStore(engine, name, shape, options, role)) { }

    private Layer(TopologyEngine engine, TypedStore<TKey, TFields> store)
        : base(engine, store)
    {
        Store = store;
        engine.Register(this);
    }

    /// <summary>
    /// How snapshots and tools read and write the fields. Generated layers have one; give one to a layer made at run time to save it.
    /// </summary>
    public FieldMap<TFields>? FieldMap
    {
        get => Store.FieldMap;
        set => Store.FieldMap = value;
    }

    internal new TypedStore<TKey, TFields> Store { get; }

    internal sealed override IStoredLayer Stored => new StoredLayer<TKey, TFields>(Store);

    internal sealed override Type FieldsType => typeof(TFields);

    internal sealed override bool CanSaveFields => FieldMap is not null || typeof(TFields) == typeof(NoFields);

    /// <summary>A feature as it stands now, with the geometry object that was last given for it.</summary>
    /// <exception cref="KeyNotFoundException">There is no such feature.</exception>
    /// <remarks>While an evaluation's handlers run, a feature that it removed still gives its last state.</remarks>
    public Feature<TKey, TFields> Get(TKey key)
    {
        using var _ = BeginRead();
        return Store.FeatureAt(Store.SlotToRead(key));
    }

    /// <summary>A feature's fields, without making a geometry object.</summary>
    /// <exception cref="KeyNotFoundException">There is no such feature.</exception>
    /// <inheritdoc cref="Get" path="/remarks"/>
    public TFields GetFields(TKey key)
    {
        using var _ = BeginRead();
        return Store.Fields[Store.SlotToRead(key)];
    }

    /// <summary>Replaces a feature's fields and leaves its geometry.</summary>
    /// <exception cref="KeyNotFoundException">There is no such feature.</exception>
    public void SetFields(TKey key, in TFields fields, DateTimeOffset? time = null)
    {
        using var _ = BeginEdit();
        Store.UpdateFields(Store.KnownSlotOf(key), fields, EventTimes.TicksOf(time));
    }

    /// <inheritdoc cref="SetFields(TKey, in TFields, DateTimeOffset?)"/>
    public void SetFields(FeatureHandle handle, in TFields fields, DateTimeOffset? time = null)
    {
        using var _ = BeginEdit();
        Store.UpdateFields(Store.KnownSlotOf(handle), fields, EventTimes.TicksOf(time));
    }

    /// <summary>Adds or replaces many features. If one is refused, none goes in. Of two with one id, the later wins.</summary>
    /// <exception cref="InvalidFeatureException">A geometry is of the wrong kind or has a bad coordinate.</exception>
    public void SetRange(IEnumerable<Feature<TKey, TFields>> features)
    {
        ArgumentNullException.ThrowIfNull(features);
        Apply([], [.. features]);
    }

    /// <summary>
    /// Mirrors a collection into the layer until the result is disposed: its items now, then whatever it reports added,
    /// replaced or removed, and any item that raises <see cref="System.ComponentModel.INotifyPropertyChanged.PropertyChanged"/>.
    /// </summary>
    /// <param name="items">A collection that implements <see cref="INotifyCollectionChanged"/>.</param>
    /// <param name="toFeature">Reads an item's id, geometry and fields.</param>
    public IDisposable Follow<TItem>(IEnumerable<TItem> items, Func<TItem, Feature<TKey, TFields>> toFeature)
        where TItem : notnull
    {
        ArgumentNullException.ThrowIfNull(items);
        ArgumentNullException.ThrowIfNull(toFeature);
        if (items is not INotifyCollectionChanged)
        {
            throw new ArgumentException(
                "The collection must implement INotifyCollectionChanged, as ObservableCollection does.",
                nameof(items)
            );
        }

        return new CollectionFollower<TItem, TKey, TFields>(this, items, toFeature);
    }

    /// <summary>Removes some features and sets others, whole or not at all.</summary>
    internal void Apply(IEnumerable<TKey> removals, Feature<TKey, TFields>[] features)
    {
        using var _ = BeginEdit();
        Store.Apply(removals, features);
    }

    internal sealed override UntypedLayer Untyped() => new UntypedLayer<TKey, TFields>(this);

    internal void PutPrepared(in Feature<TKey, TFields> feature, in Figure figure)
    {
        using var _ = BeginEdit();
        Store.PutPrepared(feature, figure);
    }

    private protected FeatureHandle Put(in Feature<TKey, TFields> feature, UpdateParts parts = UpdateParts.Whole)
    {
        using var _ = BeginEdit();
        return Store.Put(feature, parts);
    }

    private static Problem? FindProblem(string name, ShapeKind shape, TrackingOptions tracking, Space space) =>
        TrackChecks.CheckShape(name, shape) ?? (tracking.IgnoreJumpsOver is null ? null : RuleChecks.CheckUnit(hasUnit: true, space));

    private static TypedStore<TKey, TFields> CreateStore(
        TopologyEngine engine,
        string name,
        ShapeKind shape,
        LayerOptions? options,
        LayerRole role
    )
    {
        ArgumentNullException.ThrowIfNull(engine);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        if (options?.Tracking is { } tracking && FindProblem(name, shape, tracking, engine.Space) is { } problem)
            throw new ArgumentException(problem.Message, nameof(options));
        return new(new(name, shape, engine.Space, options ?? new(), role), engine.Evaluator.Context.Ledger);
    }

    internal sealed override void ReplaceGeometry(int slot, NetTopologySuite.Geometries.Geometry geometry) =>
        SetRange([Store.FeatureAt(slot) with { Geometry = geometry }]);

    internal sealed override Action Demand(Delegate test)
    {
        var typed = (Func<TFields, string?>)test;
        Store.Demands = [.. Store.Demands, typed];
        return () => Store.Demands = Array.FindAll(Store.Demands, other => !ReferenceEquals(other, typed));
    }
}
