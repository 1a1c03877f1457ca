namespace TopologyDsl.Cli;

/// <summary>A file on the command line, and what it is for.</summary>
/// <param name="Path">As the user gave it.</param>
/// <param name="Layer">Null for a feed whose records name their own layers.</param>
/// <param name="IsFeed">Whether it is replayed.</param>
internal sealed record InputPlan(string Path, LayerView? Layer, bool IsFeed);

/// <summary>What the files of one run share: their coordinate frame, and whatever has been unpacked or learned of them.</summary>
internal sealed class Inputs : IDisposable
{
    private readonly Dictionary<(InputPlan, Type), object> _learned = [];

    public Inputs(
        IReadOnlyList<InputPlan> plans,
        IReadOnlyDictionary<string, LayerView> layers,
        Space space,
        ReadOptions options,
        Terminal terminal
    )
    {
        Plans = plans;
        Layers = layers;
        Space = space;
        Options = options;
        Terminal = terminal;
        Frame = new(space, options.Plane, () => plans.Select(plan => Remember(plan, () => Survey(plan))), terminal);
    }

    public IReadOnlyList<InputPlan> Plans { get; }

    public IReadOnlyDictionary<string, LayerView> Layers { get; }

    public Space Space { get; }

    public ReadOptions Options { get; }

    public Terminal Terminal { get; }

    public CoordinateFrame Frame { get; }

    public Unpacker Unpacker { get; } = new();

    public void CheckGivenSystems()
    {
        if (Options.Plane is { } plane)
            Frame.CheckGiven(plane, isPlane: true);
        foreach (string system in Options.Systems.Values)
            Frame.CheckGiven(system, isPlane: false);
    }

    public T Remember<T>(InputPlan plan, Func<T> learn)
        where T : class
    {
        if (!_learned.TryGetValue((plan, typeof(T)), out object? known))
            _learned[(plan, typeof(T))] = known = learn();
        return (T)known;
    }

    public void Dispose()
    {
        Frame.Dispose();
        Unpacker.Dispose();
    }

    /// <returns>The system that a file states by its first geometry; empty for none, and for a pipe.</returns>
    private string Survey(InputPlan plan)
    {
        using var file = new InputFile(plan, this);
        if (plan.Layer is not null && Options.Systems.TryGetValue(plan.Layer.Name, out string? given))
            return given;
        if (file.IsLive)
            return "";

        var reader = new UpdateReader(file) { KeepsCoordinates = true };
        for (int attempt = 0; attempt < Lookahead.SampleSize; attempt++)
        {
            try
            {
                if (!reader.MoveNext() || reader.Update is { Position: not null } or { Geometry.IsEmpty: false })
                    break;
            }
            catch (BadRecordException)
            {
                // The real reading reports it, in its place.
            }
        }
        return reader.StatedSystem ?? file.Source.CoordinateSystem ?? "";
    }
}
