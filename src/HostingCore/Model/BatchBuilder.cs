using NetTopologySuite.Geometries;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Hosting;

/// <summary>
/// Checks records as far as can be done without the engine, and groups them as <c>topo run</c> does: consecutive records with one time
/// are one evaluation, and a record with no time is its own.
/// </summary>
internal sealed class BatchBuilder(Schema schema, ServerOptions options)
{
    private readonly DateTimeOffset? _wallTime = options.Clock == ServerClock.Wall ? DateTimeOffset.UtcNow : null;

    /// <summary>That of the records that are not evaluated yet.</summary>
    private DateTimeOffset? _time;

    private int _firstPlace = -1;

    public Batch Batch { get; } = new(schema);

    /// <summary>For a record of a feed.</summary>
    /// <param name="time">Its own.</param>
    /// <param name="received">When it arrived, if it says.</param>
    /// <param name="place">Where it stands.</param>
    public void Begin(DateTimeOffset? time, DateTimeOffset? received, int place)
    {
        var due = _wallTime is null ? received ?? time : time;
        if (_firstPlace >= 0 && (due != _time || due is null))
            Evaluate(_time, isOfFeed: true);
        if (_firstPlace < 0)
            _firstPlace = place;
        _time = due;
    }

    public void Add(Edit edit)
    {
        Check(edit);
        Batch.Steps.Add(edit);
    }

    /// <summary>It also makes the edit ready, which for a large shape is much of its cost.</summary>
    public void Check(Edit edit)
    {
        if (edit.Layer.IsDerived)
            throw new BadEditException($"the layer '{edit.Layer.Name}' is derived from another, so it takes no updates");
        if (!edit.IsRemoval && edit.Key is string id && id.Length > options.MaxIdLength)
            throw new BadEditException($"the id {BadEditException.Quote(id)} has more than {options.MaxIdLength} characters");
        if (!edit.IsRemoval && FaultOfShape(edit) is { } fault)
            throw new BadEditException($"'{edit.Key}' was refused: {fault}");
    }

    /// <summary>For a feed, whose records have brought their times.</summary>
    public Batch Finish()
    {
        if (_firstPlace >= 0)
            Evaluate(_time, isOfFeed: true);
        return Batch;
    }

    /// <summary>For edits that are evaluated together.</summary>
    public Batch FinishAt(DateTimeOffset? time)
    {
        Evaluate(time, isOfFeed: false);
        return Batch;
    }

    private void Evaluate(DateTimeOffset? time, bool isOfFeed)
    {
        time = _wallTime ?? time;
        Batch.Steps.Add(new EvaluationStep(time, Math.Max(0, _firstPlace)) { IsTimeless = isOfFeed && time is null });
        _firstPlace = -1;
    }

    private string? FaultOfShape(Edit edit)
    {
        if (edit.Position is var (x, y, z))
            return CoordinateRange.Fault(x, y, schema.Space) ?? (double.IsNaN(z) ? null : CoordinateRange.HeightFault(z, schema.Space));
        if (edit.Geometry is not { } geometry)
            return null;

        ShapeLimits.Check(edit.Key, geometry, options);

        try
        {
            // Heights that are left out come from the engine, so such a volume is only checked here.
            var layer = edit.Layer;
            bool lacksHeights = layer.Shape == ShapeKind.Volume && (edit.Floor is null || edit.Ceiling is null);
            var (floor, ceiling) = lacksHeights ? (0, 0) : (edit.Floor, edit.Ceiling);
            var figure = FigureFactory.Create(geometry, floor, ceiling, layer.Shape, schema.Space, layer.Options.Strict);
            edit.Prepared = lacksHeights ? null : figure.Shape;
            return null;
        }
        catch (Exception refusal) when (refusal is BadShapeException or TopologyException)
        {
            return refusal.Message;
        }
    }
}
