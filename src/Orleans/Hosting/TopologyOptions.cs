namespace TopologyDsl.Orleans;

/// <summary>How a topology is hosted. Every silo must give the same.</summary>
public sealed record TopologyOptions
{
    /// <summary>How many engines share the partitioned layer in a new instance, from 1 to 1,024. The client can change it later.</summary>
    public int Shards { get; init; } = 8;

    /// <summary>The name of the Orleans grain storage that keeps the state. If null, the default one.</summary>
    public string? StorageName { get; init; }

    /// <summary>For at least this many of the latest batches, the transitions can be read and a repeat is recognised.</summary>
    public int RetainedBatches { get; init; } = 100_000;

    /// <summary>The most batches that a shard replays after a failure, with those that were committed together as one.</summary>
    public int BatchesPerSnapshot { get; init; } = 1000;

    /// <summary>
    /// How many megabytes of batches may wait to be ordered, with no batch as more than one. Further senders are made to wait.
    /// </summary>
    public int MaxQueuedBatches { get; init; } = 8;

    /// <summary>Whether stored data that has no place in this build is dropped and logged. Otherwise the shards refuse to open.</summary>
    public bool AllowLoss { get; init; }

    internal void Check()
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Shards);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Shards, Layout.MostShards);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(RetainedBatches);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(BatchesPerSnapshot);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(MaxQueuedBatches);
    }
}
