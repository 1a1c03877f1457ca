using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace TopologyDsl.Generator.Attributes;

/// <summary>
/// One declaration of a top-level type in the user's C#, which may turn out to be the other half of a <c>.topo</c> file's class.
/// </summary>
internal sealed record UserClass(
    string FullName,
    Place Place,
    bool IsClass,
    bool IsPartial,
    bool StatesAccessibility,
    EquatableArray<MethodSyntax> Methods
);

/// <summary>
/// Reads the hand-written halves of generated classes. It looks at every type in a project, so it keeps to syntax where it can.
/// </summary>
internal static class UserClasses
{
    public static bool IsCandidate(SyntaxNode node) =>
        node is TypeDeclarationSyntax { TypeParameterList: null, Parent: BaseNamespaceDeclarationSyntax or CompilationUnitSyntax } type
        && !type.Modifiers.Any(SyntaxKind.FileKeyword);

    public static UserClass Read(TypeDeclarationSyntax type, SemanticModel semantics, CancellationToken cancellation)
    {
        var names = type.Ancestors()
            .OfType<BaseNamespaceDeclarationSyntax>()
            .Reverse()
            .SelectMany(container => container.Name.DescendantTokens().Where(token => token.IsKind(SyntaxKind.IdentifierToken)))
            .Append(type.Identifier);
        bool isPartial = type.Modifiers.Any(SyntaxKind.PartialKeyword);
        return new(
            string.Join(".", names.Select(name => name.ValueText)),
            Place.Of(type.Identifier),
            type is ClassDeclarationSyntax && !type.Modifiers.Any(SyntaxKind.StaticKeyword),
            isPartial,
            type.Modifiers.Any(SyntaxKind.PublicKeyword) || type.Modifiers.Any(SyntaxKind.InternalKeyword),
            [
                .. type
                    .Members.OfType<MethodDeclarationSyntax>()
                    .Where(_ => isPartial)
                    .Select(method => ReadMethod(method, semantics, cancellation)),
            ]
        );
    }

    /// <summary>Joins a <c>.topo</c> file with the hand-written parts of its class.</summary>
    public static TopologySyntax Attach(TopologySyntax topology, IEnumerable<UserClass> all)
    {
        string name = topology.Class.FullName.Replace("@", "");
        UserClass[] parts = [.. all.Where(part => part.FullName == name)];
        if (Array.Find(parts, part => !part.IsClass || !part.IsPartial) is { } misfit)
        {
            var finding = misfit.IsClass
                ? NotPartial(topology.Class.Name, misfit.Place)
                : new(
                    new(ProblemKind.DuplicateName, $"The project already has a type '{name}' that is not a plain class. Rename one."),
                    topology.Place
                );
            return topology with { Findings = [.. topology.Findings, finding], IsShadowed = true };
        }

        return topology with
        {
            Methods = [.. parts.SelectMany(part => part.Methods)],
            Class = parts.Any(part => part.StatesAccessibility)
                ? topology.Class with
                {
                    Declarations = [topology.Class.Declarations[0].Substring("public ".Length)],
                }
                : topology.Class,
        };
    }

    public static Finding NotPartial(string name, Place place) =>
        new(
            new(ProblemKind.NotPartial, $"The generator adds to '{name}', so it must be partial. Write 'partial' in its declaration."),
            place
        );

    public static string HeadOf(TypeDeclarationSyntax type)
    {
        string kind = type is RecordDeclarationSyntax record ? $"record {record.ClassOrStructKeyword.Text}".Trim() : type.Keyword.Text;
        string parameters = type.TypeParameterList is { } list
            ? $"<{string.Join(", ", list.Parameters.Select(parameter => $"{parameter.VarianceKeyword.Text} {parameter.Identifier.Text}".Trim()))}>"
            : "";
        return $"partial {kind} {type.Identifier.Text}{parameters}";
    }

    private static MethodSyntax ReadMethod(MethodDeclarationSyntax method, SemanticModel semantics, CancellationToken cancellation) =>
        new(
            new(method.Identifier.ValueText, Place.Of(method.Identifier)),
            method.Modifiers.Any(SyntaxKind.StaticKeyword),
            method.TypeParameterList is null ? SimpleName(method.ReturnType) : "",
            [
                .. method.ParameterList.Parameters.Select(parameter => new Syntax.ParameterSyntax(
                    parameter.Modifiers.ToString(),
                    SimpleName(parameter.Type)
                )),
            ]
        )
        {
            Definition = DefinitionOf(method, semantics, cancellation),
        };

    private static string SimpleName(TypeSyntax? type) =>
        type switch
        {
            QualifiedNameSyntax qualified => SimpleName(qualified.Right),
            AliasQualifiedNameSyntax qualified => SimpleName(qualified.Name),
            IdentifierNameSyntax name => name.Identifier.ValueText switch
            {
                "Boolean" => "bool",
                "String" => "string",
                "Int64" => "long",
                "Double" => "double",
                var other => other,
            },
            _ => type?.ToString() ?? "",
        };

    /// <summary>Repeats the user's signature even when it is wrong, so that C# has nothing to add to the generator's message.</summary>
    private static string? DefinitionOf(MethodDeclarationSyntax method, SemanticModel semantics, CancellationToken cancellation)
    {
        if (
            !method.Modifiers.Any(SyntaxKind.PartialKeyword)
            || (method.Body is null && method.ExpressionBody is null)
            || semantics.GetDeclaredSymbol(method, cancellation) is not { PartialDefinitionPart: null } symbol
        )
        {
            return null;
        }

        var modifiers = method.Modifiers.Where(modifier => !modifier.IsKind(SyntaxKind.AsyncKeyword)).Select(modifier => modifier.Text);
        var parameters = method.ParameterList.Parameters.Select(
            (parameter, i) => $"{parameter.Modifiers} {symbol.Parameters[i].Type.AnnotatedName()} {parameter.Identifier.Text}".Trim()
        );
        return $"{string.Join(" ", modifiers)} {symbol.ReturnType.AnnotatedName()} {method.Identifier.Text}{method.TypeParameterList}({string.Join(", ", parameters)});";
    }
}
