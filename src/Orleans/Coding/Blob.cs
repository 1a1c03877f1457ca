namespace TopologyDsl.Orleans;

/// <summary>Bytes of any length, stored in pieces on a shelf.</summary>
/// <param name="Pieces">Their numbers on that shelf, in ascending order.</param>
/// <param name="Mark">Each piece carries it, so that none passes for another's that had its number.</param>
/// <param name="Length">That of the whole.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.blob")]
internal sealed record Blob(long[] Pieces, long Mark, int Length)
{
    public static Blob Read(SnapshotReader reader) =>
        new([.. reader.ReadList(reader.ReadNumber)], reader.ReadInt64(), (int)reader.ReadNumber());

    public void Write(SnapshotWriter writer)
    {
        writer.WriteList(Pieces, writer.WriteNumber);
        writer.Write(Mark);
        writer.WriteNumber(Length);
    }
}

/// <summary>Bytes that are at hand if they are few, and otherwise on a shelf.</summary>
[GenerateSerializer, Immutable, Alias("topologydsl.content")]
internal sealed record Content(byte[] Inline, Blob? Stored)
{
    public int Length => Stored?.Length ?? Inline.Length;

    public static Content Read(SnapshotReader reader) => new(reader.ReadBytes(), reader.ReadMaybe(() => Blob.Read(reader)));

    public void Write(SnapshotWriter writer)
    {
        writer.WriteBytes(Inline);
        writer.WriteMaybe(Stored, blob => blob.Write(writer));
    }
}
