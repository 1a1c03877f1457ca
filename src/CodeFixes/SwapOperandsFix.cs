using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using TopologyDsl.Generator.Diagnostics;

namespace TopologyDsl.CodeFixes;

/// <summary>Swaps a rule's two layers, along with their counts and the key types of its property.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class SwapOperandsFix : TopologyFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } = ImmutableArray.Create("TOPO012");

    private protected override (string, SyntaxNode, SyntaxNode)? Offer(SyntaxToken token, Diagnostic diagnostic)
    {
        if (
            !diagnostic.Properties.ContainsKey(FixKeys.SwapOperands)
            || token.Parent?.FirstAncestorOrSelf<AttributeArgumentListSyntax>() is not { Arguments: { Count: >= 3 } arguments }
            || token.Parent.FirstAncestorOrSelf<PropertyDeclarationSyntax>() is not { } property
        )
        {
            return null;
        }

        var replacements = new Dictionary<SyntaxNode, SyntaxNode>();
        Swap(Named("source", 0), Named("target", 2));
        if (
            property.Type.DescendantNodesAndSelf().OfType<TypeArgumentListSyntax>().FirstOrDefault() is
            { Arguments: [var sourceKey, var targetKey] }
        )
        {
            Swap(sourceKey, targetKey);
        }

        foreach (
            var name in arguments
                .Select(argument => argument.NameEquals?.Name)
                .Where(name => name?.Identifier.Text is "SourceCount" or "TargetCount" or "SourceForm" or "TargetForm")
        )
        {
            replacements[name!] = SyntaxFactory.IdentifierName(
                name!.Identifier.Text is ['S', ..]
                    ? name.Identifier.Text.Replace("Source", "Target")
                    : name.Identifier.Text.Replace("Target", "Source")
            );
        }

        return (
            "Swap the layers",
            property,
            property.ReplaceNodes(replacements.Keys, (before, _) => replacements[before].WithTriviaFrom(before))
        );

        ExpressionSyntax Named(string name, int position) =>
            (arguments.FirstOrDefault(argument => argument.NameColon?.Name.Identifier.Text == name) ?? arguments[position]).Expression;

        void Swap(SyntaxNode a, SyntaxNode b) => (replacements[a], replacements[b]) = (b, a);
    }
}
