using System.Text.Json;
using NetTopologySuite.IO;

namespace TopologyDsl.Cli;

/// <summary>Writes the updates of one feed as bytes and reads them back, for sorting. The bytes never outlive the process.</summary>
internal sealed class UpdateCoding(LayerView layer)
{
    private readonly WKBWriter _geometryWriter = new(ByteOrder.LittleEndian, handleSRID: false, emitZ: true);
    private readonly WKBReader _geometryReader = new();

    [Flags]
    private enum Has : byte
    {
        Layer = 1,
        Time = 2,
        Received = 4,
        Removal = 8,
        Position = 16,
        Geometry = 32,
        Floor = 64,
        Ceiling = 128,
    }

    private enum Kind : byte
    {
        Missing,
        Kept,
        KeptOrEmpty,
        False,
        True,
        Integer,
        Number,
        Text,
        Guid,
        Time,
        Texts,
        Integers,
    }

    public void Write(BinaryWriter writer, Update update, string place)
    {
        bool hasShape = update is { Layer: not null, IsRemoval: false };
        var has =
            (update.Layer is null ? 0 : Has.Layer)
            | (update.Time is null ? 0 : Has.Time)
            | (update.Received is null ? 0 : Has.Received)
            | (update.IsRemoval ? Has.Removal : 0)
            | (hasShape && update.Position is not null ? Has.Position : 0)
            | (hasShape && update.Geometry is not null ? Has.Geometry : 0)
            | (hasShape && update.Floor is not null ? Has.Floor : 0)
            | (hasShape && update.Ceiling is not null ? Has.Ceiling : 0);
        writer.Write((byte)has);
        writer.Write(place);
        if (update.Time is { } time)
            writer.Write(time.UtcTicks);
        if (update.Received is { } received)
            writer.Write(received.UtcTicks);
        if (update.Layer is not null)
            WriteValue(writer, update.Key);
        else
            WriteSettings(writer, update);
        if (hasShape)
            WriteContent(writer, update);
    }

    /// <returns>The record's place in its file.</returns>
    public string Read(BinaryReader reader, Update update)
    {
        var has = (Has)reader.ReadByte();
        string place = reader.ReadString();
        update.Layer = (has & Has.Layer) != 0 ? layer : null;
        update.Time = (has & Has.Time) != 0 ? new DateTimeOffset(reader.ReadInt64(), TimeSpan.Zero) : null;
        update.Received = (has & Has.Received) != 0 ? new DateTimeOffset(reader.ReadInt64(), TimeSpan.Zero) : null;
        update.IsRemoval = (has & Has.Removal) != 0;
        if (update.Layer is null)
        {
            var parameters = layer.Layer.Engine.GetParameters();
            update.Settings =
            [
                .. Enumerable.Range(0, reader.ReadInt32()).Select(_ => (parameters[reader.ReadInt32()], ReadValue(reader)!)),
            ];
            return place;
        }

        update.Key = ReadValue(reader)!;
        if (!update.IsRemoval)
            ReadContent(reader, update, has);
        return place;
    }

    private static void WriteValue(BinaryWriter writer, object? value)
    {
        var kind = value switch
        {
            null => Kind.Missing,
            bool truth => truth ? Kind.True : Kind.False,
            long => Kind.Integer,
            double => Kind.Number,
            string => Kind.Text,
            Guid => Kind.Guid,
            DateTimeOffset => Kind.Time,
            string[] => Kind.Texts,
            long[] => Kind.Integers,
            _ => value == Update.Kept ? Kind.Kept : Kind.KeptOrEmpty,
        };
        writer.Write((byte)kind);
        if (value is long whole)
            writer.Write7BitEncodedInt64(whole);
        else if (value is double number)
            writer.Write(number);
        else if (value is string or Guid)
            writer.Write(value.ToString()!);
        else if (kind >= Kind.Time)
            writer.Write(JsonSerializer.Serialize(value));
    }

    private static object? ReadValue(BinaryReader reader) =>
        (Kind)reader.ReadByte() switch
        {
            Kind.Missing => null,
            Kind.Kept => Update.Kept,
            Kind.KeptOrEmpty => Update.KeptOrEmpty,
            Kind.False => false,
            Kind.True => true,
            Kind.Integer => reader.Read7BitEncodedInt64(),
            Kind.Number => reader.ReadDouble(),
            Kind.Text => reader.ReadString(),
            Kind.Time => JsonSerializer.Deserialize<DateTimeOffset>(reader.ReadString()),
            Kind.Texts => JsonSerializer.Deserialize<string[]>(reader.ReadString()),
            Kind.Integers => JsonSerializer.Deserialize<long[]>(reader.ReadString()),
            _ => Guid.Parse(reader.ReadString()),
        };

    private void WriteSettings(BinaryWriter writer, Update update)
    {
        writer.Write(update.Settings.Length);
        foreach (var (parameter, value) in update.Settings)
        {
            writer.Write(layer.Layer.Engine.GetParameters().ToList().IndexOf(parameter));
            WriteValue(writer, value);
        }
    }

    private void WriteContent(BinaryWriter writer, Update update)
    {
        if (update.Position is var (x, y, z))
        {
            writer.Write(x);
            writer.Write(y);
            if (layer.Shape == ShapeKind.Point3D)
                writer.Write(z);
        }
        if (update.Geometry is { } geometry)
        {
            byte[] bytes = _geometryWriter.Write(geometry);
            writer.Write(bytes.Length);
            writer.Write(bytes);
        }
        if (update.Floor is { } floor)
            writer.Write(floor);
        if (update.Ceiling is { } ceiling)
            writer.Write(ceiling);
        foreach (object? value in update.Fields)
            WriteValue(writer, value);
    }

    private void ReadContent(BinaryReader reader, Update update, Has has)
    {
        update.Position =
            (has & Has.Position) != 0
                ? (reader.ReadDouble(), reader.ReadDouble(), layer.Shape == ShapeKind.Point3D ? reader.ReadDouble() : 0)
                : null;
        update.Geometry = (has & Has.Geometry) != 0 ? _geometryReader.Read(reader.ReadBytes(reader.ReadInt32())) : null;
        update.Floor = (has & Has.Floor) != 0 ? reader.ReadDouble() : null;
        update.Ceiling = (has & Has.Ceiling) != 0 ? reader.ReadDouble() : null;
        if (update.Fields.Length != layer.Fields.Count)
            update.Fields = new object?[layer.Fields.Count];
        for (int i = 0; i < update.Fields.Length; i++)
            update.Fields[i] = ReadValue(reader);
    }
}
