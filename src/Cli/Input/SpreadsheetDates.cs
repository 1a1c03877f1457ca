using System.Globalization;

namespace TopologyDsl.Cli;

/// <summary>A spreadsheet keeps a time as days since the end of 1899, and writes that number when the cell has lost its format.</summary>
internal static class SpreadsheetDates
{
    private const double SecondsInDay = 86_400;

    /// <returns>Null unless it is a number of days that falls between 1954 and 2119.</returns>
    public static double? Parse(string text) =>
        double.TryParse(text.Replace(',', '.'), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double days)
        && days is > 20_000 and < 80_000
            ? days
            : null;

    /// <summary>
    /// Without a telling name, it takes long fractions that all come to whole seconds, as seconds from a start would not.
    /// </summary>
    public static bool Fit(string[] values, bool isCalledDate) =>
        Array.TrueForAll(values, text => Parse(text) is not null)
        && (isCalledDate || (Array.Exists(values, text => DecimalsOf(text) >= 5) && Array.TrueForAll(values, ComesToWholeSeconds)));

    /// <summary>Few decimals cannot hit a second exactly, so the nearest is taken if they allow it.</summary>
    public static DateTimeOffset? ToTime(string text, double days)
    {
        double seconds = Math.Round(days * SecondsInDay, ComesToWholeSeconds(text) ? 0 : 3);
        return days is > 0 and < 1e6
            ? new DateTimeOffset(1899, 12, 30, 0, 0, 0, TimeSpan.Zero).AddTicks((long)((decimal)seconds * TimeSpan.TicksPerSecond))
            : null;
    }

    private static int DecimalsOf(string text) => text.AsSpan().IndexOfAny('.', ',') is >= 0 and var mark ? text.Length - mark - 1 : 0;

    private static bool ComesToWholeSeconds(string text) =>
        Parse(text) * SecondsInDay is { } seconds
        && Math.Abs(seconds - Math.Round(seconds)) <= 1e-4 + SecondsInDay * 0.5 * Math.Pow(10, -DecimalsOf(text));
}
