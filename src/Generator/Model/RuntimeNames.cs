namespace TopologyDsl.Generator.Model;

/// <summary>
/// How generated code names the runtime's types. They are written in full, since an alias could collide with a global one of
/// the user's.
/// </summary>
internal static class RuntimeNames
{
    public const string Api = "global::TopologyDsl.";
    public const string Services = "global::TopologyDsl.CompilerServices.";

    public const string Inline = $"[{Jit}MethodImpl({Jit}MethodImplOptions.AggressiveInlining)]";
    public const string OutOfLine = $"[{Jit}MethodImpl({Jit}MethodImplOptions.NoInlining)]";

    private const string Jit = "global::System.Runtime.CompilerServices.";

    public static string ColumnsType(LayerModel layer) =>
        $"{Services}Columns<{layer.Key.TypeName()}, {layer.FieldsType ?? $"{Api}NoFields"}>";

    public static string LayerType(ShapeKind shape, KeyKind key, string? fields) =>
        $"{Api}{shape}Layer<{key.TypeName()}{(fields is null ? "" : $", {fields}")}>";

    public static string RuleType(KeyKind source, KeyKind? target) =>
        target is { } key ? $"{Api}PairRule<{source.TypeName()}, {key.TypeName()}>" : $"{Api}FeatureRule<{source.TypeName()}>";

    /// <summary>A type as a user would write it in a file with the usual imports.</summary>
    public static string ForPeople(string type) => System.Text.RegularExpressions.Regex.Replace(type, @"\w+::(@?\w+\.)*", "");

    public static bool IsList(this ValueKind type) => type is ValueKind.TextList or ValueKind.IntegerList;

    public static ValueKind MemberType(this ValueKind list) => list == ValueKind.TextList ? ValueKind.Text : ValueKind.Integer;

    public static string TypeName(this ValueKind type) =>
        type switch
        {
            ValueKind.Number => "double",
            ValueKind.Integer => "long",
            ValueKind.Bool => "bool",
            ValueKind.Time => "global::System.DateTimeOffset",
            ValueKind.TextList => "string[]",
            ValueKind.IntegerList => "long[]",
            _ => "string",
        };
}
