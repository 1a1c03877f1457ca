using System.Globalization;
using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>Reads degrees as maps and devices write them: 33.45 S, S33 27.0 or 33°27'00"S.</summary>
internal static partial class Angles
{
    /// <returns>Null if the text is no angle.</returns>
    /// <exception cref="BadRecordException">Its hemisphere belongs to the other axis.</exception>
    public static double? Parse(string text, bool isLongitude)
    {
        var match = Angle().Match(text.Replace('−', '-').Replace(',', '.'));
        if (!match.Success || match.Groups["side"].Captures.Count > 1)
            return null;

        double[] parts = [.. match.Groups["part"].Captures.Select(part => double.Parse(part.Value, CultureInfo.InvariantCulture))];
        string side = match.Groups["side"].Value.ToUpperInvariant();
        bool isNegative = match.Groups["sign"].Value == "-";
        if (
            parts.SkipLast(1).Any(part => !double.IsInteger(part))
            || parts.Skip(1).Any(part => part > 60)
            || (isNegative && side is ("N" or "E"))
        )
        {
            return null;
        }

        if (side != "" && isLongitude != (side is "E" or "W"))
        {
            throw new BadRecordException(
                $"'{text}' stands where the {(isLongitude ? "longitude" : "latitude")} should; the columns may be swapped"
            );
        }

        double degrees = parts.Select((part, index) => part / Math.Pow(60, index)).Sum();
        return isNegative || side is "S" or "W" ? -degrees : degrees;
    }

    [GeneratedRegex(
        """
            ^(?<side>[NSEW])? \s* (?<sign>[+-])? (?<part>[0-9]{1,3}(?:\.[0-9]+)?)
            (?: (?:\s*(?:[°º˚:-]|deg|d)\s*|\s+) (?<part>[0-9]{1,2}(?:\.[0-9]+)?)
                (?: (?:\s*['′’:-]\s*|\s+) (?<part>[0-9]{1,2}(?:\.[0-9]+)?) )? )?
            \s* (?:[°º˚'′’"″”]{1,2}|deg)? \s* (?<side>[NSEW])?$
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Angle();
}
