using System.Runtime.CompilerServices;

namespace TopologyDsl.Orleans;

/// <summary>
/// Words all that decides whether a layer or a parameter takes a value, so that a client's can be compared with a silo's.
/// </summary>
internal static class Declarations
{
    private static readonly ConditionalWeakTable<LayerSchema, string> Known = [];

    /// <summary>Every batch needs those of its layers, so each is worded once.</summary>
    public static string Of(LayerSchema layer, Space space) => Known.GetOrAdd(layer, Word, space);

    private static string Word(LayerSchema layer, Space space)
    {
        string key = layer.Key switch
        {
            KeyKind.Long => nameof(Int64),
            KeyKind.Int => nameof(Int32),
            KeyKind.Guid => nameof(Guid),
            _ => nameof(String),
        };
        string fields = string.Join(", ", layer.Fields.Select(Of));
        return $"{layer.Name}: {space.Keyword()} {layer.Shape.Keyword()} key {key}{(layer.Options.Strict ? " strict" : "")} {{ {fields} }}";
    }

    public static string OfParameter(Field parameter) => $"param {Of(parameter)}";

    public static string NameIn(string declaration) => declaration[..declaration.IndexOf(':')];

    private static string Of(Field field) => $"{field.Name}: {JsonValues.NameOf(field.Type)}{(field.IsOptional ? "?" : "")}";
}
