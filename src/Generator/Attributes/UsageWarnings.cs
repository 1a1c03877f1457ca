using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace TopologyDsl.Generator.Attributes;

/// <summary>
/// Finds the ids that <c>[Obsolete]</c> and <c>[Experimental]</c> raise. The user cannot suppress those in generated code.
/// </summary>
internal static class UsageWarnings
{
    /// <summary>From a topology to a layer, its fields, their members and those members' types, with room for nullable ones.</summary>
    private const int MostSteps = 6;

    public static EquatableArray<string> IdsFor(INamedTypeSymbol topology)
    {
        HashSet<ISymbol> seen = new(SymbolEqualityComparer.Default) { topology };
        List<ISymbol> latest =
        [
            .. topology
                .GetMembers()
                .Where(member => member is IMethodSymbol || (member is IPropertySymbol property && property.Type.LayerShape() is not null)),
        ];
        for (int step = 0; step < MostSteps; step++)
            latest = [.. latest.Where(seen.Add).ToList().SelectMany(Mentioned)];

        var attributes = seen.SelectMany(symbol => symbol.GetAttributes().Concat(symbol.ContainingAssembly?.GetAttributes() ?? []));
        return
        [
            .. attributes
                .Select(IdOf)
                .OfType<string>()
                .Where(SyntaxFacts.IsValidIdentifier)
                .Distinct()
                .OrderBy(id => id, StringComparer.Ordinal),
        ];
    }

    private static IEnumerable<ISymbol> Mentioned(ISymbol symbol) =>
        symbol switch
        {
            IPropertySymbol property => [property.Type],
            IFieldSymbol field => [field.Type],
            INamedTypeSymbol { SpecialType: SpecialType.None } type =>
            [
                .. type.TypeArguments,
                .. new[] { type.ContainingType, type.BaseType }.OfType<ISymbol>(),
                .. type.ContainingAssembly?.Name is "TopologyDsl" ? [] : type.GetMembers().Where(member => !member.IsStatic),
            ],
            _ => [],
        };

    private static string? IdOf(AttributeData attribute) =>
        attribute.AttributeClass?.Name switch
        {
            "ObsoleteAttribute" => attribute.NamedArguments.FirstOrDefault(argument => argument.Key == "DiagnosticId").Value.Value
                as string,
            "ExperimentalAttribute" => attribute.ConstructorArguments.FirstOrDefault().Value as string,
            _ => null,
        };
}
