namespace TopologyDsl.Orleans;

/// <summary>A batch that has been applied.</summary>
/// <param name="Name">What it is known by.</param>
/// <param name="Transitions">How many it gave.</param>
/// <param name="Through">The sequence number of the last up to and including its own.</param>
internal readonly record struct StoredBatch(BatchName Name, long Transitions, long Through);

/// <summary>The transitions of one round.</summary>
/// <param name="After">The sequence number before that of the first.</param>
/// <param name="Through">That of the last.</param>
/// <param name="Packed">A <see cref="TransitionList"/>, on the shelf of rounds if it is long.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.transitions")]
internal sealed record RoundTransitions(long After, long Through, Content Packed);

/// <summary>What is kept of a round for readers, and to know its batches again.</summary>
internal sealed record RoundEntry(long Round, long Mark, RoundTransitions Transitions, StoredBatch[] Batches)
{
    public static RoundEntry Read(byte[] bytes) =>
        Bytes.Read(bytes, reader => new RoundEntry(
            reader.ReadNumber(),
            reader.ReadInt64(),
            new(reader.ReadNumber(), reader.ReadNumber(), Content.Read(reader)),
            [.. reader.ReadList(() => ReadBatch(reader))]
        ));

    public byte[] ToBytes() =>
        Bytes.Write(writer =>
        {
            writer.WriteNumber(Round);
            writer.Write(Mark);
            writer.WriteNumber(Transitions.After);
            writer.WriteNumber(Transitions.Through);
            Transitions.Packed.Write(writer);
            writer.WriteList(Batches, batch =>
            {
                writer.Write(batch.Name.Id.ToByteArray());
                writer.Write(batch.Name.Attempt);
                writer.WriteNumber(batch.Name.Fingerprint);
                writer.WriteNumber(batch.Transitions);
                writer.WriteNumber(batch.Through);
            });
        });

    private static StoredBatch ReadBatch(SnapshotReader reader) =>
        new(new(new(reader.ReadBytes(16)), reader.ReadInt64(), reader.ReadNumber()), reader.ReadNumber(), reader.ReadNumber());
}
