using System.Globalization;

namespace TopologyDsl.Hosting;

/// <summary>Reads numbers and times from text. Each gives null for text that holds none.</summary>
internal static class TextValues
{
    public static double? Number(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? number
            : null;

    /// <summary>A date with its year first, in UTC unless it says otherwise, or a Unix time.</summary>
    public static DateTimeOffset? Time(string text)
    {
        const DateTimeStyles AsUtc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        if (text is [_, _, _, _, '-', ..])
            return DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, AsUtc, out var time) ? time : null;

        // Eight or fourteen digits that make a date are one, as in a file.
        string[] compact = ["yyyyMMdd", "yyyyMMddHHmmss", "yyyyMMdd'T'HHmmssK"];
        if (
            text is ['1', '9', ..] or ['2', '0', ..]
            && DateTimeOffset.TryParseExact(text, compact, CultureInfo.InvariantCulture, AsUtc, out var date)
        )
        {
            return date;
        }
        return decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number) ? UnixTime(number) : null;
    }

    /// <summary>Seconds, or a smaller unit where those would be past the year 5000.</summary>
    public static DateTimeOffset? UnixTime(decimal number)
    {
        decimal? ticksPerUnit = number switch
        {
            <= -6e10m or >= 1e20m => null,
            >= 1e17m => 0.01m,
            >= 1e14m => TimeSpan.TicksPerMicrosecond,
            >= 1e11m => TimeSpan.TicksPerMillisecond,
            _ => TimeSpan.TicksPerSecond,
        };
        return ticksPerUnit is null ? null : DateTimeOffset.UnixEpoch.AddTicks((long)(number * ticksPerUnit));
    }
}
