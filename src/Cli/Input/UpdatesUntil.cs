namespace TopologyDsl.Cli;

/// <summary>A feed that ends at its first record past a time.</summary>
internal sealed class UpdatesUntil(IUpdates feed, DateTimeOffset end) : IUpdates
{
    public string Path => feed.Path;

    public string Place => feed.Place;

    public Update Update => feed.Update;

    public bool WasEmpty => feed.WasEmpty;

    public bool MoveNext() => feed.MoveNext() && !(feed.Update.DueAt > end);
}
