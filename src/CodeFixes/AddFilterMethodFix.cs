using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Formatting;
using Microsoft.CodeAnalysis.Simplification;
using TopologyDsl.Generator.Diagnostics;

namespace TopologyDsl.CodeFixes;

/// <summary>Adds the method that a rule's <c>Where</c> names, with the signature that the rule needs.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class AddFilterMethodFix : TopologyFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } = ImmutableArray.Create("TOPO007");

    private protected override (string, SyntaxNode, SyntaxNode)? Offer(SyntaxToken token, Diagnostic diagnostic)
    {
        if (
            !diagnostic.Properties.TryGetValue(FixKeys.Method, out string? signature)
            || token.Parent?.FirstAncestorOrSelf<TypeDeclarationSyntax>() is not { } topology
            || SyntaxFactory.ParseMemberDeclaration($"{signature} => throw new global::System.NotImplementedException();")
                is not MethodDeclarationSyntax method
        )
        {
            return null;
        }

        var lineBreak = topology.OpenBraceToken.TrailingTrivia.Where(trivia => trivia.IsKind(SyntaxKind.EndOfLineTrivia));
        var spaced = method
            .WithLeadingTrivia(lineBreak)
            .WithTrailingTrivia(lineBreak)
            .WithAdditionalAnnotations(Formatter.Annotation, Simplifier.Annotation);
        return ($"Add the method '{method.Identifier.ValueText}'", topology, topology.AddMembers(spaced));
    }
}
