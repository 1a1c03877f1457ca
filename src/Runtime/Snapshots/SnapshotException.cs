namespace TopologyDsl;

/// <summary>
/// A snapshot was refused: it is damaged, from a newer release, or holds data that the topology has no place for. Nothing was changed.
/// </summary>
public sealed class SnapshotException : IOException
{
    internal SnapshotException(string message, Exception? cause = null)
        : base(message, cause) { }
}

/// <summary>How a snapshot differed from the topology that it was loaded into. Both lists are empty if they were alike.</summary>
/// <param name="Changes">Differences that lost nothing, such as a new field or a changed rule.</param>
/// <param name="Losses">Data that was left behind. There are none unless the caller allowed them.</param>
public sealed record SnapshotReport(IReadOnlyList<string> Changes, IReadOnlyList<string> Losses);
