using Microsoft.CodeAnalysis;

namespace TopologyDsl.Generator.Attributes;

internal static class SymbolNames
{
    private static readonly SymbolDisplayFormat WithNullability = SymbolDisplayFormat.FullyQualifiedFormat.AddMiscellaneousOptions(
        SymbolDisplayMiscellaneousOptions.IncludeNullableReferenceTypeModifier
    );

    /// <summary>For comparing types, so without nullable annotations.</summary>
    public static string FullName(this ISymbol symbol) => symbol.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);

    /// <summary>For repeating a declaration of the user's.</summary>
    public static string AnnotatedName(this ITypeSymbol type) => type.ToDisplayString(WithNullability);

    public static bool IsRuntimeType(this ITypeSymbol? type, string name) =>
        type is { ContainingType: null, ContainingNamespace: { Name: "TopologyDsl", ContainingNamespace.IsGlobalNamespace: true } }
        && type.Name == name;

    /// <summary>The shape of a layer type such as <c>PointLayer&lt;long&gt;</c>; null for any other type.</summary>
    public static ShapeKind? LayerShape(this ITypeSymbol? type) =>
        ((ShapeKind[])Enum.GetValues(typeof(ShapeKind))).Cast<ShapeKind?>().FirstOrDefault(shape => type.IsRuntimeType($"{shape}Layer"));
}
