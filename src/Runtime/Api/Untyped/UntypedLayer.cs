using TopologyDsl.Snapshots;

namespace TopologyDsl;

/// <summary>A layer, for hosts that cannot name its key and field types. It needs no reflection.</summary>
internal abstract class UntypedLayer(Layer layer, Type keyType, IReadOnlyList<Field> fields)
{
    public Layer Layer => layer;

    public Type KeyType => keyType;

    public IReadOnlyList<Field> Fields => fields;

    /// <summary>Fills in the update's fields as it goes.</summary>
    /// <returns>Null, or with nothing changed, a required field that is left out and has no value to keep.</returns>
    /// <exception cref="InvalidFeatureException">The layer refused it.</exception>
    public abstract Field? Apply(FeatureUpdate update);

    /// <summary>Throws what <see cref="Apply"/> would for the values that the update gives, and changes nothing.</summary>
    public abstract void CheckFields(FeatureUpdate update);

    /// <summary>A feature that has expired by the time is forgotten, even if no evaluation has said so yet.</summary>
    public abstract bool Remembers(object key, DateTimeOffset? time);

    /// <summary>The values of one side's fields at a transition.</summary>
    public abstract object?[] ValuesAt(TransitionDetails details, bool isSource);

    /// <summary>-1 if the layer has never held the key.</summary>
    public abstract int SlotOf(object key);

    /// <summary>-1 if there is no such feature.</summary>
    public int LiveSlotOf(object key) => SlotOf(key) is var slot and >= 0 && layer.Store.IsLive(slot) ? slot : -1;

    public abstract object KeyAt(int slot);

    /// <summary>The update that would make the feature in a live slot.</summary>
    public abstract FeatureUpdate FeatureAt(int slot);

    public IEnumerable<int> LiveSlots() => Enumerable.Range(0, layer.Store.SlotCount).Where(layer.Store.IsLive);

    public static TKey KeyAs<TKey>(object key) =>
        key is TKey typed ? typed
        : SavedValues.TryConvertKey(key, out TKey converted) ? converted
        : throw new ArgumentException($"The id '{key}' is no {typeof(TKey).Name}.", nameof(key));

    /// <summary>Whether a new feature cannot do without it.</summary>
    public static bool IsRequired(Field field) => !field.IsOptional && field.Type < FieldType.TextList;
}

internal sealed class UntypedLayer<TKey, TFields>(Layer<TKey, TFields> layer)
    : UntypedLayer(layer, typeof(TKey), layer.FieldMap?.Fields ?? [])
    where TKey : notnull
{
    private readonly PointLayer<TKey, TFields>? _points = layer as PointLayer<TKey, TFields>;
    private readonly Point3DLayer<TKey, TFields>? _points3D = layer as Point3DLayer<TKey, TFields>;

    public override Field? Apply(FeatureUpdate update)
    {
        var key = KeyAs<TKey>(update.Key);
        if (update.IsRemoval)
        {
            layer.Remove(key, update.Time);
            return null;
        }

        if (FillIn(key, update, out bool[]? leftOut) is { } missing)
            return missing;

        Write(key, update, layer.FieldMap is { } map ? map.FromValues(update.Fields) : default!);
        if (leftOut is not null)
            layer.Store.Fixes!.LeaveOut(leftOut);
        return null;
    }

    public override void CheckFields(FeatureUpdate update)
    {
        if (layer.FieldMap is not { } map)
            return;

        var key = KeyAs<TKey>(update.Key);
        object?[] values = update.Fields;
        if (Array.Exists(values, IsLeftOut))
        {
            object?[]? old = layer.Contains(key) ? map.ToValues(layer.GetFields(key)) : null;
            values = [.. values.Select((value, i) => IsLeftOut(value) ? old?[i] ?? StandIn(Fields[i]) : value)];
        }
        layer.Store.CheckFields(key, map.FromValues(values));
    }

    public override bool Remembers(object key, DateTimeOffset? time) => Remembers(KeyAs<TKey>(key), time);

    public override object?[] ValuesAt(TransitionDetails details, bool isSource) =>
        layer.FieldMap?.ToValues(isSource ? details.SourceFields(layer) : details.TargetFields(layer)) ?? [];

    public override int SlotOf(object key) => SavedValues.TryConvertKey(key, out TKey typed) ? layer.Store.Find(typed) : -1;

    public override object KeyAt(int slot) => layer.Store.KeyColumn[slot];

    public override FeatureUpdate FeatureAt(int slot)
    {
        var feature = layer.Store.FeatureAt(slot);
        return new()
        {
            Key = feature.Key,
            Geometry = feature.Geometry,
            Floor = feature.Floor,
            Ceiling = feature.Ceiling,
            Time = feature.Time,
            Fields = layer.Store.ValuesOf(feature.Fields),
        };
    }

    private static bool IsLeftOut(object? value) => value == FeatureUpdate.Kept || value == FeatureUpdate.KeptOrEmpty;

    private static object? StandIn(Field field)
    {
        SavedValues.TryConvert(saved: null, field, out object? blank);
        return blank;
    }

    private void Write(TKey key, FeatureUpdate update, in TFields fields)
    {
        if (update.Position is var (x, y, z))
        {
            _points?.Set(key, x, y, fields, update.Time);
            _points3D?.Set(key, x, y, double.IsNaN(z) ? Before(key, update).Geometry?.Coordinate?.Z ?? z : z, fields, update.Time);
        }
        else if (update is { Prepared: { } shape, Geometry: { } given })
        {
            layer.PutPrepared(new(key, given, fields) { Time = update.Time }, new(shape));
        }
        else if (update is { Geometry: null, Floor: null, Ceiling: null } && Remembers(key, update.Time))
        {
            layer.SetFields(key, fields, update.Time);
        }
        else
        {
            var old = Before(key, update);
            var geometry = update.Geometry ?? old.Geometry ?? FeatureUpdate.EmptyOf(layer.Shape);
            double? nowhere = geometry.IsEmpty ? 0 : null;
            layer.SetRange([
                new(key, geometry, fields)
                {
                    Floor = update.Floor ?? old.Floor ?? nowhere,
                    Ceiling = update.Ceiling ?? old.Ceiling ?? nowhere,
                    Time = update.Time,
                },
            ]);
        }
    }

    private bool Remembers(TKey key, DateTimeOffset? time) => layer.Store.Remembers(key, time?.UtcTicks ?? -1);

    private Feature<TKey, TFields> Before(TKey key, FeatureUpdate update) =>
        Remembers(key, update.Time) && layer.Contains(key) ? layer.Get(key) : default;

    /// <param name="key">The feature.</param>
    /// <param name="update">The update, whose fields it fills in.</param>
    /// <param name="leftOut">On a tracked layer, the fields that must come from whichever fix turns out to go before this one.</param>
    /// <returns>A field that cannot be filled in, or null.</returns>
    private Field? FillIn(TKey key, FeatureUpdate update, out bool[]? leftOut)
    {
        leftOut = null;
        object?[]? old = null;
        for (int i = 0; i < update.Fields.Length; i++)
        {
            object? given = update.Fields[i];
            if (!IsLeftOut(given))
                continue;

            if (!Remembers(key, update.Time))
            {
                if (given == FeatureUpdate.Kept && IsRequired(Fields[i]))
                    return Fields[i];
                update.Fields[i] = StandIn(Fields[i]);
                continue;
            }

            bool isTracked = layer.Store.Fixes is not null;
            if (isTracked)
                (leftOut ??= new bool[update.Fields.Length])[i] = true;

            // Blank text may not pass for a schedule or an enum, even as a stand-in.
            if (!isTracked || (Fields[i].Type == FieldType.Text && layer.Contains(key)))
                update.Fields[i] = (old ??= layer.Store.ValuesOf(layer.GetFields(key)))[i];
            else
                update.Fields[i] = StandIn(Fields[i]);
        }
        return null;
    }
}
