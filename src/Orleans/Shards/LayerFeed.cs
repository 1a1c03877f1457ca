namespace TopologyDsl.Orleans;

/// <summary>A layer, for code that cannot name the types of its keys and fields.</summary>
internal abstract class LayerFeed
{
    public abstract LayerSchema Schema { get; }

    /// <exception cref="TopologyClusterException">The layer's fields cannot be stored.</exception>
    public static LayerFeed For(Layer layer)
    {
        if (!layer.CanSaveFields)
        {
            throw new TopologyClusterException(
                $"The fields of layer '{layer.Name}', a {layer.FieldsType.Name}, cannot be sent or stored without help. "
                    + "Set the layer's FieldMap in the topology's constructor."
            );
        }

        var type = layer.GetType();
        while (!type.IsGenericType || type.GetGenericTypeDefinition() != typeof(Layer<,>))
            type = type.BaseType!;
        return (LayerFeed)Activator.CreateInstance(typeof(LayerFeed<,>).MakeGenericType(type.GenericTypeArguments), layer)!;
    }

    /// <summary>
    /// Makes what applies the updates that were sent for a layer of this name. A journal may come from an earlier build, so they
    /// are fitted as a snapshot's features are, and whatever does not fit is told to <paramref name="lose"/>.
    /// </summary>
    public abstract Action<Update> Accept(LayerSchema sent, Action<string> lose);
}

internal sealed class LayerFeed<TKey, TFields>(Layer<TKey, TFields> layer) : LayerFeed
    where TKey : notnull
{
    public override LayerSchema Schema { get; } =
        new(layer.Name, layer.Engine.Space, layer.Shape, typeof(TKey).Name, layer.Options.Strict, [.. layer.FieldMap?.Fields ?? []]);

    public override Action<Update> Accept(LayerSchema sent, Action<string> lose)
    {
        bool isRetyped =
            sent.Shape != Schema.Shape && (sent.Shape.IsPoint() || sent.Shape.Is3D() || Schema.Shape.IsPoint() || Schema.Shape.Is3D());
        if (sent.Space != Schema.Space || isRetyped)
            return _ => lose($"The layer '{sent.Name}' was a {sent.Space.Keyword()} {sent.Shape.Keyword()} layer.");

        var fit = sent.Fields.SequenceEqual(Schema.Fields) ? null : FitterOfValues(sent, lose);
        return update =>
        {
            try
            {
                if (SavedValues.TryConvertKey(update.Key, out TKey key))
                    Apply(key, update, fit);
                else
                    lose($"The ids of layer '{sent.Name}' are not of its new key type.");
            }
            catch (Exception refusal) when (refusal is ArgumentException or FormatException or OverflowException or InvalidCastException)
            {
                lose($"The feature '{update.Key}' no longer fits layer '{sent.Name}': {refusal.Message}");
            }
        };
    }

    private Func<object?[], object?[]> FitterOfValues(LayerSchema sent, Action<string> lose)
    {
        int[] columns = [.. Schema.Fields.Select(field => SavedValues.FindColumn(sent.Fields, field, Schema.Fields))];
        foreach (var dropped in sent.Fields.Where((_, column) => !columns.Contains(column)))
            lose($"The field '{dropped.Name}' of layer '{sent.Name}' no longer exists.");
        return values => [.. Schema.Fields.Zip(columns, (field, column) => Fit(field, column, values))];

        object? Fit(Field field, int column, object?[] values)
        {
            bool keepNullText = column >= 0 && !sent.Fields[column].IsOptional;
            if (!SavedValues.TryConvert(column < 0 ? null : values[column], field, out object? value, keepNullText) && column >= 0)
                lose($"The field '{field.Name}' of layer '{sent.Name}' has a new type, which some of its values do not fit.");
            return value;
        }
    }

    /// <summary>It gives no fields, so that the layer itself keeps the old ones, or forgets them if the point has expired.</summary>
    private void Move(TKey key, in Update update)
    {
        var (x, y, z) = update.Position;
        ReadOnlySpan<DateTimeOffset> times = update.Time is { } time ? [time] : [];
        if (layer is PointLayer<TKey, TFields> flat)
            flat.SetRange([key], [x], [y], times: times);
        else
            ((Point3DLayer<TKey, TFields>)layer).SetRange([key], [x], [y], [z], times: times);
    }

    private void Apply(TKey key, in Update update, Func<object?[], object?[]>? fit)
    {
        if (update.Kind == UpdateKind.Remove)
        {
            layer.Remove(key, update.Time);
            return;
        }

        if (update.Kind == UpdateKind.Move)
        {
            Move(key, update);
            return;
        }

        var fields = layer.FieldMap is { } map ? map.FromValues(fit?.Invoke(update.Values) ?? update.Values) : default!;
        var (x, y, z) = update.Position;
        if (update.Geometry is { } geometry)
        {
            layer.SetRange([
                new(key, geometry, fields)
                {
                    Floor = update.Heights.Floor,
                    Ceiling = update.Heights.Ceiling,
                    Time = update.Time,
                },
            ]);
        }
        else if (layer is PointLayer<TKey, TFields> flat)
        {
            flat.Set(key, x, y, fields, update.Time);
        }
        else
        {
            ((Point3DLayer<TKey, TFields>)layer).Set(key, x, y, z, fields, update.Time);
        }
    }
}
