using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>
/// What is needed to act on a transition. For a rule that judges each fix of a tracked layer, it shows the point as it was at the
/// transition's own time; otherwise, as the evaluation left it. It is valid until the next evaluation.
/// </summary>
public readonly struct TransitionDetails
{
    private readonly DetailLog _log;
    private readonly int _place;

    internal TransitionDetails(DetailLog log, int place)
    {
        _log = log;
        _place = place;
    }

    /// <summary>
    /// Where the point was, or for a swept crossing, where it crossed. Null if neither side is a point, or an untracked one is gone.
    /// </summary>
    public (double X, double Y, double Z)? Position => _log[_place].Position is var (x, y, z) && !double.IsNaN(x) ? (x, y, z) : null;

    /// <summary>On an exit, the time since the enter. Without a tracked layer it is known only for enters that had details too.</summary>
    public TimeSpan? Duration => _log[_place].Duration is >= 0 and var ticks ? new(ticks) : null;

    /// <summary>The fields of the transition's source.</summary>
    /// <param name="layer">The source's layer, which gives their type.</param>
    /// <exception cref="ArgumentException">The source is of another layer.</exception>
    public TFields SourceFields<TKey, TFields>(Layer<TKey, TFields> layer)
        where TKey : notnull => Read(_log.SourceFields, layer, "source");

    /// <summary>The fields of the transition's target.</summary>
    /// <param name="layer">The target's layer, which gives their type.</param>
    /// <exception cref="ArgumentException">The target is of another layer, or there is none.</exception>
    public TFields TargetFields<TKey, TFields>(Layer<TKey, TFields> layer)
        where TKey : notnull => Read(_log.TargetFields, layer, "target");

    private TFields Read<TKey, TFields>(FieldLog? log, Layer<TKey, TFields> layer, string side)
        where TKey : notnull =>
        log is FieldLog<TKey, TFields> typed && typed.Store == layer.Store
            ? typed[_place]
            : throw new ArgumentException($"This transition has no {side} in the layer '{layer.Name}'.", nameof(layer));
}
