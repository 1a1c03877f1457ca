using TopologyDsl.Snapshots;

namespace TopologyDsl.Hosting;

/// <summary>Fits steps that were written under one schema to another, by name, as a snapshot's features are fitted.</summary>
/// <param name="live">What they must fit.</param>
/// <param name="lose">It is told of whatever has no place there.</param>
internal sealed class StepFitter(LiveTopology live, Action<string> lose)
{
    /// <summary>By the old layer: for each field that it has now, its old place or -1.</summary>
    private readonly Dictionary<int, int[]> _columns = [];

    /// <summary>Null for a step that is lost.</summary>
    public IStep? Fit(IStep step) =>
        step switch
        {
            Edit edit => FitEdit(edit),
            Setting setting => FitSetting(setting),
            _ => step,
        };

    private Setting? FitSetting(Setting setting)
    {
        if (
            live.FindParameter(setting.Name) is { } parameter
            && SavedValues.TryConvert(setting.Value, new(parameter.Name, parameter.Type), out object? value)
            && parameter.FaultOf(value) is null
        )
        {
            return setting with { Value = value! };
        }

        lose($"The parameter '{setting.Name}' no longer exists, or cannot have the value that it was set to.");
        return null;
    }

    private Edit? FitEdit(Edit old)
    {
        if (live.Schema.FindLayer(old.Layer.Name) is not { IsDerived: false } layer)
            return Lose($"The layer '{old.Layer.Name}' no longer exists.");
        if (layer.Shape != old.Layer.Shape && (layer.Shape.Is3D() || old.Layer.Shape.Is3D()))
            return Lose($"The layer '{layer.Name}' was a {old.Layer.Shape.Keyword()} layer.");
        if ((layer.Key == old.Layer.Key ? old.Key : layer.TryParseKey(LayerSchema.TextOf(old.Key))) is not { } key)
            return Lose($"The ids of layer '{layer.Name}' are not of its new key type.");

        var edit = new Edit(layer)
        {
            Key = key,
            Time = old.Time,
            IsRemoval = old.IsRemoval,
            NeedsFeature = old.NeedsFeature,
            Floor = old.Floor,
            Ceiling = old.Ceiling,
        };
        if (old.Position is var (x, y, z))
            edit.SetPosition(x, y, z);
        else if (old.Geometry is { } geometry)
            edit.SetGeometry(geometry);
        FitFields(old, edit);
        return edit;
    }

    private void FitFields(Edit old, Edit edit)
    {
        var fields = edit.Layer.Fields;
        if (!_columns.TryGetValue(old.Layer.Number, out int[]? columns))
        {
            _columns[old.Layer.Number] = columns = [
                .. fields.Select(field => SavedValues.FindColumn([.. old.Layer.Fields], field, fields)),
            ];
            foreach (var dropped in old.Layer.Fields.Where((_, column) => !columns.Contains(column)))
                lose($"The field '{dropped.Name}' of layer '{old.Layer.Name}' no longer exists.");
        }

        for (int i = 0; i < columns.Length; i++)
        {
            object? value = columns[i] < 0 ? null : old.Fields[columns[i]];
            if (value == FeatureUpdate.Kept || value == FeatureUpdate.KeptOrEmpty)
                edit.Fields[i] = value;
            else if (!SavedValues.TryConvert(value, fields[i], out edit.Fields[i]) && columns[i] >= 0)
                lose($"The field '{fields[i].Name}' of layer '{old.Layer.Name}' has a new type, which some of its values do not fit.");
        }
    }

    private Edit? Lose(string loss)
    {
        lose(loss);
        return null;
    }
}
