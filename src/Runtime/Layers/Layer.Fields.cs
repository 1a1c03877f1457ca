using System.Collections.Specialized;
using NetTopologySuite.Geometries;
using TopologyDsl.CompilerServices;
using TopologyDsl.Layers;
using TopologyDsl.Shapes;
using TopologyDsl.Snapshots;
using TopologyDsl.Time;

namespace TopologyDsl;

/// <summary>A layer whose features carry fields for filters to read.</summary>
public abstract class Layer<TKey, TFields> : Layer<TKey>
    where TKey : notnull
{
    private protected Layer(TopologyEngine engine, string name, ShapeKind shape, LayerOptions? options, LayerRole role = LayerRole.Given)
        : base(engine, name, shape, options)
    {
        Role = role;
        engine.Register(this);
    }

    /// <summary>
    /// How snapshots and tools read and write the fields. Generated layers have one; give one to a layer made at run time to save it.
    /// </summary>
    public FieldMap<TFields>? FieldMap { get; set; }

    internal FieldColumn<TFields> Fields { get; } = new();

    internal sealed override Type FieldsType => typeof(TFields);

    internal sealed override object FieldColumn => Fields;

    /// <summary>A feature as it stands now, with the geometry object that was last given for it.</summary>
    /// <exception cref="KeyNotFoundException">There is no such feature.</exception>
    public Feature<TKey, TFields> Get(TKey key) => FeatureAt(SlotOf(key));

    /// <summary>A feature's fields, without making a geometry object.</summary>
    /// <exception cref="KeyNotFoundException">There is no such feature.</exception>
    public TFields GetFields(TKey key) => Fields[SlotOf(key)];

    /// <summary>Replaces a feature's fields and leaves its geometry.</summary>
    /// <exception cref="KeyNotFoundException">There is no such feature.</exception>
    public void SetFields(TKey key, in TFields fields, DateTimeOffset? time = null)
    {
        using var _ = BeginEdit();
        UpdateFields(SlotOf(key), fields, time);
    }

    /// <inheritdoc cref="SetFields(TKey, in TFields, DateTimeOffset?)"/>
    public void SetFields(FeatureHandle handle, in TFields fields, DateTimeOffset? time = null)
    {
        using var _ = BeginEdit();
        UpdateFields(SlotOf(handle), fields, time);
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
        var figures = Array.ConvertAll(features, feature => Prepare(feature));
        Reserve(features.Count(feature => Find(feature.Key) < 0));
        foreach (int slot in removals.Select(FindLive).Where(slot => slot >= 0))
            RemoveAt(slot);
        for (int i = 0; i < features.Length; i++)
            Update(features[i], figures[i]);
    }

    internal sealed override bool CanSaveFields => FieldMap is not null || typeof(TFields) == typeof(NoFields);

    internal object?[] ValuesOf(in TFields fields) =>
        (FieldMap?.ToValues(fields) ?? []) is var values && values.Length == (FieldMap?.Fields.Count ?? 0)
            ? values
            : throw new InvalidOperationException(
                $"The field map of layer '{Name}' gave {values.Length} values for its {FieldMap!.Fields.Count} fields."
            );

    internal sealed override void Save(SnapshotWriter writer) => SavedLayer.Write(writer, this);

    internal sealed override Action? PrepareRestore(SavedLayer saved, List<string> changes, List<string> losses) =>
        LayerRestorer.Prepare(this, saved, changes, losses);

    internal void Restore(SavedLayer saved, TKey[] keys, Figure[] figures, TFields[] fields)
    {
        Reserve(keys.Length);
        Store.RestoreSlots(keys.Length, saved.Free);
        foreach (var (slot, feature) in saved.Slots.Index().Where(each => each.Item.State != SlotState.Free))
        {
            RestoreKey(slot, keys[slot]);
            Store.Occupy(slot);
            Store.Geometry.Set(slot, figures[slot], feature.Geometry);
            Fields[slot] = fields[slot];
            Store.Clock.Restore(slot, feature, Store.Capacity);
        }

        saved.Removed.ForEach(removed => Store.Remove(removed.Slot, removed.Evaluation));
        Store.LateReported = Store.Clock.LateCount = saved.LateCount;
    }

    /// <summary>For the engine's own layers, during an evaluation.</summary>
    internal int SetDerived(TKey key, Shape shape)
    {
        Reserve(1);
        return Write(new(key, Quality.Overlay.ToGeometry(new(shape), shape.IsGeographic), default!), new(shape));
    }

    /// <returns>The feature's slot, or -1 if there was none.</returns>
    internal int RemoveDerived(TKey key)
    {
        int slot = FindLive(key);
        if (slot >= 0)
            RemoveAt(slot);
        return slot;
    }

    internal sealed override void Reload()
    {
        int[] slots = [.. Enumerable.Range(0, Store.SlotCount).Where(slot => Store.Geometry.OriginalAt(slot) is not null)];
        var features = Array.ConvertAll(slots, FeatureAt);
        var figures = Array.ConvertAll(features, feature => Prepare(feature));
        for (int i = 0; i < features.Length; i++)
            Write(features[i], figures[i]);
        Store.Changes.Fields.AddRange(0, Store.SlotCount);
    }

    private protected FeatureHandle Put(in Feature<TKey, TFields> feature)
    {
        using var _ = BeginEdit();
        var figure = Prepare(feature);
        Reserve(1);
        Update(feature, figure);
        return HandleOf(feature.Key);
    }

    /// <summary>What a feature keeps when a call gives no fields.</summary>
    private protected TFields FieldsOrDefault(TKey key) => FindLive(key) is var slot and >= 0 ? Fields[slot] : default!;

    internal void CheckFields(TKey key, in TFields fields)
    {
        if (!typeof(TKey).IsValueType && key is null)
            throw new ArgumentNullException(nameof(key), $"A feature of layer '{Name}' has a null id.");
        if (!typeof(TFields).IsValueType && fields is null)
            throw Refusal(key, $"it needs its fields, a {typeof(TFields).Name}");
    }

    private protected void WriteFields(int slot, in TFields fields)
    {
        if (typeof(TFields) == typeof(NoFields))
            return;
        Fields[slot] = fields;
        Store.Changes.Fields.Add(slot);
    }

    private protected sealed override void GrowFields(int capacity) => Fields.Grow(capacity);

    private protected sealed override void ClearFields(int slot) => Fields[slot] = default!;

    private Feature<TKey, TFields> FeatureAt(int slot)
    {
        var volume = Shape == ShapeKind.Volume ? Store.Geometry.ShapeAt(slot).Shape : null;
        return new(KeyColumn[slot], Store.Geometry.GeometryAt(slot), Fields[slot])
        {
            Floor = volume?.Floor,
            Ceiling = volume?.Ceiling,
            Time = Store.Clock.UpdatedAt(slot) is var ticks and not FeatureClock.Never ? new(ticks, TimeSpan.Zero) : null,
        };
    }

    private void UpdateFields(int slot, in TFields fields, DateTimeOffset? time)
    {
        CheckFields(KeyColumn[slot], fields);
        if (Store.Clock.IsLate(slot, time))
            return;
        WriteFields(slot, fields);
        Store.Touch(slot, time);
    }

    private void Update(in Feature<TKey, TFields> feature, in Figure figure)
    {
        if (!IsLate(feature.Key, feature.Time))
            Store.Touch(Write(feature, figure), feature.Time);
    }

    private int Write(in Feature<TKey, TFields> feature, in Figure figure)
    {
        int slot = Occupy(feature.Key);
        Store.Geometry.Set(slot, figure, feature.Geometry);
        Store.Changes.Shapes.Add(slot);
        WriteFields(slot, feature.Fields);
        return slot;
    }

    internal Figure Prepare(in Feature<TKey, TFields> feature)
    {
        CheckFields(feature.Key, feature.Fields);
        try
        {
            var spares = Store.Geometry.Spares;
            return FigureFactory.Create(feature.Geometry, feature.Floor, feature.Ceiling, Shape, Engine.Space, Options.Strict, spares);
        }
        catch (Exception refusal) when (refusal is BadShapeException or TopologyException)
        {
            throw Refusal(feature.Key, refusal.Message);
        }
    }
}
