namespace TopologyDsl.Orleans;

/// <summary>The one record of an instance that is ever replaced. Replacing it is what commits.</summary>
internal sealed record Head(string PartitionedLayer)
{
    public const string Name = "head";

    public Position Position { get; init; } = Position.Unknown;

    /// <summary>Its first history.</summary>
    public string Identity { get; init; } = "";

    /// <summary>The histories that it has left, each with the last sequence number that it shares with the next.</summary>
    public (string History, long Through)[] Forks { get; init; } = [];

    /// <summary>The sequence number of the last transition.</summary>
    public long Through { get; init; }

    public DateTimeOffset? Clock { get; init; }

    /// <summary>On the shelf of inputs. Null only before the first commit.</summary>
    public Blob? Checkpoint { get; init; }

    /// <summary>How much the engines would have to replay.</summary>
    public long BytesSinceCheckpoint { get; init; }

    /// <summary>Each <see cref="Round"/> since the checkpoint.</summary>
    public Chain Inputs { get; init; } = Chain.Empty;

    /// <summary>Each <see cref="RoundEntry"/> that is kept.</summary>
    public Chain Rounds { get; init; } = Chain.Empty;

    /// <summary>By reader, the last transition that it has dealt with.</summary>
    public (string Reader, long Place)[] Places { get; init; } = [];

    public static Head Read(byte[] bytes) => Bytes.Read(bytes, reader => new Head(reader.ReadText())
    {
        Position = new(reader.ReadText(), reader.ReadNumber(), reader.ReadInt64()),
        Identity = reader.ReadText(),
        Forks = [.. reader.ReadList(() => (reader.ReadText(), reader.ReadNumber()))],
        Through = reader.ReadNumber(),
        Clock = reader.ReadMoment(),
        Checkpoint = Blob.Read(reader),
        BytesSinceCheckpoint = reader.ReadNumber(),
        Inputs = Chain.Read(reader),
        Rounds = Chain.Read(reader),
        Places = [.. reader.ReadList(() => (reader.ReadText(), reader.ReadNumber()))],
    });

    public byte[] ToBytes() =>
        Bytes.Write(writer =>
        {
            writer.WriteText(PartitionedLayer);
            writer.WriteText(Position.History);
            writer.WriteNumber(Position.Round);
            writer.Write(Position.Mark);
            writer.WriteText(Identity);
            writer.WriteList(Forks, WriteNamed);
            writer.WriteNumber(Through);
            writer.WriteMoment(Clock);
            Checkpoint!.Write(writer);
            writer.WriteNumber(BytesSinceCheckpoint);
            Inputs.Write(writer);
            Rounds.Write(writer);
            writer.WriteList(Places, WriteNamed);

            void WriteNamed((string Name, long Number) each)
            {
                writer.WriteText(each.Name);
                writer.WriteNumber(each.Number);
            }
        });
}
