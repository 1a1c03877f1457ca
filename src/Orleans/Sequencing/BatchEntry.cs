namespace TopologyDsl.Orleans;

/// <summary>A batch that every shard has applied.</summary>
/// <param name="Number">Its place in the order, from 1.</param>
/// <param name="Id">What its sender called it.</param>
/// <param name="After">The sequence number before that of its first transition.</param>
/// <param name="Through">That of its last; the same as <paramref name="After"/> if it has none.</param>
/// <param name="Shards">The shards that stored transitions for it.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.entry")]
internal sealed record BatchEntry(long Number, string Id, long After, long Through, int[] Shards)
{
    public static BatchEntry Read(SnapshotReader reader) =>
        new(
            reader.ReadNumber(),
            reader.ReadText(),
            reader.ReadNumber(),
            reader.ReadNumber(),
            [.. reader.ReadList(() => (int)reader.ReadNumber())]
        );

    public void Write(SnapshotWriter writer)
    {
        writer.WriteNumber(Number);
        writer.WriteText(Id);
        writer.WriteNumber(After);
        writer.WriteNumber(Through);
        writer.WriteList(Shards, shard => writer.WriteNumber(shard));
    }

    public BatchReceipt ToReceipt(bool isRepeat) => new(Through - After, Through, isRepeat);
}
