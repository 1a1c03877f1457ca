namespace TopologyDsl.Hosting;

/// <summary>A schema as the journal keeps it: what is needed to read its steps, and to tell whether the rules have changed.</summary>
internal static class SchemaCoding
{
    public static byte[] Write(Schema schema) =>
        Bytes.Write(writer =>
        {
            writer.WriteNumber((int)schema.Space);
            writer.WriteList(schema.Layers, WriteLayer);
            writer.WriteList(schema.Parameters, WriteField);
            writer.WriteList(schema.Rules, rule =>
            {
                writer.WriteText(rule.Name);
                writer.WriteText(rule.Text);
                writer.WriteList<LayerSchema>(rule.Target is null ? [rule.Source] : [rule.Source, rule.Target], WriteLayer);
            });

            void WriteLayer(LayerSchema layer)
            {
                writer.WriteText(layer.Name);
                writer.WriteNumber((int)layer.Shape);
                writer.WriteNumber((int)layer.Key);
                writer.WriteList(layer.Fields, WriteField);
            }

            void WriteField(Field field)
            {
                writer.WriteText(field.Name);
                writer.WriteNumber((int)field.Type);
                writer.Write(field.IsOptional);
            }
        });

    public static Schema Read(byte[] bytes)
    {
        using var reader = Bytes.Open(bytes);
        return new(
            Name: "",
            (Space)reader.ReadNumber(),
            [.. reader.ReadList(ReadLayer).Select((layer, number) => layer with { Number = number })],
            [.. reader.ReadList(ReadField)],
            [.. reader.ReadList(ReadRule)]
        );

        LayerSchema ReadLayer() =>
            new(-1, reader.ReadText(), (ShapeKind)reader.ReadNumber(), (KeyKind)reader.ReadNumber(), reader.ReadList(ReadField));

        Field ReadField() => new(reader.ReadText(), (FieldType)reader.ReadNumber(), reader.ReadBoolean());

        RuleSchema ReadRule()
        {
            string name = reader.ReadText();
            string text = reader.ReadText();
            var layers = reader.ReadList(ReadLayer);
            return new(name, text, IsForbidden: false, layers[0], layers.ElementAtOrDefault(1));
        }
    }
}
