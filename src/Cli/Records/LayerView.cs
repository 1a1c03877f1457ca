using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>A generated layer, for code that cannot name its key and field types.</summary>
internal abstract class LayerView(Layer layer, Type keyType, IReadOnlyList<Field> fields)
{
    public Layer Layer => layer;

    public string Name => layer.Name;

    public ShapeKind Shape { get; } = layer.Shape;

    public bool HoldsPoints { get; } = layer.Shape is ShapeKind.Point or ShapeKind.Point3D;

    public int Count => layer.Count;

    public Type KeyType => keyType;

    public IReadOnlyList<Field> Fields => fields;

    public static LayerView Of(Layer layer)
    {
        var typed = layer.GetType();
        while (typed.GenericTypeArguments.Length != 2)
            typed = typed.BaseType!;
        return (LayerView)Activator.CreateInstance(typeof(LayerView<,>).MakeGenericType(typed.GenericTypeArguments), layer)!;
    }

    /// <exception cref="BadRecordException">The layer refused it.</exception>
    public abstract void Apply(Update update);

    public abstract bool Contains(object key);

    public abstract void RemoveAllBut(Func<object, bool> isKept);

    /// <summary>Null if there is no such feature.</summary>
    public abstract Geometry? GeometryOf(object key);

    public abstract IEnumerable<(object Key, Geometry Geometry)> Features();
}

internal sealed class LayerView<TKey, TFields>(Layer<TKey, TFields> layer) : LayerView(layer, typeof(TKey), layer.FieldMap?.Fields ?? [])
    where TKey : notnull
{
    private readonly PointLayer<TKey, TFields>? _points = layer as PointLayer<TKey, TFields>;
    private readonly Point3DLayer<TKey, TFields>? _points3D = layer as Point3DLayer<TKey, TFields>;

    public override void Apply(Update update)
    {
        try
        {
            Apply((TKey)update.Key, update);
        }
        catch (InvalidFeatureException refusal)
        {
            throw new BadRecordException($"'{update.Key}' was refused: {refusal.Reason}");
        }
    }

    public override bool Contains(object key) => layer.Contains((TKey)key);

    public override void RemoveAllBut(Func<object, bool> isKept) =>
        layer.Keys.Where(key => !isKept(key)).ToList().ForEach(key => layer.Remove(key));

    public override Geometry? GeometryOf(object key) => key is TKey typed && layer.Contains(typed) ? layer.Get(typed).Geometry : null;

    public override IEnumerable<(object Key, Geometry Geometry)> Features() =>
        layer.Keys.Select(key => ((object)key, layer.Get(key).Geometry));

    private void Apply(TKey key, Update update)
    {
        if (update.IsRemoval)
        {
            layer.Remove(key, update.Time);
        }
        else if (update.Position is var (x, y, z))
        {
            _points?.Set(key, x, y, FieldsAfter(key, update), update.Time);
            _points3D?.Set(
                key,
                x,
                y,
                double.IsNaN(z) && layer.Contains(key) ? layer.Get(key).Geometry.Coordinate?.Z ?? z : z,
                FieldsAfter(key, update),
                update.Time
            );
        }
        else if (update is { Geometry: null, Floor: null, Ceiling: null } && layer.Contains(key))
        {
            layer.SetFields(key, FieldsAfter(key, update), update.Time);
        }
        else
        {
            var old = layer.Contains(key) ? layer.Get(key) : default;
            var geometry = update.Geometry ?? old.Geometry ?? Geometries.EmptyOf(Shape);
            double? nowhere = geometry.IsEmpty ? 0 : null;
            layer.SetRange([
                new(key, geometry, FieldsAfter(key, update))
                {
                    Floor = update.Floor ?? old.Floor ?? nowhere,
                    Ceiling = update.Ceiling ?? old.Ceiling ?? nowhere,
                    Time = update.Time,
                },
            ]);
        }
    }

    private TFields FieldsAfter(TKey key, Update update)
    {
        if (layer.FieldMap is not { } map)
            return default!;

        object?[]? old = null;
        for (int i = 0; i < update.Fields.Length; i++)
        {
            if (update.Fields[i] != Update.Kept)
                continue;
            old ??= layer.Contains(key) ? map.ToValues(layer.GetFields(key)) : [];
            update.Fields[i] =
                old.Length > 0 ? old[i]
                : Fields[i].IsOptional ? null
                : throw Missing(Fields[i]);
        }

        return map.FromValues(update.Fields);
    }

    private static BadRecordException Missing(Field field) =>
        new(
            $"the field '{field.Name}' is missing. "
                + $"Name its column with --column {field.Name}=…, or if it may be missing, declare it as "
                + $"'{field.Type.ToString().ToLowerInvariant()}?'"
        );
}
