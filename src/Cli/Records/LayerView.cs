using NetTopologySuite.Geometries;
using TopologyDsl.Shapes;

namespace TopologyDsl.Cli;

/// <summary>A generated layer, for code that cannot name its key and field types.</summary>
internal abstract class LayerView(Layer layer, Type keyType, IReadOnlyList<Field> fields)
{
    public Layer Layer => layer;

    public string Name => layer.Name;

    public ShapeKind Shape { get; } = layer.Shape;

    public bool HoldsPoints { get; } = layer.Shape is ShapeKind.Point or ShapeKind.Point3D;

    public bool IsDerived => layer.Role == LayerRole.Derived;

    public int Count => layer.Count;

    public bool IsTracked { get; } = layer.Options.Tracking is not null;

    /// <summary>It has features, or fixes on their way, or is filled by more than one feed.</summary>
    public bool MayHaveFeatures => layer.Count + layer.PendingFixes > 0 || HasOtherFeeds;

    public bool HasOtherFeeds { get; set; }

    /// <summary>Round all that has been read for it.</summary>
    public Box Extent { get; set; } = Box.Empty;

    public Type KeyType => keyType;

    public IReadOnlyList<Field> Fields => fields;

    public static LayerView Of(Layer layer)
    {
        layer.Store.Geometry.DropsPlainOriginals = true;
        var typed = layer.GetType();
        while (typed.GenericTypeArguments.Length != 2)
            typed = typed.BaseType!;
        return (LayerView)Activator.CreateInstance(typeof(LayerView<,>).MakeGenericType(typed.GenericTypeArguments), layer)!;
    }

    /// <exception cref="BadRecordException">The layer refused it.</exception>
    public abstract void Apply(Update update);

    /// <summary>The values of one side's fields at a transition.</summary>
    public abstract object?[] ValuesAt(TransitionDetails details, bool isSource);

    public abstract void RemoveAllBut(Func<object, bool> isKept);

    /// <summary>-1 if the layer has never held the key.</summary>
    public abstract int SlotOf(object key);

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
            string advice = refusal.Reason.Contains("if it is projected") ? $", or state its system with --crs {Name}=CODE" : "";
            throw new BadRecordException($"'{update.Key}' was refused: {refusal.Reason}{advice}");
        }
    }

    public override object?[] ValuesAt(TransitionDetails details, bool isSource) =>
        layer.FieldMap?.ToValues(isSource ? details.SourceFields(layer) : details.TargetFields(layer)) ?? [];

    public override int SlotOf(object key) => layer.Store.Find((TKey)key);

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
            return;
        }

        var fields = FieldsAfter(key, update, out bool[]? leftOut);
        if (update.Position is var (x, y, z))
        {
            _points?.Set(key, x, y, fields, update.Time);
            _points3D?.Set(key, x, y, double.IsNaN(z) ? Before(key, update).Geometry?.Coordinate?.Z ?? z : z, fields, update.Time);
        }
        else if (update is { Geometry: null, Floor: null, Ceiling: null } && Remembers(key, update))
        {
            layer.SetFields(key, fields, update.Time);
        }
        else
        {
            var old = Before(key, update);
            var geometry = update.Geometry ?? old.Geometry ?? Geometries.EmptyOf(Shape);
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

        if (leftOut is not null)
            layer.Store.Fixes!.LeaveOut(leftOut);
    }

    /// <summary>A feature that has expired by the update's time is forgotten, even if no evaluation has said so yet.</summary>
    private bool Remembers(TKey key, Update update) => layer.Store.Remembers(key, update.Time?.UtcTicks ?? -1);

    private Feature<TKey, TFields> Before(TKey key, Update update) =>
        Remembers(key, update) && layer.Contains(key) ? layer.Get(key) : default;

    /// <param name="key">The feature.</param>
    /// <param name="update">The update, whose fields it fills in.</param>
    /// <param name="leftOut">On a tracked layer, the fields that must come from whichever fix turns out to go before this one.</param>
    private TFields FieldsAfter(TKey key, Update update, out bool[]? leftOut)
    {
        leftOut = null;
        if (layer.FieldMap is not { } map)
            return default!;

        object?[]? old = null;
        for (int i = 0; i < update.Fields.Length; i++)
        {
            object? given = update.Fields[i];
            if (given != Update.Kept && given != Update.KeptOrEmpty)
                continue;

            if (!Remembers(key, update))
            {
                update.Fields[i] =
                    given == Update.KeptOrEmpty ? ""
                    : Fields[i].IsOptional ? null
                    : Fields[i].Type >= FieldType.TextList ? StandIn(Fields[i])
                    : throw Missing(Fields[i]);
            }
            else if (IsTracked)
            {
                leftOut ??= new bool[update.Fields.Length];
                leftOut[i] = true;
                update.Fields[i] = StandIn(Fields[i]);
            }
            else
            {
                old ??= map.ToValues(layer.GetFields(key));
                update.Fields[i] = old[i];
            }
        }
        return map.FromValues(update.Fields);
    }

    private static object? StandIn(Field field) =>
        field switch
        {
            { IsOptional: true } => null,
            { Type: FieldType.Number } => 0.0,
            { Type: FieldType.Integer } => (object)0L,
            { Type: FieldType.Bool } => false,
            { Type: FieldType.Time } => default(DateTimeOffset),
            { Type: FieldType.TextList } => Array.Empty<string>(),
            { Type: FieldType.IntegerList } => Array.Empty<long>(),
            _ => "",
        };

    private static BadRecordException Missing(Field field) =>
        new(
            $"the field '{field.Name}' is missing. "
                + $"Name its column with --column {field.Name}=…, or if it may be missing, declare it as "
                + $"'{field.Type.ToString().ToLowerInvariant()}?'"
        );
}
