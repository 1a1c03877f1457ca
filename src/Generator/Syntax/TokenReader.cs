using System.Text;
using Microsoft.CodeAnalysis.Text;

namespace TopologyDsl.Generator.Syntax;

/// <summary>Abandons the statement being parsed. It is caught at the statement's start, where the parser recovers.</summary>
internal sealed class SyntaxException(Finding finding) : Exception(finding.Problem.Message)
{
    public Finding Finding { get; } = finding;
}

/// <summary>A position in the tokens, and the wording of "expected this but found that".</summary>
/// <param name="text">A whole file, or the value of one string in an attribute.</param>
/// <param name="locate">Maps a stretch of the text to its place in the file.</param>
internal sealed class TokenReader(string text, Func<TextSpan, Place> locate)
{
    public static readonly string[] StatementWords = ["topology", "space", "layer", "rule", "forbid", "param"];

    private readonly List<Token> _tokens = Lexer.Read(text);

    public int Index { get; set; }

    public Token Current => Peek(0);

    public Place Here => locate(Current.Span);

    public bool AtEnd => Current.Kind == TokenKind.End;

    /// <summary>Keywords are contextual, so a statement is known by its first three tokens.</summary>
    public bool AtStatement =>
        (Current.IsAny("layer", "rule", "forbid", "param") && Peek(1).Kind == TokenKind.Word && Peek(2).Is(":"))
        || (Current.Is("layer") && Peek(2).Is("=") && Peek(3).IsAny("polygonize", "gaps"))
        || (Current.Is("space") && Peek(1).IsAny("planar", "geographic"));

    public Token Peek(int ahead) => _tokens[Math.Max(0, Math.Min(Index + ahead, _tokens.Count - 1))];

    public Token Take()
    {
        var token = Current;
        Index += AtEnd ? 0 : 1;
        return token;
    }

    public bool Accept(string keywordOrSymbol)
    {
        bool found = Current.Is(keywordOrSymbol);
        Index += found ? 1 : 0;
        return found;
    }

    public void Expect(string keywordOrSymbol, string? purpose = null)
    {
        if (!Accept(keywordOrSymbol))
            throw Unexpected($"'{keywordOrSymbol}'{(purpose is null ? "" : $" {purpose}")}");
    }

    public Identifier ExpectName(string what) =>
        Current.Kind == TokenKind.Word && !AtStatement ? new(Current.Value, locate(Take().Span)) : throw Unexpected(what);

    /// <returns>The index of the choice.</returns>
    public int ExpectOneOf(string what, params string[] choices)
    {
        int index = Array.FindIndex(choices, Current.Is);
        if (index < 0 || AtStatement)
            throw Unexpected(what, Spelling.Advice(Current.Kind == TokenKind.Word ? Current.Value : "", choices));
        Index++;
        return index;
    }

    /// <summary>From the token at an earlier index through the last one taken.</summary>
    public Place Since(int start) => locate(TextSpan.FromBounds(_tokens[start].Span.Start, _tokens[Math.Max(start, Index - 1)].Span.End));

    /// <summary>The same stretch as one line, without comments.</summary>
    public string TextSince(int start)
    {
        var line = new StringBuilder();
        for (int i = start; i < Index; i++)
        {
            line.Append(i > start && _tokens[i].Span.Start > _tokens[i - 1].Span.End ? " " : "")
                .Append(text, _tokens[i].Span.Start, _tokens[i].Span.Length);
        }

        return line.ToString();
    }

    public static SyntaxException Error(Place place, string message, ProblemKind kind = ProblemKind.Syntax) =>
        new(new(new(kind, message), place));

    public SyntaxException Unexpected(string expected, string advice = "")
    {
        if (Current.Kind is TokenKind.Bad or TokenKind.TooLong)
            return Error(Here, Current.Value, Current.Kind == TokenKind.Bad ? ProblemKind.Syntax : ProblemKind.LimitExceeded);
        if (DecimalComma() is { } comma)
            return comma;

        // What is missing at the end of a statement is best shown there, not on the first word of the next.
        if (AtEnd || AtStatement)
        {
            return Error(
                locate(Peek(-1).Span),
                $"Expected {expected}{(Index == 0 ? "" : $" after '{Written(Peek(-1))}'")}. {advice}".TrimEnd()
            );
        }

        return Error(Here, $"Expected {expected}, but found '{Written(Current)}'. {advice}".TrimEnd());
    }

    /// <summary>The error for a comma here that has digits right up against it on both sides.</summary>
    public SyntaxException? DecimalComma()
    {
        Token whole = Peek(-1),
            fraction = Peek(1);
        if (
            !Current.Is(",")
            || whole.Kind != TokenKind.Number
            || fraction.Kind != TokenKind.Number
            || fraction.Span.Start != whole.Span.End + 1
        )
        {
            return null;
        }

        string orThousands = fraction.Value.Length == 3 ? $", or '{whole.Value}{fraction.Value}' if it groups thousands" : "";
        return Error(
            locate(TextSpan.FromBounds(whole.Span.Start, fraction.Span.End)),
            $"'{whole.Value},{fraction.Value}' has a decimal comma. Write '{whole.Value}.{fraction.Value}'{orThousands}."
        );
    }

    private string Written(Token token) =>
        token.Span.Length <= 40 ? text.Substring(token.Span.Start, token.Span.Length) : $"{text.Substring(token.Span.Start, 40)}…";
}
