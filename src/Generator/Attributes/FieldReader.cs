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

    private static FieldSyntax Describe(Identifier name, ITypeSymbol type)
    {
        bool isOptional = type.OriginalDefinition.SpecialType == SpecialType.System_Nullable_T;
        var plain = isOptional ? ((INamedTypeSymbol)type).TypeArguments[0] : type;
        var kind = plain.SpecialType switch
        {
            SpecialType.System_Double or SpecialType.System_Single or SpecialType.System_Decimal or SpecialType.System_UInt64 =>
                ValueKind.Number,
            >= SpecialType.System_SByte and <= SpecialType.System_Int64 => ValueKind.Integer,
            SpecialType.System_Boolean => ValueKind.Bool,
            SpecialType.System_String => ValueKind.Text,
            _ => plain.FullName() == KeyKind.Guid.TypeName() ? ValueKind.Guid : ValueKind.Unsupported,
        };
        return new(name, kind, isOptional || type.NullableAnnotation == NullableAnnotation.Annotated)
        {
            NeedsCast = kind == ValueKind.Number && plain.SpecialType != SpecialType.System_Double,
        };
    }
}
