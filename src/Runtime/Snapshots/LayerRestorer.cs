using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Snapshots;

/// <summary>
/// Fits a saved layer to the layer of that name in today's topology. All that can fail is done before anything is changed.
/// </summary>
internal static class LayerRestorer
{
    /// <returns>The step that fills the layer; null if the saved one does not fit it at all.</returns>
    public static Action? Prepare<TKey, TFields>(
        TypedStore<TKey, TFields> layer,
        SavedLayer saved,
        List<string> changes,
        List<string> losses
    )
        where TKey : notnull
    {
        var keys = new TKey[saved.Slots.Count];
        var figures = new Figure[keys.Length];
        var distinct = new HashSet<TKey>();
        for (int slot = 0; slot < keys.Length; slot++)
        {
            var feature = saved.Slots[slot];
            string? misfit =
                feature.State == SlotState.Free ? null
                : !SavedValues.TryConvertKey(feature.Key, out keys[slot]) ? $"the id '{feature.Key}' is not of its new key type"
                : feature.State.HasFlag(SlotState.Live) ? Fit(feature, saved.Shape, layer, out figures[slot])
                : null;
            if (misfit is not null)
            {
                losses.Add($"The {saved.Count} features of layer '{saved.Name}' no longer fit it: {misfit}.");
                return null;
            }

            SnapshotReader.Demand(feature.State == SlotState.Free || distinct.Add(keys[slot]), "an id is used twice.");
        }

        var fields = ConvertFields(layer, saved, changes, losses);
        return () => Fill(layer, saved, keys, figures, fields);
    }

    private static void Fill<TKey, TFields>(
        TypedStore<TKey, TFields> layer,
        SavedLayer saved,
        TKey[] keys,
        Figure[] figures,
        TFields[] fields
    )
        where TKey : notnull
    {
        layer.Reserve(keys.Length);
        layer.RestoreSlots(keys.Length, saved.Free);
        foreach (var (slot, feature) in saved.Slots.Index().Where(each => each.Item.State != SlotState.Free))
        {
            layer.RestoreKey(slot, keys[slot]);
            layer.Occupy(slot);
            layer.Geometry.Set(slot, figures[slot], feature.Geometry);
            layer.Fields[slot] = fields[slot];
            layer.Clock.Restore(
                slot,
                feature.UpdatedAt,
                feature.HeardAt,
                hasExpired: feature.State.HasFlag(SlotState.Expired),
                isUnstamped: feature.State.HasFlag(SlotState.Unstamped)
            );
        }
        saved.Removed.ForEach(removed => layer.Remove(removed.Slot, removed.Evaluation));

        // A snapshot holds nothing of a removed feature but its id.
        layer.Departed.Clear();
        layer.Clock.LateCount = saved.LateCount;
        layer.LateReported = saved.LateCount;
    }

    /// <returns>Why the geometry does not fit the layer, or null.</returns>
    private static string? Fit(in SavedFeature feature, ShapeKind was, FeatureStore layer, out Figure figure)
    {
        var (x, y, z) = feature.Position;
        var kind = layer.Geometry.Kind;
        var space = layer.Geometry.Space;
        figure = new(feature.Position);
        if (was != kind && (was.IsPoint() || was.Is3D() || kind.IsPoint() || kind.Is3D()))
            return $"it was a {was.Keyword()} layer";
        if (was.IsPoint())
        {
            return double.IsNaN(x) ? null : CoordinateRange.Fault(x, y, space) ?? CoordinateRange.HeightFault(z, space);
        }

        try
        {
            figure = FigureFactory.Create(
                feature.Geometry,
                feature.Floor,
                feature.Ceiling,
                kind,
                space,
                layer.Options.Strict,
                takesTangles: layer.TakesTangles
            );
            return null;
        }
        catch (BadShapeException refusal)
        {
            return $"'{feature.Key}' is refused, because {refusal.Message}";
        }
    }

    public static TFields[] ConvertFields<TKey, TFields>(
        TypedStore<TKey, TFields> layer,
        SavedLayer saved,
        List<string> changes,
        List<string> losses
    )
        where TKey : notnull
    {
        var wanted = layer.FieldMap?.Fields ?? [];
        int[] live = [.. Enumerable.Range(0, saved.Slots.Count).Where(slot => saved.Slots[slot].State.HasFlag(SlotState.Live))];
        int[] columns = [.. wanted.Select(field => SavedValues.FindColumn(saved.Fields, field, wanted))];
        foreach (var dropped in saved.Fields.Where((_, column) => !columns.Contains(column) && live.Length > 0))
            losses.Add($"The field '{dropped.Name}' of layer '{saved.Name}' no longer exists.");
        foreach (var (field, column) in wanted.Zip(columns))
        {
            if (column < 0)
            {
                string start = field.IsOptional ? "missing" : "zero, false or empty";
                changes.Add($"The field '{field.Name}' of layer '{saved.Name}' is new, and starts as {start}.");
            }
            else if (saved.Fields[column] is var old && (old.Type, old.IsOptional) != (field.Type, field.IsOptional))
            {
                Retype(field, live.Count(slot => !SavedValues.TryConvert(saved.Slots[slot].Values[column], field, out _)));
            }
        }

        var fields = new TFields[saved.Slots.Count];
        object?[] values = new object?[wanted.Count];
        foreach (int slot in layer.FieldMap is null ? [] : live)
        {
            for (int i = 0; i < values.Length; i++)
            {
                SavedValues.TryConvert(
                    columns[i] < 0 ? null : saved.Slots[slot].Values[columns[i]],
                    wanted[i],
                    out values[i],
                    keepNullText: columns[i] >= 0 && !saved.Fields[columns[i]].IsOptional
                );
            }

            fields[slot] = Build(layer.FieldMap!, values, saved, slot);
        }

        return fields;

        void Retype(Field field, int misfits) =>
            (misfits > 0 ? losses : changes).Add(
                $"The field '{field.Name}' of layer '{saved.Name}' has a new type"
                    + $"{(misfits > 0 ? $", which {misfits} of its values do not fit" : ", and its values were converted")}."
            );
    }

    private static TFields Build<TFields>(FieldMap<TFields> map, object?[] values, SavedLayer saved, int slot)
    {
        try
        {
            return map.FromValues(values);
        }
        catch (Exception fault) when (fault is FormatException or OverflowException or ArgumentException or InvalidCastException)
        {
            throw new SnapshotException(
                $"The saved fields of '{saved.Slots[slot].Key}' in layer '{saved.Name}' do not fit their C# type: {fault.Message}",
                fault
            );
        }
    }
}
