using Microsoft.Extensions.Logging;
using Orleans.Placement;

namespace TopologyDsl.Orleans;

/// <summary>One shard's share of a <see cref="PackedBatch"/>, with the batch's place in the order.</summary>
[GenerateSerializer, Immutable, Alias("topologydsl.work")]
internal sealed record ShardWork(long Number, Layout Layout, byte[] Common, byte[] Part);

[Alias("topologydsl.shard")]
internal interface IShardGrain : IGrainWithIntegerCompoundKey
{
    /// <summary>Applies the next batch and stores the outcome. Given the last batch again, it only repeats its answer.</summary>
    /// <returns>How many transitions it has put in the outbox.</returns>
    [Alias("apply")]
    Task<int> ApplyAsync(ShardWork work);
}

/// <summary>Owns one engine. After any failure it lets go of it and opens the stored state again, just as after a crash.</summary>
[HashBasedPlacement, GrainType("topologydsl.shard")]
internal sealed class ShardGrain(ILogger<ShardGrain> logger) : Grain, IShardGrain, IDisposable
{
    private DurableShard? _shard;

    public async Task<int> ApplyAsync(ShardWork work)
    {
        int index = (int)this.GetPrimaryKeyLong(out string? key);
        var topology = HostedTopology.Find(key!, ServiceProvider);
        topology.CheckLayout(work.Layout, "Another silo splits batches");
        try
        {
            // If batches have passed it by, another activation has applied them.
            if (_shard?.Applied < work.Number - 1)
                Dispose();
            _shard ??= await DurableShard.OpenAsync(RecordStore.For(key!, ServiceProvider), topology, new(key!, index, logger));
            return await _shard.ApplyAsync(work);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        _shard?.Dispose();
        _shard = null;
    }
}
