using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace TopologyDsl.Generator.Attributes;

/// <summary>Works out how the user's own type of fields can be saved. If any of its state could be lost on the way, it cannot.</summary>
internal sealed class StoredFieldReader(INamedTypeSymbol topology, Compilation compilation)
{
    private const string Invariant = "global::System.Globalization.CultureInfo.InvariantCulture";

    /// <returns>The fields, the constructor's first; and whether the type is a single value rather than a type with members.</returns>
    public (EquatableArray<StoredField>? Fields, bool StoresItself) Read(ITypeSymbol type)
    {
        if (Store("Value", "fields", type) is { } itself)
            return ([itself], true);
        if (
            type
            is not INamedTypeSymbol
            {
                IsAbstract: false,
                DeclaringSyntaxReferences.IsEmpty: false,
                BaseType.SpecialType: SpecialType.System_Object or SpecialType.System_ValueType
            } named
        )
        {
            return (null, false);
        }

        var state = StateOf(named);
        var rebuilt = named
            .InstanceConstructors.Where(IsAccessible)
            .OrderByDescending(constructor => constructor.Parameters.Length)
            .Select(constructor => Through(constructor, state));
        return (rebuilt.FirstOrDefault(fields => fields is not null), false);
    }

    /// <returns>Why values of the type cannot be saved, or may not be; null if nothing speaks against it.</returns>
    public string? FindObstacle(ITypeSymbol type)
    {
        var (fields, storesItself) = Read(type);
        if (storesItself)
            return null;
        if (type is not INamedTypeSymbol { IsAbstract: false, DeclaringSyntaxReferences.IsEmpty: false } named)
            return "it is abstract, or not declared in this project";
        if (named.BaseType is { SpecialType: not (SpecialType.System_Object or SpecialType.System_ValueType) } parent)
            return $"it derives from '{parent.Name}'";

        var state = StateOf(named);
        if (fields is not null)
        {
            return Array.Find(state, IsComputedFromArgument) is { } converted
                ? $"its constructor computes '{converted.Name}', so saving fails if that changes a value a second time"
                : null;
        }

        if (Array.Find(state, member => Describe(member) is null) is { } unread)
        {
            return IsAccessible(unread) && unread.CanBeReferencedByName
                ? $"'{unread.Name}' is a {TypeOf(unread)?.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat)}, "
                    + "which has no saved form"
                : $"'{unread.Name.Trim('<').Split('>')[0]}' is private state";
        }

        var parameters = named
            .InstanceConstructors.Where(IsAccessible)
            .SelectMany(constructor => constructor.Parameters)
            .Select(parameter => parameter.Name);
        return
            Array.Find(state, member => !CanSet(member) && !parameters.Contains(member.Name, StringComparer.OrdinalIgnoreCase)) is { } unset
            ? $"'{unset.Name}' has neither a setter that can be reached nor a constructor's parameter"
            : $"no constructor takes just its members ({string.Join(", ", state.Select(member => member.Name))})";
    }

    private static ISymbol[] StateOf(INamedTypeSymbol type) =>
        [.. type.GetMembers().OfType<IFieldSymbol>().Where(field => !field.IsStatic).Select(field => field.AssociatedSymbol ?? field)];

    /// <summary>
    /// Whether its value is arithmetic on the parameter of its own name. Other changes are found only when a value is saved.
    /// </summary>
    private static bool IsComputedFromArgument(ISymbol member)
    {
        var initializers = member
            .DeclaringSyntaxReferences.SelectMany(reference => reference.GetSyntax().ChildNodes())
            .OfType<EqualsValueClauseSyntax>()
            .Select(clause => clause.Value);
        var assigned = member
            .ContainingType.InstanceConstructors.SelectMany(constructor => constructor.DeclaringSyntaxReferences)
            .Select(reference => reference.GetSyntax())
            .OfType<ConstructorDeclarationSyntax>()
            .SelectMany(constructor => constructor.DescendantNodes().OfType<AssignmentExpressionSyntax>())
            .Where(assignment => assignment.Left.GetLastToken().ValueText == member.Name)
            .Select(assignment => assignment.Right);
        return initializers
            .Concat(assigned)
            .OfType<BinaryExpressionSyntax>()
            .Any(value =>
                value.OperatorToken.Text is "+" or "-" or "*" or "/"
                && value.DescendantTokens().Any(token => token.ValueText.Equals(member.Name, StringComparison.OrdinalIgnoreCase))
            );
    }

    private static StoredField? Store(string name, string read, ITypeSymbol type)
    {
        bool isNullable = type.OriginalDefinition.SpecialType == SpecialType.System_Nullable_T;
        var plain = isNullable ? ((INamedTypeSymbol)type).TypeArguments[0] : type;
        string full = plain.FullName(),
            mark = isNullable ? "?" : "";
        (ValueKind Kind, string To, string From)? form = plain.SpecialType switch
        {
            SpecialType.System_String => (ValueKind.Text, read, "(string){0}!"),
            SpecialType.System_Boolean => (ValueKind.Bool, read, "(bool){0}!"),
            SpecialType.System_Double or SpecialType.System_Single => (
                ValueKind.Number,
                $"(double{mark}){read}",
                $"({full})(double){{0}}!"
            ),
            >= SpecialType.System_SByte and <= SpecialType.System_Int64 => (
                ValueKind.Integer,
                $"(long{mark}){read}",
                $"checked(({full})(long){{0}}!)"
            ),
            SpecialType.System_Decimal or SpecialType.System_UInt64 => (
                ValueKind.Text,
                $"{read}{mark}.ToString({Invariant})",
                $"{full}.Parse((string){{0}}!, {Invariant})"
            ),
            _ when FieldReader.KindOf(plain) is var list && list.IsList() && plain.Name != "List" => (
                list,
                $"{read} is null ? null : global::System.Linq.Enumerable.ToArray({read})",
                $"({list.TypeName()}){{0}}!"
            ),
            _ when plain.TypeKind == TypeKind.Enum => (
                ValueKind.Text,
                $"{read}{mark}.ToString()",
                $"global::System.Enum.Parse<{full}>((string){{0}}!)"
            ),
            _ when full is "global::System.Guid" or "global::System.TimeSpan" => (
                ValueKind.Text,
                $"{read}{mark}.ToString()",
                $"{full}.Parse((string){{0}}!, {Invariant})"
            ),
            _ when full is "global::System.DateTime" or "global::System.DateTimeOffset" => (
                ValueKind.Text,
                $"{read}{mark}.ToString(\"O\")",
                $"{full}.Parse((string){{0}}!, {Invariant}, global::System.Globalization.DateTimeStyles.RoundtripKind)"
            ),
            _ => null,
        };
        if (form is not var (kind, to, from))
            return null;

        // A field that a snapshot lacks comes as empty text.
        if (kind == ValueKind.Text && plain.SpecialType != SpecialType.System_String)
            from = $"{{0}} is \"\" ? default({full}) : {from}";
        return new(
            name,
            kind,
            isNullable || type.NullableAnnotation == NullableAnnotation.Annotated,
            to,
            isNullable ? $"{{0}} is null ? default({full}?) : {from}" : from
        );
    }

    private bool IsAccessible(ISymbol? symbol) => symbol is not null && compilation.IsSymbolAccessibleWithin(symbol, topology);

    private bool CanSet(ISymbol member) =>
        IsAccessible(member is IFieldSymbol { IsReadOnly: false } ? member : (member as IPropertySymbol)?.SetMethod);

    private EquatableArray<StoredField>? Through(IMethodSymbol constructor, ISymbol[] state)
    {
        var passed = constructor
            .Parameters.Select(parameter =>
                Array.Find(state, member =>
                    member.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase)
                    && SymbolEqualityComparer.Default.Equals(TypeOf(member), parameter.Type)
                )
            )
            .ToList();
        StoredField?[] fields =
        [
            .. passed.Select(member => member is null or IPropertySymbol { IsRequired: true } ? null : Describe(member)),
            .. state
                .Except(passed, SymbolEqualityComparer.Default)
                .Select(member =>
                    CanSet(member!) && Describe(member!) is { } field ? field with { Setter = CSharpNames.Escaped(member!.Name) } : null
                ),
        ];
        return fields.Contains(null) ? null : new EquatableArray<StoredField>(fields!);
    }

    private static ITypeSymbol? TypeOf(ISymbol member) => (member as IPropertySymbol)?.Type ?? (member as IFieldSymbol)?.Type;

    private StoredField? Describe(ISymbol member) =>
        IsAccessible(member is IPropertySymbol property ? property.GetMethod : member)
        && member.CanBeReferencedByName
        && TypeOf(member) is { } type
            ? Store(member.Name, $"fields.{CSharpNames.Escaped(member.Name)}", type)
            : null;
}
