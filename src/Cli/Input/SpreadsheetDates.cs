namespace TopologyDsl.Cli;

/// <summary>A spreadsheet keeps a time as days since the end of 1899, and writes that number when the cell has lost its format.</summary>
internal static class SpreadsheetDates
{
    private const double SecondsInDay = 86_400;

    /// <summary>Between 1954 and 2119.</summary>
    public static bool IsLikely(double days) => days is > 20_000 and < 80_000;

    /// <summary>
    /// Without a telling name, it takes long fractions that all come to whole seconds, as seconds from a start would not.
    /// </summary>
    public static bool Fit(double[] values, bool isCalledDate)
    {
        double[] likely = Array.FindAll(values, IsLikely);
        return likely.Length * 2 > values.Length
            && (isCalledDate || (Array.Exists(likely, days => DecimalsOf(days) >= 5) && Array.TrueForAll(likely, ComesToWholeSeconds)));
    }

    /// <summary>Few decimals cannot hit a second exactly, so the nearest is taken if they allow it.</summary>
    public static DateTimeOffset? ToTime(double days)
    {
        if (days is not (> 0 and < 1e6))
            return null;

        decimal seconds = (decimal)Math.Round(days * SecondsInDay, ComesToWholeSeconds(days) ? 0 : 3);
        return new DateTimeOffset(1899, 12, 30, 0, 0, 0, TimeSpan.Zero).AddTicks((long)(seconds * TimeSpan.TicksPerSecond));
    }

    private static int DecimalsOf(double days) => ((decimal)days).Scale;

    private static bool ComesToWholeSeconds(double days) =>
        Math.Abs(days * SecondsInDay - Math.Round(days * SecondsInDay)) <= 1e-4 + SecondsInDay * 0.5 * Math.Pow(10, -DecimalsOf(days));
}
