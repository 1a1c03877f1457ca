using Orleans.Concurrency;

namespace TopologyDsl.Orleans;

[Alias("topologydsl.outbox")]
internal interface IOutboxGrain : IGrainWithStringKey
{
    /// <exception cref="MissingPieceException">It is no longer kept.</exception>
    [Alias("piece")]
    Task<byte[]> ReadPieceAsync(long number, long mark);
}

/// <summary>Serves the long lists of transitions, so that readers hold up neither the shards nor the sequencer.</summary>
[StatelessWorker, Reentrant, GrainType("topologydsl.outbox")]
internal sealed class OutboxGrain : Grain, IOutboxGrain
{
    private Shelf Rounds => field ??= Shelf.OfRounds(RecordStore.For(this.GetPrimaryKeyString(), ServiceProvider));

    public Task<byte[]> ReadPieceAsync(long number, long mark) => Rounds.ReadPieceAsync(number, mark);
}
