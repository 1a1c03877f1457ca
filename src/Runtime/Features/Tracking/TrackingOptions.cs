namespace TopologyDsl;

/// <summary>
/// Makes a layer of points <c>tracked</c>: every fix counts, and each feature has a clock of its own. A duration here is at most 100 years.
/// </summary>
public sealed record TrackingOptions
{
    /// <summary>How long a feature's clock stands at its latest fix before it runs on with the engine's. Zero by default.</summary>
    public TimeSpan Wait
    {
        get;
        init => field = Checked(value, nameof(Wait));
    }

    /// <summary>How long each fix is held, so that older ones can still go before it. Zero by default.</summary>
    public TimeSpan Reorder
    {
        get;
        init => field = Checked(value, nameof(Reorder));
    }

    /// <summary>A fix dated further than this past the evaluation's time is ignored. Five minutes by default.</summary>
    public TimeSpan Ahead
    {
        get;
        init => field = Checked(value, nameof(Ahead));
    } = TimeSpan.FromMinutes(5);

    /// <summary>In metres a second. A fix that implies more since the last accepted one is ignored.</summary>
    public double? IgnoreJumpsOver
    {
        get;
        init =>
            field = TrackChecks.CheckSpeed(value ?? 1) is { } problem
                ? throw new ArgumentOutOfRangeException(nameof(IgnoreJumpsOver), problem.Message)
                : value;
    }

    private static TimeSpan Checked(TimeSpan duration, string name) =>
        TimeChecks.CheckDuration(duration.TotalSeconds) is { } problem
            ? throw new ArgumentOutOfRangeException(name, problem.Message)
            : duration;
}
