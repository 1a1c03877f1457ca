using TopologyDsl.Shapes;

namespace TopologyDsl.Orleans;

/// <summary>A batch that version 1 had applied.</summary>
/// <param name="Number">Its place in the order, from 1.</param>
/// <param name="Id">What its sender called it.</param>
/// <param name="After">The sequence number before that of its first transition.</param>
/// <param name="Through">That of its last.</param>
/// <param name="Shards">The shards that stored transitions for it.</param>
internal sealed record Version1Entry(long Number, string Id, long After, long Through, int[] Shards);

/// <summary>The head of version 1. A batch that it has begun may have been applied by some of the shards.</summary>
internal sealed record Version1Head(
    Layout Layout,
    long FirstPage,
    List<Version1Entry> Latest,
    (string Id, byte[] Common, List<byte[]> Parts)? Begun
);

/// <summary>Reads the records of format version 1.</summary>
internal static class Version1Coding
{
    public const int PageLength = 32;

    private const byte Removal = 0;
    private const byte Move = 1;
    private const byte Shape = 3;

    public static Version1Head ReadHead(byte[] bytes) =>
        Bytes.Read(bytes, reader => new Version1Head(
            new(reader.ReadText(), (int)reader.ReadNumber()),
            reader.ReadNumber(),
            ReadEntries(reader),
            reader.HasMore() ? (reader.ReadText(), reader.ReadBytes(), reader.ReadList(reader.ReadBytes)) : null
        ));

    public static List<Version1Entry> ReadEntries(SnapshotReader reader) =>
        reader.ReadList(() =>
            new Version1Entry(
                reader.ReadNumber(),
                reader.ReadText(),
                reader.ReadNumber(),
                reader.ReadNumber(),
                [.. reader.ReadList(() => (int)reader.ReadNumber())]
            )
        );

    /// <returns>Each with the names of the layers that its rule then matched.</returns>
    public static List<(Change Change, string Layers)> ReadTransitions(byte[] bytes)
    {
        // A rule is spelled out where its number first appears.
        List<(int Place, string Name, string Layers)> rules = [];
        using var reader = Bytes.Open(bytes);
        return bytes.Length == 0
            ? []
            : reader.ReadList(() =>
            {
                int number = (int)reader.ReadNumber();
                if (number == rules.Count)
                    rules.Add(((int)reader.ReadNumber(), reader.ReadText(), reader.ReadText()));

                var (place, name, layers) = rules[number];
                return (Change.Bare(name, TransitionList.ReadTransition(reader)) with { RulePlace = place }, layers);
            });
    }

    /// <summary>Each batch declares the layers that it uses.</summary>
    public static IEnumerable<IStep> ReadSteps(byte[] common, byte[] part)
    {
        using var replicated = Bytes.Open(common);
        using var own = Bytes.Open(part);
        var time = replicated.ReadMoment();
        var layers = replicated.ReadList(() => ReadLayer(replicated)).Select((layer, number) => layer with { Number = number }).ToList();
        foreach (var reader in new[] { replicated, own })
        {
            while (reader.HasMore())
                yield return ReadEdit(reader, layers[(int)reader.ReadNumber()]);
        }
        yield return new EvaluationStep(time);
    }

    private static LayerSchema ReadLayer(SnapshotReader reader)
    {
        string name = reader.ReadText();
        reader.ReadNumber();
        var shape = (ShapeKind)reader.ReadNumber();
        var key = reader.ReadText() switch
        {
            nameof(Int64) => KeyKind.Long,
            nameof(Int32) => KeyKind.Int,
            nameof(Guid) => KeyKind.Guid,
            _ => KeyKind.Text,
        };
        reader.ReadBoolean();
        return new(
            -1,
            name,
            shape,
            key,
            reader.ReadList(() => new Field(reader.ReadText(), (FieldType)reader.ReadNumber(), reader.ReadBoolean()))
        );
    }

    private static Edit ReadEdit(SnapshotReader reader, LayerSchema layer)
    {
        byte kind = reader.ReadByte();
        var edit = new Edit(layer)
        {
            IsRemoval = kind == Removal,
            Key = reader.ReadValue()!,
            Time = reader.ReadMoment(),
        };
        if (edit.IsRemoval)
            return edit;

        for (int i = 0; i < edit.Fields.Length; i++)
            edit.Fields[i] = kind == Move ? FeatureUpdate.KeptOrEmpty : reader.ReadValue();
        if (kind != Shape)
        {
            edit.Position = (reader.ReadDouble(), reader.ReadDouble(), layer.Shape.Is3D() ? reader.ReadDouble() : 0);
            return edit;
        }

        edit.Geometry = Wkb.Read(reader.ReadBytes());
        if (layer.Shape == ShapeKind.Volume)
        {
            edit.Floor = reader.ReadDouble();
            edit.Ceiling = reader.ReadDouble();
        }
        return edit;
    }
}
