using System.Numerics;

namespace TopologyDsl.Cli;

/// <summary>
/// Reads a number such as <c>-71.0589</c> several times faster than the library. Its digits and its power of ten are both exact as
/// doubles, so one division rounds it correctly.
/// </summary>
internal static class ShortDecimal
{
    private const int MostDigits = 15;

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <returns>The length of the number at the start of the text, up to any exponent; 0 if there is none, or it is too long.</returns>
    public static int Read<TChar>(ReadOnlySpan<TChar> text, out double value)
        where TChar : IBinaryInteger<TChar>
    {
        bool isNegative = !text.IsEmpty && int.CreateTruncating(text[0]) == '-';
        int start = isNegative ? 1 : 0;
        long digits = 0;
        int point = SkipDigits(text, start, ref digits);
        bool hasPoint = point < text.Length && int.CreateTruncating(text[point]) == '.';
        int end = hasPoint ? SkipDigits(text, point + 1, ref digits) : point;
        int decimals = hasPoint ? end - point - 1 : 0;
        bool fits = point > start && hasPoint == decimals > 0 && point - start + decimals <= MostDigits;
        value = fits ? (isNegative ? -1.0 : 1.0) * digits / PowersOfTen[decimals] : 0;
        return fits ? end : 0;
    }

    private static int SkipDigits<TChar>(ReadOnlySpan<TChar> text, int at, ref long digits)
        where TChar : IBinaryInteger<TChar>
    {
        for (; at < text.Length && (uint)(int.CreateTruncating(text[at]) - '0') is var digit and <= 9; at++)
            digits = 10 * digits + digit;
        return at;
    }
}
