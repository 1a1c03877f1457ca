namespace TopologyDsl.Cli;

/// <summary>A file given as <c>NAME=FILE</c>, or without a layer's name.</summary>
internal sealed record NamedFile(string? Layer, string Path)
{
    public static NamedFile Parse(string argument) =>
        argument.IndexOf('=') is var at and > 0 && !File.Exists(argument) ? new(argument[..at], argument[(at + 1)..]) : new(null, argument);
}

/// <summary>What the command line asks of <c>run</c> or <c>check</c>.</summary>
internal sealed record Request(string Rules, NamedFile[] Layers, NamedFile[] Feeds, ReadOptions Reading, OutputFormat Format)
{
    public string? Report { get; init; }

    public string? State { get; init; }

    public bool AllowLoss { get; init; }

    public bool SkipBad { get; init; }
}
