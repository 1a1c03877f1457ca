using System.Globalization;
using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

internal static partial class Durations
{
    /// <summary>A number and one of the rule language's units, with or without a space between.</summary>
    public static TimeSpan Parse(string text, string option)
    {
        var match = Written().Match(text);
        double seconds = !match.Success
            ? 0
            : double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) * SecondsIn(match.Groups[2].Value);
        return seconds is >= 0.001 and <= 86_400
            ? TimeSpan.FromSeconds(seconds)
            : throw new UserException($"'{option} {text}' needs a duration from 1ms to 1d, with its unit: ms, s, min, h or d.");
    }

    private static double SecondsIn(string unit) =>
        unit switch
        {
            "ms" => 0.001,
            "s" => 1,
            "min" => 60,
            "h" => 3600,
            _ => 86_400,
        };

    [GeneratedRegex(@"^\s*([0-9]*\.?[0-9]+)\s*(ms|s|min|h|d)\s*$")]
    private static partial Regex Written();
}
