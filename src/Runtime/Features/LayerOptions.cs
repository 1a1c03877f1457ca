namespace TopologyDsl;

/// <summary>The options of a layer that is made at run time.</summary>
public sealed record LayerOptions
{
    /// <summary>Refuse topologically invalid polygons instead of repairing them.</summary>
    public bool Strict { get; init; }

    /// <summary>Makes a layer of points tracked. Null by default.</summary>
    public TrackingOptions? Tracking { get; init; }

    /// <summary>Removes a feature that has had no update for this long, in event time. More than zero, and at most 100 years.</summary>
    public TimeSpan? Expire
    {
        get;
        init =>
            field = TimeChecks.CheckDuration(value?.TotalSeconds ?? 1, mayBeZero: false) is { } problem
                ? throw new ArgumentOutOfRangeException(nameof(Expire), problem.Message)
                : value;
    }
}
