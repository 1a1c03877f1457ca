namespace TopologyDsl.Cli;

/// <summary>The order in which the rows of a feed table are played.</summary>
internal enum FeedOrder
{
    Time,
    Arrival,
}

/// <summary>Where evaluations get their time.</summary>
internal enum ClockSource
{
    Feed,
    Wall,
}

/// <summary>A file given as <c>NAME=FILE</c>, or without a layer's name.</summary>
internal sealed record NamedFile(string? Layer, string Path)
{
    public static NamedFile Parse(string argument) =>
        argument.IndexOf('=') is var at and > 0 && !File.Exists(argument) && !argument[..at].Contains("://")
            ? new(argument[..at], argument[(at + 1)..])
            : new(null, argument);
}

/// <summary>What the command line asks of <c>run</c> or <c>check</c>.</summary>
internal sealed record Request(string Rules, NamedFile[] Layers, NamedFile[] Feeds, ReadOptions Reading, OutputFormat Format)
{
    public string? Report { get; init; }

    /// <summary>A file that also gets the results.</summary>
    public string? Output { get; init; }

    /// <summary>As for <c>fix</c>: <see cref="Output"/> gets the layers instead.</summary>
    public bool OutputHoldsLayers { get; init; }

    /// <summary>From the name of a parameter to its value.</summary>
    public Dictionary<string, string> Parameters { get; init; } = [];

    /// <summary>The feeds are played no further.</summary>
    public DateTimeOffset? Until { get; init; }

    public string? State { get; init; }

    public bool AllowLoss { get; init; }

    public bool SkipBad { get; init; }

    /// <summary>As for <c>serve</c>: a layer with no file is filled later.</summary>
    public bool LeavesLayersOpen { get; init; }

    public FeedOrder Order { get; init; }

    public ClockSource Clock { get; init; }

    /// <summary>A timestamp ends once a live feed has been quiet this long.</summary>
    public TimeSpan? Idle { get; init; }

    public bool Details { get; init; }

    public string? Accept { get; init; }

    public string? WriteAccepted { get; init; }
}
