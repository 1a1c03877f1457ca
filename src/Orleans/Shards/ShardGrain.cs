using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace TopologyDsl.Orleans;

/// <summary>Each call names the mark of the round that the engine must be at, and one that is not opens the stored state again.</summary>
[Alias("topologydsl.shard")]
internal interface IShardGrain : IGrainWithIntegerCompoundKey
{
    /// <summary>Stores its part of a batch that has no place in the order yet.</summary>
    /// <returns>Null if there is no such shard any more.</returns>
    [Alias("stage")]
    Task<Blob?> StageAsync([Immutable] ReadOnlyMemory<byte> part, bool isRetry);

    /// <summary>It stores nothing, since the sequencer's commit decides. Given the last round again, it only repeats its answer.</summary>
    [Alias("play")]
    Task<RoundResult> PlayAsync(long at, long mark, Round round, int sliceStart);

    [Alias("rehearse")]
    Task<Refusal?> RehearseAsync(long at, byte[] batch, bool removesOnlyKnown);

    [Alias("ask")]
    Task<byte[]> AskAsync(long at, Question question);

    [Alias("save")]
    Task<Blob> SaveAsync(long at);

    /// <summary>Makes the snapshot that it will have among another number of shards, from the checkpoint at that round.</summary>
    [Alias("regroup")]
    Task<Blob> RegroupAsync(long at, int shards);

    [Alias("sweep")]
    Task SweepAsync(ShelfRange range, bool isRetired);
}

/// <summary>Owns one engine. After any failure it lets go of it and opens the stored state again, just as after a crash.</summary>
[Reentrant, EvenPlacement, GrainType("topologydsl.shard")]
internal sealed class ShardGrain : Grain, IShardGrain, IDisposable
{
    /// <summary>A part that has waited longer is read again, so that one which the storage has lost meanwhile is not built on.</summary>
    private static readonly TimeSpan TrustedFor = TimeSpan.FromSeconds(2);

    private readonly SemaphoreSlim _turn = new(1);
    private readonly Dictionary<long, (byte[] Part, long StagedAt)> _staged = [];
    private readonly int _shard;
    private readonly HostedTopology _topology;
    private readonly RecordStore _store;
    private readonly Shelf _shelf;
    private readonly ShardLogger _log;
    private readonly ShardOpener _opener;
    private readonly PlacementWatch _placement;
    private ShardEngine? _engine;
    private RoundResult? _lastResult;

    /// <summary>So that a caller who has tired of waiting for a large one gets it at once when it asks again.</summary>
    private (long At, int Shards, Blob Snapshot)? _lastSnapshot;

    public ShardGrain(ILogger<ShardGrain> logger)
    {
        _shard = (int)this.GetPrimaryKeyLong(out string? key);
        _topology = HostedTopology.Find(key!, ServiceProvider);
        _store = RecordStore.For(key!, ServiceProvider);
        _shelf = Shelf.OfShard(_store, _shard);
        _log = new(key!, _shard, logger);
        _opener = new(_store, _topology, _shard, _shelf, _log);
        _placement = new(this.GetGrainId(), ServiceProvider);
    }

    public async Task<Blob?> StageAsync(ReadOnlyMemory<byte> part, bool isRetry)
    {
        if ((_engine is null || isRetry) && !await InTurnAsync(FindEndOfShelfAsync))
            return null;

        byte[] bytes = part.AsArray();
        var blob = await _shelf.AddAsync(bytes);
        _staged[blob.Mark] = (bytes, Stopwatch.GetTimestamp());
        return blob;
    }

    public Task<RoundResult> PlayAsync(long at, long mark, Round round, int sliceStart) =>
        InTurnAsync(async () =>
        {
            if (_engine?.Mark == mark && _lastResult is not null)
                return _lastResult.SliceAt(sliceStart);

            var engine = await EngineAtAsync(at);
            var batches = OrderedBatch.ReadAll(round.Batches);
            byte[][] parts = new byte[batches.Count][];
            for (int i = 0; i < parts.Length; i++)
                parts[i] = await PartOfAsync(batches[i]);

            // Should it throw halfway, the engine is at no round at all.
            engine.Mark = -1;
            _lastResult = engine.Play(round, batches, parts);
            engine.Mark = mark;
            ForgetStaged(batches);
            if (_placement.IsMisplaced())
                MigrateOnIdle();
            return _lastResult.SliceAt(sliceStart);
        });

    public Task<Refusal?> RehearseAsync(long at, byte[] batch, bool removesOnlyKnown) =>
        InTurnAsync(async () =>
        {
            var only = OrderedBatch.ReadAll(batch).Single();
            return (await EngineAtAsync(at)).Rehearse(only, await PartOfAsync(only), removesOnlyKnown);
        });

    public Task<byte[]> AskAsync(long at, Question question) =>
        InTurnAsync(async () =>
        {
            try
            {
                byte[] reply = ReplyCoding.Answer((await EngineAtAsync(at)).Live, question, _topology, _shard);
                return reply.Length <= ReplyCoding.MostBytes ? reply : throw ReplyCoding.TooLong();
            }
            catch (Exception refusal) when (refusal is BadEditException or RequestRefusedException)
            {
                throw new TopologyClusterException(refusal.Message);
            }
        });

    public Task<Blob> SaveAsync(long at) => SnapshotAsync(at, shards: 0, async () =>
        {
            var engine = await EngineAtAsync(at);
            return engine.Owed.Count == 0
                ? engine.Save(_lastSnapshot?.Snapshot.Length ?? 0)
                : throw new InvalidOperationException($"{_log.Name} has exits to report before its next snapshot.");
        });

    public Task<Blob> RegroupAsync(long at, int shards) => SnapshotAsync(at, shards, async () =>
        {
            var checkpoint = await _opener.ReadCheckpointAsync(await HeadAtAsync(at));
            List<Stream> sources = [];
            foreach (int old in Partitioning.SourcesOf(_shard, shards, checkpoint.Shards))
                sources.Add(ShardEngine.SnapshotIn(await Shelf.OfShard(_store, old).ReadAsync(checkpoint.SnapshotOf(old)!), out _));

            using var engine = new ShardEngine(_topology, _shard, _log);
            engine.Live.Engine.LoadShare(sources, _topology.Partitioned.Name, key =>
                Partitioning.ShardOf(Partitioning.Hash(key), shards) == _shard
            );
            return engine.Save();
        });

    public async Task SweepAsync(ShelfRange range, bool isRetired)
    {
        await _shelf.SweepAsync(range);
        if (isRetired)
            DeactivateOnIdle();
    }

    public void Dispose()
    {
        _engine?.Dispose();
        _turn.Dispose();
    }

    private async Task<T> InTurnAsync<T>(Func<Task<T>> work)
    {
        await _turn.WaitAsync();
        try
        {
            return await work();
        }
        finally
        {
            _turn.Release();
        }
    }

    private Task<Blob> SnapshotAsync(long at, int shards, Func<Task<ReadOnlyMemory<byte>>> take) =>
        InTurnAsync(async () =>
        {
            if (_lastSnapshot is not { } last || (last.At, last.Shards) != (at, shards))
                _lastSnapshot = last = (at, shards, await _shelf.AddAsync(await take()));
            return last.Snapshot;
        });

    private async Task<Head> HeadAtAsync(long at) =>
        await _opener.ReadHeadAsync() is var head && head.Position.Mark == at
            ? head
            : throw new InvalidOperationException($"{_log.Name} is asked for another round than the last that is stored.");

    private async ValueTask<ShardEngine> EngineAtAsync(long at) => _engine?.Mark == at ? _engine : await OpenAsync(await HeadAtAsync(at));

    private async Task<ShardEngine> OpenAsync(Head head)
    {
        _engine?.Dispose();
        _engine = null;
        _lastResult = null;
        return _engine = await _opener.OpenAsync(head);
    }

    /// <returns>False if there is no such shard.</returns>
    private async Task<bool> FindEndOfShelfAsync()
    {
        var head = await _opener.ReadHeadAsync();
        if (_shard >= (await _opener.ReadCheckpointAsync(head)).Shards)
            return false;

        // Only a replay shows which parts have been staged since the checkpoint.
        if (_engine is null)
            await OpenAsync(head);
        return true;
    }

    private async ValueTask<byte[]> PartOfAsync(OrderedBatch batch)
    {
        if (Array.Find(batch.Parts, part => part.Shard == _shard)?.Edits is not { } edits)
            return [];

        bool isAtHand =
            _staged.TryGetValue(edits.Stored?.Mark ?? 0, out var staged) && Stopwatch.GetElapsedTime(staged.StagedAt) < TrustedFor;
        return isAtHand ? staged.Part : await _shelf.ReadAsync(edits);
    }

    private void ForgetStaged(List<OrderedBatch> played)
    {
        if (_staged.Count == 0)
            return;

        foreach (var part in played.SelectMany(batch => batch.Parts))
            _staged.Remove(part.Edits.Stored?.Mark ?? 0);
        foreach (var (mark, _) in _staged.Where(each => Stopwatch.GetElapsedTime(each.Value.StagedAt) >= TrustedFor).ToList())
            _staged.Remove(mark);
    }
}
