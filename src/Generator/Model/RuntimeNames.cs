namespace TopologyDsl.Generator.Model;

/// <summary>
/// How generated code names the runtime's types. It goes through aliases and <c>::</c>, which is short and which no
/// layer, field or type of the user's can shadow.
/// </summary>
internal static class RuntimeNames
{
    public const string Api = "Topo::";
    public const string Services = "TopoServices::";

    public const string Inline = "[TopoJit::MethodImpl(TopoJit::MethodImplOptions.AggressiveInlining)]";
    public const string OutOfLine = "[TopoJit::MethodImpl(TopoJit::MethodImplOptions.NoInlining)]";

    public static string ColumnsType(LayerModel layer) =>
        $"{Services}Columns<{layer.Key.TypeName()}, {layer.FieldsType ?? $"{Api}NoFields"}>";

    public static string LayerType(ShapeKind shape, KeyKind key, string? fields) =>
        $"{Api}{shape}Layer<{key.TypeName()}{(fields is null ? "" : $", {fields}")}>";

    public static string RuleType(KeyKind source, KeyKind? target) =>
        target is { } key ? $"{Api}PairRule<{source.TypeName()}, {key.TypeName()}>" : $"{Api}FeatureRule<{source.TypeName()}>";

    /// <summary>A type as a user would write it in a file with the usual imports.</summary>
    public static string ForPeople(string type) => System.Text.RegularExpressions.Regex.Replace(type, @"\w+::(@?\w+\.)*", "");

    public static string TypeName(this ValueKind type) =>
        type switch
        {
            ValueKind.Number => "double",
            ValueKind.Integer => "long",
            ValueKind.Bool => "bool",
            _ => "string",
        };
}
