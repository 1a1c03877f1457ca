namespace TopologyDsl.Orleans;

/// <summary>A batch as the client has split it.</summary>
/// <param name="Id">What a repeat is known by.</param>
/// <param name="Layout">How it was split.</param>
/// <param name="Common">For every shard: a <see cref="BatchHeader"/>, then the updates of the replicated layers.</param>
/// <param name="Parts">For each shard, its updates of the partitioned layer.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.batch")]
internal sealed record PackedBatch(string Id, Layout Layout, byte[] Common, byte[][] Parts);

/// <summary>The time of a batch's evaluation, and the layers that its updates refer to by number.</summary>
internal sealed record BatchHeader(DateTimeOffset? Time, List<LayerSchema> Layers)
{
    public static BatchHeader Read(SnapshotReader reader) => new(reader.ReadMoment(), reader.ReadList(() => LayerSchema.Read(reader)));

    public void Write(SnapshotWriter writer)
    {
        writer.WriteMoment(Time);
        writer.WriteList(Layers, layer => layer.Write(writer));
    }
}
