using Orleans.Concurrency;

namespace TopologyDsl.Orleans;

[Alias("topologydsl.outbox")]
internal interface IOutboxGrain : IGrainWithStringKey
{
    /// <returns>
    /// Up to <see cref="OutboxGrain.PieceLength"/> bytes of a <see cref="TransitionList"/>; null if it is no longer kept.
    /// </returns>
    [Alias("read")]
    Task<byte[]?> ReadAsync(int shard, long batch, int offset);

    [Alias("delete")]
    Task DeleteAsync(int shard, long[] batches);
}

/// <summary>Serves the transitions that shards have stored, so that readers hold up neither the shards nor the sequencer.</summary>
[StatelessWorker, Reentrant, GrainType("topologydsl.outbox")]
internal sealed class OutboxGrain : Grain, IOutboxGrain
{
    /// <summary>Well under Orleans' limit on a message.</summary>
    public const int PieceLength = 16 << 20;

    private RecordStore Store => field ??= RecordStore.For(this.GetPrimaryKeyString(), ServiceProvider);

    public static string NameOf(int shard, long batch) => FormattableString.Invariant($"transitions-{shard}-{batch}");

    public async Task<byte[]?> ReadAsync(int shard, long batch, int offset) =>
        await Store.ReadAsync(NameOf(shard, batch)) is { Content: var all }
            ? all[offset..Math.Min(offset + PieceLength, all.Length)]
            : null;

    public Task DeleteAsync(int shard, long[] batches) =>
        Task.WhenAll(batches.Select(batch => Store.DeleteIfPresentAsync(NameOf(shard, batch))));
}
