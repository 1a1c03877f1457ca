using TopologyDsl.Collections;

namespace TopologyDsl.Orleans;

/// <summary>Gives a run of positions to a layer in one call, with no object for each point.</summary>
internal abstract class ColumnFeed
{
    public static ColumnFeed For(Layer layer)
    {
        var type = layer.GetType();
        while (!type.IsGenericType || type.GetGenericTypeDefinition() != typeof(Layer<,>))
            type = type.BaseType!;
        return (ColumnFeed)Activator.CreateInstance(typeof(ColumnFeed<,>).MakeGenericType(type.GenericTypeArguments), layer)!;
    }

    /// <summary>If it throws, none has gone in.</summary>
    public abstract void Play(SnapshotReader reader, PositionColumns columns, bool hasFields);
}

internal sealed class ColumnFeed<TKey, TFields>(Layer<TKey, TFields> layer) : ColumnFeed
    where TKey : notnull
{
    private readonly object?[] _values = new object?[layer.FieldMap?.Fields.Count ?? 0];
    private TKey[] _keys = [];
    private TFields[] _fields = [];

    public override void Play(SnapshotReader reader, PositionColumns columns, bool hasFields)
    {
        columns.ReadHead(reader, layer.Shape.Is3D());
        Arrays.Reserve(ref _keys, columns.Count);
        Arrays.Reserve(ref _fields, columns.Count);
        var map = hasFields ? layer.FieldMap : null;
        for (int i = 0; i < columns.Count; i++)
        {
            _keys[i] = PositionColumns.ReadKey<TKey>(reader);
            if (map is null)
                continue;

            for (int field = 0; field < _values.Length; field++)
                _values[field] = reader.ReadValue();
            _fields[i] = map.FromValues(_values);
        }

        var keys = _keys.AsSpan(0, columns.Count);
        var fields = _fields.AsSpan(0, hasFields ? columns.Count : 0);
        if (layer is PointLayer<TKey, TFields> flat)
            flat.SetRange(keys, columns.X, columns.Y, fields, times: columns.Times);
        else
            ((Point3DLayer<TKey, TFields>)layer).SetRange(keys, columns.X, columns.Y, columns.Z, fields, times: columns.Times);
    }
}
