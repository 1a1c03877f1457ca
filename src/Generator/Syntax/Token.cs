using Microsoft.CodeAnalysis.Text;

namespace TopologyDsl.Generator.Syntax;

internal enum TokenKind
{
    /// <summary>A name or a keyword; only the parser knows which.</summary>
    Word,
    Number,
    Text,
    Symbol,

    /// <summary>Something unreadable. The token's value says what is wrong.</summary>
    Bad,

    /// <summary>A word or text past its limit. The token's value says so.</summary>
    TooLong,
    End,
}

/// <param name="Kind">What it is.</param>
/// <param name="Value">A text without its quotes and escapes; anything else as written.</param>
/// <param name="Span">Where it is.</param>
/// <param name="StartsLine">Used only to recover from errors, since line breaks carry no meaning.</param>
internal readonly record struct Token(TokenKind Kind, string Value, TextSpan Span, bool StartsLine)
{
    public bool Is(string keywordOrSymbol) =>
        Kind is TokenKind.Word or TokenKind.Symbol && string.Equals(Value, keywordOrSymbol, StringComparison.OrdinalIgnoreCase);

    public bool IsAny(params string[] keywordsOrSymbols) => keywordsOrSymbols.Any(Is);
}
