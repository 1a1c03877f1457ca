namespace TopologyDsl.Orleans;

/// <summary>Has all engines take their snapshots together, and makes those of another number of shards from them.</summary>
internal sealed class Checkpoints(HostedTopology topology, Engines engines)
{
    /// <summary>
    /// Snapshots wait until a replay would be this many times their size, so they add at most a quarter to what is written.
    /// </summary>
    private const int ReplayPerSnapshot = 4;

    private const int LeastBytesPerEngine = 8 << 20;

    /// <summary>The checkpoint whose leftovers are known to be gone.</summary>
    private Checkpoint? _swept;

    /// <summary>After a failure, none is due before this round.</summary>
    public long NotBefore { get; set; }

    public bool IsDue(RoundLog log) =>
        log.Position.Round >= NotBefore
        && (
            log.Position.Round - log.Checkpoint.Round >= topology.Options.BatchesPerSnapshot
            || log.Head.BytesSinceCheckpoint
                > Math.Max((long)LeastBytesPerEngine * log.Checkpoint.Shards, ReplayPerSnapshot * log.Checkpoint.Length)
        );

    /// <param name="log">The instance.</param>
    /// <param name="waiting">The parts that have been staged and not yet played, which must outlast it.</param>
    public async Task TakeAsync(RoundLog log, IEnumerable<Part> waiting)
    {
        long at = log.Position.Mark;
        await CommitAsync(log, await engines.CallAsync(Engines.All(log.Checkpoint.Shards), (_, engine) => engine.SaveAsync(at)), waiting);
    }

    /// <summary>The old shards stand until the one commit at its end, so a crash before that only leaves pieces to be swept.</summary>
    public async Task ReshardAsync(RoundLog log, int shards)
    {
        await TakeAsync(log, waiting: []);
        long at = log.Position.Mark;
        var regrouped = await engines.CallAsync(Enumerable.Range(0, shards), (_, engine) => engine.RegroupAsync(at, shards));
        await CommitAsync(log, [log.Checkpoint.SnapshotOf(Layout.Hub)!, .. regrouped], waiting: []);
    }

    public async Task SweepAsync(RoundLog log)
    {
        var checkpoint = log.Checkpoint;
        if (ReferenceEquals(checkpoint, _swept))
            return;

        var untidy = Engines
            .All(checkpoint.Shelves.Length - 1)
            .Where(shard => checkpoint.ShelfOf(shard) is var range && range.Swept < range.KeptFrom);
        await Task.WhenAll(
            untidy.Select(shard => engines[shard].SweepAsync(checkpoint.ShelfOf(shard), isRetired: shard >= checkpoint.Shards))
        );
        _swept = checkpoint;
    }

    private Task CommitAsync(RoundLog log, Blob[] snapshots, IEnumerable<Part> waiting)
    {
        var old = log.Checkpoint;
        var staged = waiting
            .Where(part => part.Edits.Stored is not null)
            .ToLookup(part => part.Shard, part => part.Edits.Stored!.Pieces[0]);
        var shelves = Engines
            .All(Math.Max(snapshots.Length, old.Shelves.Length) - 1)
            .Select(shard =>
            {
                var range = old.ShelfOf(shard);
                long keptFrom = range.KeptFrom;
                if (shard + 1 < snapshots.Length)
                    keptFrom = Math.Max(keptFrom, staged[shard].Append(snapshots[shard + 1].Pieces[0]).Min());
                else if (shard < old.Shards)
                    keptFrom = old.SnapshotOf(shard)!.Pieces[^1] + 1;
                return new ShelfRange(ReferenceEquals(old, _swept) ? range.KeptFrom : range.Swept, keptFrom);
            });
        return log.SetCheckpointAsync(new(log.Position.Round, topology.SchemaBytes, snapshots, [.. shelves]));
    }
}
