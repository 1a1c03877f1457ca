using System.Text.Json;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;
using StreamJsonRpc;
using TopologyDsl.Generator.Editing;

namespace TopologyDsl.Cli;

/// <summary>Puts what a document knows into the protocol's words, for one request.</summary>
internal sealed class DocumentAnswers(string uri, RuleDocument document, JsonElement asked)
{
    private const int RequestFailed = -32803;

    private int Offset => OffsetOf(asked.Member("position"));

    public object[] Diagnostics() => [.. document.Problems.Select(Diagnostic)];

    public object[] Completions() =>
        [
            .. document
                .Complete(Offset)
                .Select(
                    (each, rank) =>
                        new
                        {
                            label = each.Text,
                            kind = KindOf(each),
                            detail = each.Detail,
                            sortText = $"{rank:D5}",
                        }
                ),
        ];

    public object? Hover() => document.Describe(Offset) is { } value ? new { contents = new { kind = "markdown", value } } : null;

    public object[] Locations() => [.. document.Occurrences(Offset).Select(span => new { uri, range = RangeOf(span) })];

    public object Rename()
    {
        string name = asked.Member("newName").Text() ?? "";
        return document.RefuseRename(Offset, name) is { } reason
            ? throw new LocalRpcException(reason) { ErrorCode = RequestFailed }
            : Change(document.Occurrences(Offset), name);
    }

    public object[] QuickFixes()
    {
        int start = OffsetOf(asked.Member("range").Member("start"));
        var chosen = TextSpan.FromBounds(start, Math.Max(start, OffsetOf(asked.Member("range").Member("end"))));
        return
        [
            .. from problem in document.Problems
            where problem.Replacement is not null && problem.Span.IntersectsWith(chosen)
            select new
            {
                title = $"Change to {problem.Replacement}",
                kind = "quickfix",
                diagnostics = new[] { Diagnostic(problem) },
                edit = Change([problem.Span], problem.Replacement!),
            },
        ];
    }

    public object[] Formatting() =>
        document.Format() is { } text && text != document.Text.ToString() ? [Edit(new(0, document.Text.Length), text)] : [];

    /// <summary>The protocol's numbers.</summary>
    private static int KindOf(Suggestion suggestion) =>
        suggestion.Kind switch
        {
            "function" => 3,
            "field" => 5,
            "parameter" => 6,
            "layer" => 7,
            "unit" => 11,
            "rule" => 23,
            _ => 14,
        };

    private object Diagnostic(DocumentProblem problem) =>
        new
        {
            range = RangeOf(problem.Span),
            severity = problem.Severity switch
            {
                DiagnosticSeverity.Error => 1,
                DiagnosticSeverity.Warning => 2,
                _ => 4,
            },
            code = problem.Id,
            source = "topo",
            message = problem.Message,
        };

    private object Change(IEnumerable<TextSpan> spans, string text) =>
        new { changes = new Dictionary<string, object[]> { [uri] = [.. spans.Select(span => Edit(span, text))] } };

    private object Edit(TextSpan span, string newText) => new { range = RangeOf(span), newText };

    private object RangeOf(TextSpan span) => new { start = PositionOf(span.Start), end = PositionOf(span.End) };

    private object PositionOf(int offset)
    {
        var place = document.Text.Lines.GetLinePosition(offset);
        return new { line = place.Line, character = place.Character };
    }

    /// <summary>A client may ask of a place past the end of a line or of the text.</summary>
    private int OffsetOf(JsonElement position)
    {
        var line = document.Text.Lines[Math.Clamp(position.Member("line").GetInt32(), 0, document.Text.Lines.Count - 1)];
        return line.Start + Math.Clamp(position.Member("character").GetInt32(), 0, line.Span.Length);
    }
}
