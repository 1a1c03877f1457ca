using Orleans.Concurrency;

namespace TopologyDsl.Orleans;

[Alias("topologydsl.sequencer")]
internal interface ISequencerGrain : IGrainWithStringKey
{
    [Alias("layout")]
    Task<Layout> GetLayoutAsync();

    /// <returns>Null if the queue is full.</returns>
    [Alias("send")]
    Task<BatchReceipt?> SendAsync(PackedBatch batch);

    [Alias("range")]
    Task<TransitionRange> GetRangeAsync();

    /// <summary>The next few batches with transitions past a sequence number. If there are none, it waits a while for one.</summary>
    [Alias("list")]
    Task<BatchEntry[]> ListAsync(long after);
}

/// <summary>
/// Puts the batches of one instance in order. It stores a batch before any shard sees it, so after any failure the way on is to
/// give that same batch to the shards again. It neither decodes updates nor handles transitions.
/// </summary>
[Reentrant, GrainType("topologydsl.sequencer")]
internal sealed class SequencerGrain : Grain, ISequencerGrain, IDisposable
{
    private const int MostListed = 256;

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(2);

    private readonly SemaphoreSlim _turn = new(1);
    private TaskCompletionSource _nextCommit = new();
    private BatchLog? _log;
    private int _queued;

    private string Key => this.GetPrimaryKeyString();

    private HostedTopology Topology => field ??= HostedTopology.Find(Key, ServiceProvider);

    public Task<Layout> GetLayoutAsync() => Task.FromResult(Topology.Layout);

    public async Task<BatchReceipt?> SendAsync(PackedBatch batch)
    {
        if (_queued >= Topology.Options.MaxQueuedBatches)
            return null;
        _queued++;
        try
        {
            return await InTurnAsync(log => AppendAsync(log, batch));
        }
        finally
        {
            _queued--;
        }
    }

    public async Task<TransitionRange> GetRangeAsync() => (await GetLogAsync()).Range;

    public async Task<BatchEntry[]> ListAsync(long after)
    {
        var log = await GetLogAsync();
        if (after > log.Range.Through)
            log = await InTurnAsync(Task.FromResult, reopen: true);
        if (after == log.Range.Through)
        {
            // A batch whose sender has gone would otherwise stay unfinished until the next one came.
            if (log.Pending is not null && _queued == 0)
            {
                await InTurnAsync(FinishPendingAsync);
            }
            else
            {
                await _nextCommit
                    .Task.WaitAsync(LongestWait)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            }

            log = await GetLogAsync();
        }

        log.Range.Demand(after);
        return [.. log.Past(after).Take(MostListed)];
    }

    public void Dispose() => _turn.Dispose();

    private async Task<BatchLog> GetLogAsync() => _log is { IsStale: false } ? _log : await InTurnAsync(Task.FromResult);

    private async Task<T> InTurnAsync<T>(Func<BatchLog, Task<T>> work, bool reopen = false)
    {
        await _turn.WaitAsync();
        try
        {
            if (reopen || _log is not { IsStale: false })
                _log = await BatchLog.OpenAsync(RecordStore.For(Key, ServiceProvider), Topology);
            return await work(_log);
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task<BatchReceipt> AppendAsync(BatchLog log, PackedBatch batch)
    {
        await FinishPendingAsync(log);
        if (log.Find(batch.Id) is { } earlier)
            return earlier.ToReceipt(isRepeat: true);

        Topology.CheckBatch(batch);
        await ForgetOldBatchesAsync(log);
        await log.BeginAsync(batch);
        await FinishPendingAsync(log);
        return log.Find(batch.Id)!.ToReceipt(isRepeat: false);
    }

    /// <returns>Whether there was a batch to finish.</returns>
    private async Task<bool> FinishPendingAsync(BatchLog log)
    {
        if (log.Pending is not { } batch)
            return false;

        int[] counts = await ApplyToShardsAsync(log, batch);
        await log.CommitAsync(counts);
        if (counts.Any(count => count > 0))
            Interlocked.Exchange(ref _nextCommit, new()).SetResult();
        return true;
    }

    /// <summary>Every shard gets every batch, even with nothing of its own in it, since the batch also brings the time.</summary>
    private async Task<int[]> ApplyToShardsAsync(BatchLog log, PackedBatch batch)
    {
        try
        {
            return await Task.WhenAll(
                batch.Parts.Select(
                    (part, shard) =>
                        GrainFactory.GetGrain<IShardGrain>(shard, Key).ApplyAsync(new(log.NextNumber, batch.Layout, batch.Common, part))
                )
            );
        }
        catch
        {
            // Another activation may have finished this batch and later ones, and then no retry of it would ever succeed.
            log.IsStale = true;
            throw;
        }
    }

    private async Task ForgetOldBatchesAsync(BatchLog log)
    {
        if (log.FindSurplus(Topology.Options.RetainedBatches) is not [_, ..] surplus)
            return;
        var outbox = GrainFactory.GetGrain<IOutboxGrain>(Key);
        var batchesOfShard = surplus
            .SelectMany(entry => entry.Shards, (entry, shard) => (entry.Number, Shard: shard))
            .ToLookup(each => each.Shard, each => each.Number);
        await Task.WhenAll(batchesOfShard.Select(batches => outbox.DeleteAsync(batches.Key, [.. batches])));
        await log.ForgetAsync(surplus);
    }
}
