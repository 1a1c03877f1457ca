using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;

namespace TopologyDsl.CodeFixes;

/// <summary>A fix that makes one edit to the C# file that a diagnostic is in.</summary>
public abstract class TopologyFix : CodeFixProvider
{
    /// <inheritdoc/>
    public sealed override FixAllProvider GetFixAllProvider() => WellKnownFixAllProviders.BatchFixer;

    /// <inheritdoc/>
    public sealed override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        if (await context.Document.GetSyntaxRootAsync(context.CancellationToken).ConfigureAwait(false) is not { } root)
            return;
        foreach (var diagnostic in context.Diagnostics.Where(diagnostic => root.FullSpan.Contains(diagnostic.Location.SourceSpan)))
        {
            if (Offer(root.FindToken(diagnostic.Location.SourceSpan.Start), diagnostic) is var (title, before, after))
            {
                context.RegisterCodeFix(
                    CodeAction.Create(
                        title,
                        _ => Task.FromResult(context.Document.WithSyntaxRoot(root.ReplaceNode(before, after))),
                        GetType().Name
                    ),
                    diagnostic
                );
            }
        }
    }

    /// <summary>The fix's title, the node to replace and its replacement; null if the fix does not apply here.</summary>
    private protected abstract (string Title, SyntaxNode Before, SyntaxNode After)? Offer(SyntaxToken token, Diagnostic diagnostic);
}
