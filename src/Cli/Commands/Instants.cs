using System.Globalization;

namespace TopologyDsl.Cli;

/// <summary>Times as they are typed on a command line or in a scenario.</summary>
internal static class Instants
{
    /// <returns>Null unless it is ISO 8601 or Unix seconds.</returns>
    public static DateTimeOffset? Parse(string text)
    {
        if (decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal seconds))
            return Math.Abs(seconds) < 6e10m ? DateTimeOffset.UnixEpoch.AddTicks((long)(seconds * TimeSpan.TicksPerSecond)) : null;
        return
            text is [_, _, _, _, '-', ..]
            && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? time
            : null;
    }
}
