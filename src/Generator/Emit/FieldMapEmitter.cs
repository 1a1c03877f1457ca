using static TopologyDsl.Generator.Model.RuntimeNames;

namespace TopologyDsl.Generator.Emit;

/// <summary>Writes the code that takes a layer's fields apart and puts them together, for snapshots and the topo tool.</summary>
internal static class FieldMapEmitter
{
    public static void Emit(CodeWriter code, LayerModel layer)
    {
        if (layer.Stored is not { } stored)
            return;

        var fields = stored.Select(field =>
            $"new({CodeWriter.Literal(field.Name)}, {Api}FieldType.{field.Type}{(field.IsOptional ? ", true" : "")})"
        );
        string[] values = [.. stored.Select((field, i) => string.Format(null, field.FromValue, $"values[{CodeWriter.Literal(i)}]"))];
        string arguments = string.Join(", ", values.Where((_, i) => stored[i].Setter is null));
        string settings = string.Join(
            ", ",
            values.Select((value, i) => stored[i].Setter is { } setter ? $"{setter} = {value}" : null).OfType<string>()
        );
        string built = layer.StoresItself ? arguments : $"new({arguments}){(settings.Length > 0 ? $" {{ {settings} }}" : "")}";
        bool isUsers = !layer.GeneratesFieldsType && !layer.StoresItself;
        string guard = isUsers ? $"{Services}FieldMaps.Guarded<{layer.FieldsType}>({CodeWriter.Literal(layer.Name)}, " : "";
        code.Line($"{TopologyEmitter.FieldOf(layer.Property)}.FieldMap = {guard}new(");
        code.Line($"    new {Api}Field[] {{ {string.Join(", ", fields)} }},");
        code.Line($"    fields => new object?[] {{ {string.Join(", ", stored.Select(field => field.ToValue))} }},");
        code.Line($"    values => {built}){(isUsers ? ")" : "")};");
    }
}
