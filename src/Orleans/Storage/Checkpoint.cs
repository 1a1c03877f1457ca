namespace TopologyDsl.Orleans;

/// <summary>A snapshot of every engine, all as of one round. Its arrays have the hub first, and then each shard.</summary>
/// <param name="Round">That round.</param>
/// <param name="Schema">The rules that they were taken under, and that the rounds since were written under.</param>
/// <param name="Snapshots">Each on its engine's shelf; null in a new instance.</param>
/// <param name="Shelves">Also those of shards that there once were.</param>
internal sealed record Checkpoint(long Round, byte[] Schema, Blob?[] Snapshots, ShelfRange[] Shelves)
{
    public int Shards => Snapshots.Length - 1;

    public long Length => Snapshots.Sum(snapshot => (long)(snapshot?.Length ?? 0));

    public static Checkpoint First(HostedTopology topology) =>
        new(0, topology.SchemaBytes, new Blob?[topology.FirstShards + 1], new ShelfRange[topology.FirstShards + 1]);

    public static async Task<Checkpoint> ReadAsync(Head head, Shelf inputs, HostedTopology topology)
    {
        if (head.Checkpoint is null)
            return First(topology);

        using var reader = Bytes.Open(await inputs.ReadAsync(head.Checkpoint));
        return new(
            reader.ReadNumber(),
            reader.ReadBytes(),
            [.. reader.ReadList(() => reader.ReadMaybe(() => Blob.Read(reader)))],
            [.. reader.ReadList(() => ShelfRange.Read(reader))]
        );
    }

    public Blob? SnapshotOf(int shard) => Snapshots[shard + 1];

    public ShelfRange ShelfOf(int shard) => Shelves.ElementAtOrDefault(shard + 1);

    public byte[] ToBytes() =>
        Bytes.Write(writer =>
        {
            writer.WriteNumber(Round);
            writer.WriteBytes(Schema);
            writer.WriteList(Snapshots, snapshot => writer.WriteMaybe(snapshot, blob => blob.Write(writer)));
            writer.WriteList(Shelves, shelf => shelf.Write(writer));
        });
}
