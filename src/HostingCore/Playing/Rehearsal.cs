namespace TopologyDsl.Hosting;

/// <summary>Goes through a batch without changing anything, and finds what only the engine's state can show to be wrong with it.</summary>
internal sealed class Rehearsal(LiveTopology live, Batch batch)
{
    /// <summary>
    /// The features that the batch has edited so far; null for a removal. It is made when an edit first builds on the past.
    /// </summary>
    private Dictionary<(int Layer, object Key), Past?>? _edited;

    private DateTimeOffset? _clock = live.Engine.Time;

    /// <summary>A layer, or the field map of a user's own type, throws these for a value that it cannot take.</summary>
    public static bool MeansBadValue(Exception fault) =>
        fault is ArgumentException or FormatException or OverflowException or InvalidCastException;

    /// <summary>For a host whose engine is an empty model: what needs the state is only noted, in <see cref="NeedsPast"/>.</summary>
    public bool IsOnModel { get; init; }

    public bool NeedsPast { get; private set; }

    /// <exception cref="RequestRefusedException">The batch must not be played.</exception>
    public void Run()
    {
        if (FindFault() is var (place, fault))
            throw fault.At(batch.NamePlace(place));
    }

    /// <summary>Takes out the edits that the batch allows to be passed over.</summary>
    public (int Place, BadEditException Fault)? FindFault()
    {
        var steps = batch.Steps;
        int kept = 0;
        for (int i = 0; i < steps.Count; i++)
        {
            try
            {
                Check(steps[i], steps, kept);
                steps[kept++] = steps[i];
            }
            catch (BadEditException bad) when (steps[i] is Edit && batch.OnUnusable is not null)
            {
                batch.OnUnusable(bad.Message);
            }
            catch (BadEditException bad)
            {
                return (PlaceOf(steps[i]), bad);
            }
        }
        steps.RemoveRange(kept, steps.Count - kept);
        return null;
    }

    private static int PlaceOf(IStep step) => (step as Edit)?.Place ?? (step as Setting)?.Place ?? ((EvaluationStep)step).Place;

    /// <summary>With no clock yet, the machine's stands in for it.</summary>
    private static void CheckTime(DateTimeOffset? time, DateTimeOffset? clock)
    {
        if (time is not null && !(time <= clock) && ClockGuard.FaultOf(time, clock ?? DateTimeOffset.UtcNow) is { } fault)
            throw new BadEditException(fault);
    }

    private static Field? RequiredButLeftOut(Edit edit)
    {
        for (int i = 0; i < edit.Fields.Length; i++)
        {
            if (edit.Fields[i] == FeatureUpdate.Kept && UntypedLayer.IsRequired(edit.Layer.Fields[i]))
                return edit.Layer.Fields[i];
        }
        return null;
    }

    private static bool LacksHeights(Edit edit) =>
        edit.Layer.Shape == ShapeKind.Volume ? edit.Floor is null || edit.Ceiling is null : edit.Position is (_, _, double.NaN);

    private void Check(IStep step, List<IStep> steps, int checkedCount)
    {
        switch (step)
        {
            case EvaluationStep { Time: { } time }:
                if (!IsOnModel)
                    CheckTime(time, _clock);
                _clock = _clock > time ? _clock : time;
                break;
            case Setting setting when live.FindParameter(setting.Name)!.FaultOf(setting.Value) is { } fault:
                throw new BadEditException($"the parameter '{setting.Name}' is refused: {fault}");
            case Edit edit when IsOnModel:
                NeedsPast |= edit.IsRemoval ? batch.RemovesOnlyKnown : RequiredButLeftOut(edit) is not null || LacksHeights(edit);
                CheckValues(edit);
                break;
            case Edit edit:
                if (_edited is null && !edit.IsRemoval && (RequiredButLeftOut(edit) is not null || LacksHeights(edit)))
                {
                    _edited = [];
                    foreach (var earlier in steps.Take(checkedCount).OfType<Edit>())
                        Note(earlier);
                }
                CheckAgainstPast(edit);
                CheckValues(edit);
                Note(edit);
                break;
        }
    }

    private void CheckAgainstPast(Edit edit)
    {
        if (edit.IsRemoval)
        {
            if (batch.RemovesOnlyKnown && !live.Layers[edit.Layer.Number].Remembers(edit.Key, time: null))
                throw new BadEditException($"the layer '{edit.Layer.Name}' has no feature '{edit.Key}'", status: 404);
            return;
        }

        if (RequiredButLeftOut(edit) is { } field && PastOf(edit) is null)
        {
            throw new BadEditException(
                $"'{edit.Key}' is new, and its field '{field.Name}' is missing. If it may be, "
                    + $"declare it as '{JsonValues.NameOf(field.Type)}?'"
            );
        }

        if (LacksHeights(edit))
            CheckHeights(edit, PastOf(edit));
    }

    private void CheckValues(Edit edit)
    {
        // A tracked layer ignores a fix from the future by itself. On any other, it would make the feature's later updates late.
        if (!edit.Layer.IsTracked)
            CheckTime(edit.Time, _clock);

        try
        {
            if (!edit.IsRemoval)
                live.Layers[edit.Layer.Number].CheckFields(edit);
        }
        catch (Exception fault) when (MeansBadValue(fault))
        {
            throw new BadEditException($"'{edit.Key}' was refused: {(fault as InvalidFeatureException)?.Reason ?? fault.Message}");
        }
    }

    private static void CheckHeights(Edit edit, Past? past)
    {
        if (edit.Position is not null && past?.Floor is null)
            throw new BadEditException($"'{edit.Key}' is new, and has no altitude");
        if (edit.Position is not null)
            return;

        double? floor = edit.Floor ?? past?.Floor;
        double? ceiling = edit.Ceiling ?? past?.Ceiling;
        if ((floor is null || ceiling is null) && edit.Geometry is { IsEmpty: false })
            throw new BadEditException($"'{edit.Key}' is a volume, and needs a floor and a ceiling");
        if (floor > ceiling)
            throw new BadEditException($"the floor of '{edit.Key}' is above its ceiling");
    }

    private void Note(Edit edit)
    {
        if (_edited is null)
            return;

        var past = PastOf(edit);
        double? altitude = edit.Position is (_, _, not double.NaN and var z) ? z : null;
        _edited[(edit.Layer.Number, edit.Key)] = edit.IsRemoval
            ? null
            : new(edit.Time, edit.Floor ?? altitude ?? past?.Floor, edit.Ceiling ?? past?.Ceiling);
    }

    /// <summary>Null if the edit makes a new feature.</summary>
    private Past? PastOf(Edit edit)
    {
        if (_edited!.TryGetValue((edit.Layer.Number, edit.Key), out var past))
            return edit.Time - past?.Time >= edit.Layer.Options.Expire ? null : past;

        var layer = live.Layers[edit.Layer.Number];
        if (!layer.Remembers(edit.Key, edit.Time))
            return null;
        if (!edit.Layer.Shape.Is3D() || layer.LiveSlotOf(edit.Key) is not (>= 0 and var slot))
            return new(Time: null, Floor: null, Ceiling: null);

        var feature = layer.FeatureAt(slot);
        return new(Time: null, feature.Floor ?? feature.Geometry?.Coordinate?.Z, feature.Ceiling);
    }

    /// <param name="Time">That of its last edit in the batch.</param>
    /// <param name="Floor">A volume's, or a point's altitude.</param>
    /// <param name="Ceiling">A volume's.</param>
    private readonly record struct Past(DateTimeOffset? Time, double? Floor, double? Ceiling);
}
