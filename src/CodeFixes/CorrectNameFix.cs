using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using TopologyDsl.Generator.Diagnostics;

namespace TopologyDsl.CodeFixes;

/// <summary>Replaces a misspelt layer, field, unit or method with the one that was meant.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class CorrectNameFix : TopologyFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } =
        ImmutableArray.Create("TOPO002", "TOPO003", "TOPO004", "TOPO007");

    private protected override (string, SyntaxNode, SyntaxNode)? Offer(SyntaxToken token, Diagnostic diagnostic)
    {
        // A location that takes in a whole string or constant is not the name's own, and replacing it would lose text.
        var span = diagnostic.Location.SourceSpan;
        bool isExact = token.IsKind(SyntaxKind.StringLiteralToken)
            ? token.SpanStart < span.Start && span.End < token.Span.End
            : token.Span == span && token.Parent?.FirstAncestorOrSelf<InvocationExpressionSyntax>() is not null;
        if (!isExact || !diagnostic.Properties.TryGetValue(FixKeys.Replacement, out string? meant) || token.Parent is not { } node)
            return null;

        string corrected = token.Text.Remove(span.Start - token.SpanStart, span.Length).Insert(span.Start - token.SpanStart, meant);
        return ($"Change to '{meant}'", node, SyntaxFactory.ParseExpression(corrected).WithTriviaFrom(node));
    }
}
