namespace TopologyDsl.Orleans;

/// <summary>A batch as the engines see it.</summary>
/// <param name="Layers">For each of its own numbers for a layer, the schema's.</param>
/// <param name="Common">As in its ticket.</param>
/// <param name="Parts">Likewise.</param>
internal sealed record OrderedBatch(int[] Layers, byte[] Common, Part[] Parts)
{
    public static byte[] WriteAll(IReadOnlyCollection<OrderedBatch> batches) => Bytes.Write(writer => writer.WriteList(batches, batch =>
            {
                writer.WriteList(batch.Layers, layer => writer.WriteNumber(layer + 1));
                writer.WriteBytes(batch.Common);
                writer.WriteList(batch.Parts, part =>
                {
                    writer.WriteNumber(part.Shard);
                    part.Edits.Write(writer);
                });
            }));

    public static List<OrderedBatch> ReadAll(byte[] bytes) =>
        Bytes.Read(bytes, reader =>
            reader.ReadList(() =>
                new OrderedBatch(
                    [.. reader.ReadList(() => (int)reader.ReadNumber() - 1)],
                    reader.ReadBytes(),
                    [.. reader.ReadList(() => new Part((int)reader.ReadNumber(), Content.Read(reader)))]
                )
            )
        );
}

/// <summary>The batches that share a commit. Playing the same rounds always gives the same transitions.</summary>
/// <param name="Batches">A list of <see cref="OrderedBatch"/>.</param>
/// <param name="Recounts">Whether the shards' counts begin with their totals, which take the place of the hub's.</param>
/// <param name="Counts">For the hub: each shard's list of <see cref="CountChange"/>.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.round")]
internal sealed record Round(byte[] Batches, bool Recounts, byte[][] Counts)
{
    public static Round Read(SnapshotReader reader) =>
        new(reader.ReadBytes(), reader.ReadBoolean(), [.. reader.ReadList(reader.ReadBytes)]);

    public void Write(SnapshotWriter writer)
    {
        writer.WriteBytes(Batches);
        writer.Write(Recounts);
        writer.WriteList(Counts, counts => writer.WriteBytes(counts));
    }
}

/// <summary>What one engine has made of a round.</summary>
/// <param name="Changes">A <see cref="TransitionList"/>.</param>
/// <param name="Counts">A list of <see cref="CountChange"/>.</param>
/// <param name="Remarks">For the batches of which it has ignored something.</param>
/// <param name="Mark">Tells it from the result of another playing of the round.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.result")]
internal sealed record RoundResult(byte[] Changes, byte[] Counts, Remark[] Remarks, long Mark)
{
    /// <summary>Longer changes travel in slices of this length, since Orleans takes no message past 100 MB.</summary>
    public const int SliceLength = 16 << 20;

    /// <summary>Whether more changes may follow these.</summary>
    public bool IsFullSlice => Changes.Length == SliceLength;

    public RoundResult SliceAt(int start) =>
        start == 0 && Changes.Length < SliceLength
            ? this
            : this with
            {
                Changes = Changes[start..Math.Min(Changes.Length, start + SliceLength)],
            };
}

/// <summary>A change in how many partners a feature has on one shard.</summary>
/// <param name="Evaluation">Its place in the round; <see cref="Total"/> for the count as it stood before.</param>
/// <param name="Step">Where in the evaluation it happened.</param>
/// <param name="Rule">The rule's name.</param>
/// <param name="Key">The feature's id.</param>
/// <param name="Amount">By how many.</param>
internal readonly record struct CountChange(int Evaluation, long Step, string Rule, object Key, int Amount)
{
    public const int Total = -1;

    public static byte[] WriteAll(IReadOnlyCollection<CountChange> changes) =>
        changes.Count == 0 ? [] : Bytes.Write(writer => writer.WriteList(changes, change =>
                {
                    writer.WriteNumber(change.Evaluation + 1);
                    writer.Write(change.Step);
                    writer.WriteText(change.Rule);
                    writer.WriteValue(change.Key);
                    writer.Write(change.Amount);
                }));

    public static List<CountChange> ReadAll(byte[] bytes) =>
        bytes.Length == 0
            ? []
            : Bytes.Read(bytes, reader =>
                reader.ReadList(() =>
                    new CountChange(
                        (int)reader.ReadNumber() - 1,
                        reader.ReadInt64(),
                        reader.ReadText(),
                        reader.ReadValue()!,
                        reader.ReadInt32()
                    )
                )
            );
}
