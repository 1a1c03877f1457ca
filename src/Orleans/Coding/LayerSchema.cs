namespace TopologyDsl.Orleans;

/// <summary>Everything about a layer that decides whether it accepts an update.</summary>
internal sealed record LayerSchema(string Name, Space Space, ShapeKind Shape, string KeyType, bool IsStrict, List<Field> Fields)
{
    public static LayerSchema Of(Layer layer) => LayerFeed.For(layer).Schema;

    public static LayerSchema Read(SnapshotReader reader) =>
        new(
            reader.ReadText(),
            (Space)reader.ReadNumber(),
            (ShapeKind)reader.ReadNumber(),
            reader.ReadText(),
            reader.ReadBoolean(),
            reader.ReadList(() => new Field(reader.ReadText(), (FieldType)reader.ReadNumber(), reader.ReadBoolean()))
        );

    public void Write(SnapshotWriter writer)
    {
        writer.WriteText(Name);
        writer.WriteNumber((int)Space);
        writer.WriteNumber((int)Shape);
        writer.WriteText(KeyType);
        writer.Write(IsStrict);
        writer.WriteList(Fields, field =>
        {
            writer.WriteText(field.Name);
            writer.WriteNumber((int)field.Type);
            writer.Write(field.IsOptional);
        });
    }

    public override string ToString()
    {
        var fields = Fields.Select(field => $"{field.Name}: {field.Type.ToString().ToLowerInvariant()}{(field.IsOptional ? "?" : "")}");
        return $"{Name}: {Space.Keyword()} {Shape.Keyword()} key {KeyType}{(IsStrict ? " strict" : "")} {{ {string.Join(", ", fields)} }}";
    }
}
