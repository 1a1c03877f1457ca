using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;
using TopologyDsl.Generator.Binding;

namespace TopologyDsl.Generator.Editing;

/// <summary>A diagnostic, with the text that would mend it if that is known.</summary>
public sealed record DocumentProblem(TextSpan Span, string Id, DiagnosticSeverity Severity, string Message, string? Replacement);

/// <summary>A word that could stand at a place. The kind is keyword, layer, field, rule, parameter, function or unit.</summary>
public sealed record Suggestion(string Text, string Kind, string Detail = "");

/// <summary>One version of a <c>.topo</c> file, read by the generator's own parser and binder, for editors.</summary>
public sealed class RuleDocument
{
    private readonly TopologySyntax _syntax;
    private readonly Bound _bound;
    private readonly Lazy<NameIndex> _names;

    /// <summary>Any text will do.</summary>
    public RuleDocument(string path, string text)
    {
        Text = SourceText.From(text);
        _syntax = TopoParser.Parse(path, Text);
        _bound = Binder.Bind(_syntax);
        _names = new(() => new(_syntax));
    }

    /// <summary>It maps offsets to lines.</summary>
    public SourceText Text { get; }

    /// <summary>Calls of C# methods are left to the build, which can see those.</summary>
    public IEnumerable<DocumentProblem> Problems =>
        from finding in _bound.Findings
        where finding.Problem.Kind != ProblemKind.MissingFilterMethod
        let descriptor = Descriptors.For(finding.Problem.Kind)
        select new DocumentProblem(
            finding.Place.Span,
            descriptor.Id,
            descriptor.DefaultSeverity,
            finding.Problem.Message,
            ReplacementFor(finding)
        );

    /// <summary>Null if the file has a syntax error.</summary>
    public string? Format() => _syntax.Findings.Any(finding => finding.Problem.IsError) ? null : Formatter.Format(Text.ToString());

    /// <summary>What could be typed at an offset.</summary>
    public IEnumerable<Suggestion> Complete(int offset) => new Completer(_syntax, Text.ToString(), offset).Suggest();

    /// <summary>Every place that has the name at an offset, with its declaration first; none if there is no such name.</summary>
    public IReadOnlyList<TextSpan> Occurrences(int offset) => _names.Value.Occurrences(offset);

    /// <returns>Why the name at an offset cannot be changed to this one, or null.</returns>
    public string? RefuseRename(int offset, string name)
    {
        var places = Occurrences(offset);
        if (places.Count == 0)
            return "There is no layer, field, rule or parameter here.";
        if (Lexer.Read(name) is not [{ Kind: TokenKind.Word } word, _] || word.Value != name)
            return $"'{name}' is not a name. Use letters, digits and underscores.";

        var renamed = new RuleDocument(
            _syntax.Place.Path,
            Text.WithChanges(places.OrderBy(span => span.Start).Select(span => new TextChange(span, name))).ToString()
        );
        return Errors(renamed).Count() > Errors(this).Count() ? Errors(renamed).First().Message : null;

        static IEnumerable<DocumentProblem> Errors(RuleDocument document) =>
            document.Problems.Where(problem => problem.Severity == DiagnosticSeverity.Error);
    }

    /// <summary>Markdown about the word at an offset; null if there is nothing to say.</summary>
    public string? Describe(int offset)
    {
        if (Occurrences(offset) is not [var declaration, ..])
        {
            return
                Lexer.Read(Text.ToString()).Find(token => token.Kind == TokenKind.Word && token.Span.IntersectsWith(offset)).Value
                    is { } word
                ? Glossary.MeaningOf(word)
                : null;
        }

        string line = $"    {Text.Lines.GetLineFromPosition(declaration.Start).ToString().Trim()}";
        string? name = _syntax.Rules.FirstOrDefault(rule => rule.Name.Place.Span == declaration)?.Name.Text;
        var plan =
            name is null || _bound.Model is null ? null : StepPlanner.Plan(_bound.Model).FirstOrDefault(each => each.Rule.Name == name);
        return plan is null ? line : $"{line}\n\n{string.Join("\n", plan.Describe().Select(fact => $"- **{fact.Label}:** {fact.Value}"))}";
    }

    private string? ReplacementFor(Finding finding)
    {
        if (finding.Fix is (FixKeys.Replacement, var replacement))
            return replacement;

        // A suggestion of one word replaces the one that is marked.
        var meant = Regex.Match(finding.Problem.Message, @"but found '(\w+)'\. Did you mean '(\w+)'\?$");
        return meant.Success && Text.ToString(finding.Place.Span) == meant.Groups[1].Value ? meant.Groups[2].Value : null;
    }
}
