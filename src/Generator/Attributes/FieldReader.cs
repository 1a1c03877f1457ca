using Microsoft.CodeAnalysis;

namespace TopologyDsl.Generator.Attributes;

/// <summary>Finds what a filter expression can read on the user's own type of fields.</summary>
internal static class FieldReader
{
    public static EquatableArray<FieldSyntax> Read(ITypeSymbol fields, INamedTypeSymbol topology, Compilation compilation, Place place)
    {
        var found = new Dictionary<string, FieldSyntax>();
        for (var type = fields; type is not null; type = type.BaseType)
        {
            HashSet<string> backed = [.. type.GetMembers().OfType<IFieldSymbol>().Select(field => field.AssociatedSymbol?.Name ?? "")];
            foreach (
                var member in type.GetMembers()
                    .Where(member => member is { IsStatic: false, CanBeReferencedByName: true } && !found.ContainsKey(member.Name))
            )
            {
                var (valueType, reader) = member switch
                {
                    IFieldSymbol field => (field.Type, field),
                    IPropertySymbol { GetMethod: { } getter } property => (property.Type, (ISymbol)getter),
                    _ => (null, member),
                };
                if (valueType is not null && compilation.IsSymbolAccessibleWithin(reader, topology))
                {
                    found[member.Name] = Describe(new(member.Name, place), valueType) with
                    {
                        RunsUserCode = member is IPropertySymbol && (member.IsVirtual || !backed.Contains(member.Name)),
                    };
                }
            }
        }

        return [.. found.Values];
    }

    public static ValueKind KindOf(ITypeSymbol type) =>
        (type.SpecialType, ListMemberOf(type)) switch
        {
            (SpecialType.System_Double or SpecialType.System_Single or SpecialType.System_Decimal or SpecialType.System_UInt64, _) =>
                ValueKind.Number,
            ( >= SpecialType.System_SByte and <= SpecialType.System_Int64, _) => ValueKind.Integer,
            (SpecialType.System_Boolean, _) => ValueKind.Bool,
            (SpecialType.System_String, _) => ValueKind.Text,
            (_, SpecialType.System_String) => ValueKind.TextList,
            (_, SpecialType.System_Int64) => ValueKind.IntegerList,
            _ when type.FullName() is "global::System.DateTime" or "global::System.DateTimeOffset" => ValueKind.Time,
            _ => type.FullName() == KeyKind.Guid.TypeName() ? ValueKind.Guid : ValueKind.Unsupported,
        };

    private static SpecialType ListMemberOf(ITypeSymbol type) =>
        type switch
        {
            IArrayTypeSymbol { Rank: 1 } array => array.ElementType.SpecialType,
            INamedTypeSymbol { Name: "List" or "IReadOnlyList", ContainingNamespace.Name: "Generic", TypeArguments: [var member] } =>
                member.SpecialType,
            _ => SpecialType.None,
        };

    private static FieldSyntax Describe(Identifier name, ITypeSymbol type)
    {
        bool isOptional = type.OriginalDefinition.SpecialType == SpecialType.System_Nullable_T;
        var plain = isOptional ? ((INamedTypeSymbol)type).TypeArguments[0] : type;
        var kind = KindOf(plain);
        return new(name, kind, isOptional || type.NullableAnnotation == NullableAnnotation.Annotated)
        {
            NeedsCast =
                (kind == ValueKind.Number && plain.SpecialType != SpecialType.System_Double)
                || plain.SpecialType == SpecialType.System_DateTime,
        };
    }
}
