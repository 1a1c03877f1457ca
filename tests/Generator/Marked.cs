using Microsoft.CodeAnalysis;

namespace TopologyDsl.Tests.Generator;

/// <summary>
/// Text with a mistake and its mend marked as <c>⟦wrong|right⟧</c>. With <c>⟪…⟫</c>, the diagnostic belongs there instead.
/// </summary>
internal sealed class Marked(string text)
{
    public string Wrong => Strip(Choose(text, wrong: true));

    public string Right => Strip(Choose(text, wrong: false));

    public static string Strip(string marked) => marked.Replace("⟪", "").Replace("⟫", "");

    /// <summary>Demands this one diagnostic, in the marked place, and nothing else from the generator or from C#.</summary>
    public void AssertOnly(string id, string advice, IEnumerable<Diagnostic> diagnostics)
    {
        var diagnostic = Assert.Single(diagnostics, each => each.Id != "TOPO201" || id == each.Id);
        string placed = text.Contains('⟪') ? Choose(text, wrong: true) : Choose(text.Replace("⟦", "⟪⟦").Replace("⟧", "⟧⟫"), wrong: true);
        var span = diagnostic.Location.SourceSpan;
        Assert.Equal((id, placed), (diagnostic.Id, Wrong.Insert(span.End, "⟫").Insert(span.Start, "⟪")));
        Assert.Contains(advice, diagnostic.GetMessage(null));
    }

    private static string Choose(string marked, bool wrong) =>
        System.Text.RegularExpressions.Regex.Replace(marked, @"⟦(.*?)\|([^|]*?)⟧", wrong ? "$1" : "$2");
}
