using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Formatting;

namespace TopologyDsl.CodeFixes;

/// <summary>Makes a class, or a layer or rule property, partial.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class MakePartialFix : TopologyFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } = ImmutableArray.Create("TOPO015");

    private protected override (string, SyntaxNode, SyntaxNode)? Offer(SyntaxToken token, Diagnostic diagnostic)
    {
        if (token.Parent is not MemberDeclarationSyntax declaration || declaration.Modifiers.Any(SyntaxKind.PartialKeyword))
            return null;

        // With no modifiers, the comments and indentation hang on the keyword that 'partial' goes before.
        var bare = declaration is PropertyDeclarationSyntax property ? WithGetterAlone(property) : declaration;
        var first = bare.AttributeLists.Count > 0 ? bare.AttributeLists.Last().GetLastToken().GetNextToken() : bare.GetFirstToken();
        var partial = SyntaxFactory.Token(SyntaxKind.PartialKeyword).WithTrailingTrivia(SyntaxFactory.Space);
        var made =
            bare.Modifiers.Count > 0
                ? bare.AddModifiers(partial)
                : bare.ReplaceToken(first, first.WithLeadingTrivia()).AddModifiers(partial.WithLeadingTrivia(first.LeadingTrivia));
        return ($"Make '{token.ValueText}' partial", declaration, made);
    }

    private static PropertyDeclarationSyntax WithGetterAlone(PropertyDeclarationSyntax property) =>
        property
            .WithExpressionBody(null)
            .WithInitializer(null)
            .WithSemicolonToken(default)
            .WithAccessorList(((PropertyDeclarationSyntax)SyntaxFactory.ParseMemberDeclaration("int Example { get; }")!).AccessorList)
            .WithTrailingTrivia(property.GetTrailingTrivia())
            .WithAdditionalAnnotations(Formatter.Annotation);
}
