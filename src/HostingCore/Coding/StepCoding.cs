using NetTopologySuite.IO;
using TopologyDsl.Features;
using TopologyDsl.Shapes;
using TopologyDsl.Snapshots;

namespace TopologyDsl.Hosting;

/// <summary>Steps as the journal keeps them. They name layers and fields by their places in a schema, which is stored too.</summary>
internal static class StepCoding
{
    private const byte EvaluationMark = 0;
    private const byte SettingMark = 1;
    private const byte EditMark = 2;

    /// <summary>Past the marks of the snapshot's values.</summary>
    private const byte KeptMark = 255;

    [Flags]
    private enum Parts : byte
    {
        Removal = 1,
        Position = 2,
        Geometry = 4,
        Floor = 8,
        Ceiling = 16,
    }

    public static void Write(SnapshotWriter writer, IStep step)
    {
        switch (step)
        {
            case Edit edit:
                writer.Write(EditMark);
                writer.WriteNumber(edit.Layer.Number);
                WriteUpdate(writer, edit, edit.Layer.Shape);
                break;
            case EvaluationStep evaluation:
                writer.Write(EvaluationMark);
                writer.WriteTime(EventTimes.TicksOf(evaluation.Time));
                break;
            case Setting setting:
                writer.Write(SettingMark);
                writer.WriteText(setting.Name);
                writer.WriteValue(setting.Value);
                break;
        }
    }

    public static IEnumerable<IStep> Read(byte[] steps, Schema schema)
    {
        using var reader = Bytes.Open(steps);
        while (reader.BaseStream.Position < steps.Length)
        {
            yield return reader.ReadByte() switch
            {
                EditMark => ReadUpdate(reader, schema.Layers[reader.ReadIndex(schema.Layers.Length, "a layer")]),
                EvaluationMark => new EvaluationStep(EventTimes.From(reader.ReadTime())),
                SettingMark => new Setting(reader.ReadText(), reader.ReadValue()!),
                _ => throw new InvalidDataException("a step is of no known kind."),
            };
        }
    }

    public static void WriteUpdate(SnapshotWriter writer, FeatureUpdate update, ShapeKind shape)
    {
        var parts =
            (update.IsRemoval ? Parts.Removal : 0)
            | (update.Position is null ? 0 : Parts.Position)
            | (update.Geometry is null ? 0 : Parts.Geometry)
            | (update.Floor is null ? 0 : Parts.Floor)
            | (update.Ceiling is null ? 0 : Parts.Ceiling);
        writer.Write((byte)parts);
        writer.WriteValue(update.Key);
        writer.WriteTime(EventTimes.TicksOf(update.Time));
        if (update.Position is var (x, y, z))
        {
            writer.Write(x);
            writer.Write(y);
            if (shape == ShapeKind.Point3D)
                writer.Write(z);
        }
        if (update.Geometry is { } geometry)
            writer.WriteBytes(new WKBWriter(ByteOrder.LittleEndian, handleSRID: false, emitZ: shape.Is3D()).Write(geometry));
        if (update.Floor is { } floor)
            writer.Write(floor);
        if (update.Ceiling is { } ceiling)
            writer.Write(ceiling);

        foreach (object? value in update.Fields)
        {
            if (value == FeatureUpdate.Kept)
                writer.Write(KeptMark);
            else
                writer.WriteValue(value);
        }
    }

    public static Edit ReadUpdate(SnapshotReader reader, LayerSchema layer)
    {
        var parts = (Parts)reader.ReadByte();
        var edit = new Edit(layer)
        {
            IsRemoval = parts.HasFlag(Parts.Removal),
            Key = reader.ReadValue()!,
            Time = EventTimes.From(reader.ReadTime()),
        };
        if (parts.HasFlag(Parts.Position))
            edit.Position = (reader.ReadDouble(), reader.ReadDouble(), layer.Shape == ShapeKind.Point3D ? reader.ReadDouble() : 0);
        if (parts.HasFlag(Parts.Geometry))
            edit.Geometry = Wkb.Read(reader.ReadBytes());
        if (parts.HasFlag(Parts.Floor))
            edit.Floor = reader.ReadDouble();
        if (parts.HasFlag(Parts.Ceiling))
            edit.Ceiling = reader.ReadDouble();

        for (int i = 0; i < edit.Fields.Length; i++)
        {
            if (reader.ReadByte() == KeptMark)
                continue;
            reader.BaseStream.Position--;
            edit.Fields[i] = reader.ReadValue();
        }
        return edit;
    }
}
