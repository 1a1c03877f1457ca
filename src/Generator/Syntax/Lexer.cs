using System.Globalization;
using System.Text;
using Microsoft.CodeAnalysis.Text;

namespace TopologyDsl.Generator.Syntax;

/// <summary>Splits rule text into tokens. It never fails: what it cannot read becomes a token that explains itself.</summary>
internal sealed class Lexer(string text)
{
    private const string CurlyQuotes = "“”„‟‘’‚‛«»‹›＂";
    private static readonly string[] Symbols =
    [
        "<=",
        ">=",
        "!=",
        "<>",
        "==",
        "<",
        ">",
        "=",
        "+",
        "-",
        "*",
        "/",
        "%",
        "(",
        ")",
        "{",
        "}",
        ":",
        ",",
        ".",
        "?",
        "[",
        "]",
    ];

    private int _position;

    public static List<Token> Read(string text) => new Lexer(text).ReadAll();

    private static bool IsLineBreak(char c) => c is '\n' or '\r' or '\u0085' or '\u2028' or '\u2029';

    private static bool IsDigit(char c) => c is >= '0' and <= '9';

    private char At(int position) => position < text.Length ? text[position] : '\n';

    private List<Token> ReadAll()
    {
        var tokens = new List<Token>();
        while (true)
        {
            bool startsLine = SkipSpace() || tokens.Count == 0;
            int start = _position;
            var (kind, value) = start == text.Length ? (TokenKind.End, "") : ReadToken();
            tokens.Add(new(kind, value, TextSpan.FromBounds(start, _position), startsLine));
            if (kind == TokenKind.End)
                return tokens;
        }
    }

    /// <returns>Whether a line ended.</returns>
    private bool SkipSpace()
    {
        bool sawLineBreak = false;
        while (_position < text.Length)
        {
            char c = text[_position];
            sawLineBreak |= IsLineBreak(c);
            if (c == '/' && At(_position + 1) == '/')
                SkipWhile(next => !IsLineBreak(next));
            else if (char.IsWhiteSpace(c) || c is '\uFEFF' or '\u200B' or '\u2060' or '\u200E' or '\u200F' or '\u001A')
                _position++;
            else
                break;
        }

        return sawLineBreak;
    }

    private void SkipWhile(Func<char, bool> test)
    {
        while (_position < text.Length && test(text[_position]))
            _position++;
    }

    private (TokenKind, string) ReadToken()
    {
        char c = text[_position];
        if (IsDigit(c) || (c == '.' && IsDigit(At(_position + 1))))
            return ReadNumber();
        if (
            c is '_' or '°'
            || char.IsLetter(text, _position)
            || CharUnicodeInfo.GetUnicodeCategory(text, _position) == UnicodeCategory.LetterNumber
        )
        {
            return ReadWord();
        }

        if (c == '"')
            return ReadText();
        if (Array.Find(Symbols, symbol => string.CompareOrdinal(text, _position, symbol, 0, symbol.Length) == 0) is { } found)
        {
            _position += found.Length;
            return (TokenKind.Symbol, found);
        }

        _position += char.IsSurrogatePair(text, _position) || (c is '&' or '|' && At(_position + 1) == c) ? 2 : 1;
        return (TokenKind.Bad, Explain(c));
    }

    private static string Explain(char c) =>
        c switch
        {
            _ when CurlyQuotes.IndexOf(c) >= 0 =>
                $"{c} is a curly quote, as word processors write. Put text between straight double quotes (\").",
            '\'' => "Text goes between double quotes (\"), not single ones.",
            '&' => "Write 'and' in place of '&&'.",
            '|' => "Write 'or' in place of '||'.",
            '!' => "Write 'not' in place of '!'.",
            ';' => "Statements need no semicolon, and fields are separated by commas. Remove it or write ','.",
            '#' => "A comment starts with '//', not '#'.",
            '−' or '–' or '—' => $"{c} is a dash, as word processors write. Write a plain minus (-).",
            '≤' or '≥' or '≠' => $"Write '{(c == '≤' ? "<=" : c == '≥' ? ">=" : "!=")}' in place of '{c}'.",
            '\0' => "There is a NUL character here. If the file is UTF-16, save it with a byte-order mark, or as UTF-8.",
            '\uFFFD' => "A character here could not be decoded. Save the file as UTF-8.",
            _ => FormattableString.Invariant(
                $"The character {(char.IsControl(c) || char.IsSurrogate(c) ? "" : $"'{c}' ")}U+{(int)c:X4} has no meaning here. Remove it."
            ),
        };

    private (TokenKind, string) ReadNumber()
    {
        int start = _position;
        SkipWhile(IsDigit);
        if (At(_position) == '.' && IsDigit(At(_position + 1)))
        {
            _position++;
            SkipWhile(IsDigit);
        }

        int sign = At(_position + 1) is '+' or '-' ? 1 : 0;
        if (At(_position) is 'e' or 'E' && IsDigit(At(_position + 1 + sign)))
        {
            _position += 1 + sign;
            SkipWhile(IsDigit);
        }

        return Limited(TokenKind.Number, text.Substring(start, _position - start), Limits.NameLength, "number");
    }

    private (TokenKind, string) ReadWord()
    {
        int start = _position;
        do _position += char.IsSurrogatePair(text, _position) ? 2 : 1;
        while (_position < text.Length && ContinuesWord());

        // An accent typed as a separate mark is the same name as the ready-made letter.
        return Limited(TokenKind.Word, text.Substring(start, _position - start).Normalize(), Limits.NameLength, "name");
    }

    private bool ContinuesWord() =>
        text[_position] is '²' or '\u200C' or '\u200D'
        || CharUnicodeInfo.GetUnicodeCategory(text, _position)
            is <= UnicodeCategory.SpacingCombiningMark
                or UnicodeCategory.DecimalDigitNumber
                or UnicodeCategory.LetterNumber
                or UnicodeCategory.ConnectorPunctuation;

    private (TokenKind, string) ReadText()
    {
        var value = new StringBuilder();
        string? fault = null;
        for (_position++; At(_position) != '"'; _position++)
        {
            char c = At(_position);
            if (IsLineBreak(c))
            {
                return (
                    TokenKind.Bad,
                    value.ToString().IndexOfAny(CurlyQuotes.ToCharArray()) is var quote and >= 0
                        ? Explain(value[quote])
                        : "This text has no closing quote on its line. Add one."
                );
            }

            if (c == '\\' && !IsLineBreak(At(_position + 1)))
            {
                c = text[++_position] switch
                {
                    'n' => '\n',
                    't' => '\t',
                    var other => other,
                };
                fault ??= text[_position] is 'n' or 't' or '"' or '\\'
                    ? null
                    : "A backslash in text must be followed by \", \\, n or t. For a backslash, write two.";
            }

            value.Append(c);
        }

        _position++;
        return fault is null ? Limited(TokenKind.Text, value.ToString(), Limits.TextLength, "text") : (TokenKind.Bad, fault);
    }

    private static (TokenKind, string) Limited(TokenKind kind, string value, int limit, string what) =>
        value.Length <= limit
            ? (kind, value)
            : (TokenKind.TooLong, FormattableString.Invariant($"This {what} is longer than the limit of {limit} characters. Shorten it."));
}
