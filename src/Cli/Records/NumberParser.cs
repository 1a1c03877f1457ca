using System.Globalization;
using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>Reads numbers with either decimal mark and with grouped thousands, and refuses those that could be read two ways.</summary>
internal sealed partial class NumberParser(RecordSource source, DecimalMark? chosen)
{
    private readonly DecimalMark? _mark = chosen ?? source.Decimal;

    /// <summary>The mark that a text must be using, if it is a number that shows one.</summary>
    public static DecimalMark? MarkShownBy(ReadOnlySpan<char> text)
    {
        bool point = WithPoint().IsMatch(text),
            comma = WithComma().IsMatch(text);
        return point == comma ? null
            : point ? DecimalMark.Point
            : DecimalMark.Comma;
    }

    /// <summary>Null if the cell holds no number. Degrees are never grouped in thousands, so they are never in doubt.</summary>
    public double? Parse(in Cell cell, bool isDegrees = false)
    {
        if (cell.Typed is long or double)
            return Convert.ToDouble(cell.Typed, null);
        bool pointIsDecimal =
            isDegrees || _mark == DecimalMark.Point || (_mark is null && !source.UsesSemicolons) || !cell.Text.Contains('.');
        if (pointIsDecimal && ShortDecimal.Read(cell.Text, out double quick) is > 0 and var length && length == cell.Text.Length)
            return quick;
        if (pointIsDecimal && double.TryParse(cell.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double plain))
            return double.IsFinite(plain) ? plain : null;

        string text = string.Concat(cell.Text.ToString().Replace('−', '-').Where(c => c is not ('\'' or '’' or '°')).Select(Narrowed))
            .Replace('\u00A0', ' ')
            .Replace('\u202F', ' ');
        bool point = WithPoint().IsMatch(text),
            comma = WithComma().IsMatch(text);
        if (!point && !comma)
            return null;

        bool useComma =
            !point
            || (comma && text.AsSpan().ContainsAny('.', ',') && (isDegrees ? text.Contains(',') : Decide(text) == DecimalMark.Comma));
        text = useComma ? text.Replace(".", "").Replace(',', '.') : text.Replace(",", "");
        return double.Parse(text.Replace(" ", ""), CultureInfo.InvariantCulture) is var value && double.IsFinite(value) ? value : null;
    }

    public long? ParseInteger(in Cell cell) =>
        cell.Typed is long typed ? typed
        : long.TryParse(cell.Text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long plain) ? plain
        : Parse(cell) is { } number && double.IsInteger(number) && Math.Abs(number) < 1e15 ? (long)number
        : null;

    [GeneratedRegex(@"^[+-]?(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:[, ][0-9]{3})+)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?$")]
    private static partial Regex WithPoint();

    [GeneratedRegex(@"^[+-]?(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:[. ][0-9]{3})+)(?:,[0-9]+)?|,[0-9]+)(?:[eE][+-]?[0-9]+)?$")]
    private static partial Regex WithComma();

    /// <summary>East Asian keyboards type digits and marks in their wide forms.</summary>
    private static char Narrowed(char c) => c is >= '！' and <= '～' ? (char)(c - '！' + '!') : c;

    private DecimalMark Decide(string text) =>
        _mark
        ?? (
            source.UsesSemicolons && text.Contains(',')
                ? DecimalMark.Comma
                : throw new UserException(
                    $"{source.Path}, {source.Place}: '{text}' may have decimals or grouped thousands. "
                        + "Settle it with --decimal point or --decimal comma."
                )
        );
}
