using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace TopologyDsl.Orleans;

internal enum UpdateKind : byte
{
    Remove,

    /// <summary>A position for a point that keeps its fields.</summary>
    Move,

    Position,
    Shape,
}

/// <summary>One edit to one feature. On the wire it follows the number of its layer.</summary>
internal readonly record struct Update(UpdateKind Kind, object Key, DateTimeOffset? Time)
{
    public (double X, double Y, double Z) Position { get; init; }

    public Geometry? Geometry { get; init; }

    public (double Floor, double Ceiling) Heights { get; init; }

    public object?[] Values { get; init; } = [];

    public static Update Read(SnapshotReader reader, LayerSchema layer)
    {
        var update = new Update((UpdateKind)reader.ReadByte(), reader.ReadValue()!, reader.ReadMoment());
        bool isPoint = update.Kind is UpdateKind.Move or UpdateKind.Position,
            isShape = update.Kind == UpdateKind.Shape;
        object?[] values =
            update.Kind is UpdateKind.Position or UpdateKind.Shape && layer.Fields.Count > 0 ? new object?[layer.Fields.Count] : [];
        for (int i = 0; i < values.Length; i++)
            values[i] = reader.ReadValue();
        return update with
        {
            Values = values,
            Position = isPoint ? (reader.ReadDouble(), reader.ReadDouble(), layer.Shape.Is3D() ? reader.ReadDouble() : 0) : default,
            Geometry = isShape ? Shapes.Wkb.Read(reader.ReadBytes()) : null,
            Heights = isShape && layer.Shape == ShapeKind.Volume ? (reader.ReadDouble(), reader.ReadDouble()) : default,
        };
    }

    public void Write(SnapshotWriter writer, ShapeKind shape)
    {
        writer.Write((byte)Kind);
        writer.WriteValue(Key);
        writer.WriteMoment(Time);
        foreach (object? value in Values)
            writer.WriteValue(value);
        if (Kind == UpdateKind.Shape)
        {
            bool hasZ = shape is ShapeKind.Point3D or ShapeKind.Line3D;
            writer.WriteBytes(new WKBWriter(ByteOrder.LittleEndian, handleSRID: false, emitZ: hasZ).Write(Geometry));
        }

        ReadOnlySpan<double> numbers = Kind switch
        {
            UpdateKind.Move or UpdateKind.Position when shape.Is3D() => [Position.X, Position.Y, Position.Z],
            UpdateKind.Move or UpdateKind.Position => [Position.X, Position.Y],
            UpdateKind.Shape when shape == ShapeKind.Volume => [Heights.Floor, Heights.Ceiling],
            _ => [],
        };
        foreach (double number in numbers)
            writer.Write(number);
    }
}
