using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>Scientific tables, such as ERDDAP's, have a row of units under the header.</summary>
internal static partial class UnitsRow
{
    /// <summary>Both coordinates' cells must name a unit, or the rest be dashes, so that a row of bad data is not taken for one.</summary>
    public static bool IsOne(RecordSource source)
    {
        if (source.HasGeometry)
            return false;

        int units = 0;
        bool hasOtherText = false;
        for (int column = 0; column < source.Columns.Count; column++)
        {
            if (source.Columns[column].Length == 0)
                continue;
            string text = source[column].ToString();
            if (text is [>= '0' and <= '9', ..] or ['-', >= '0' and <= '9', ..] && text != "1")
                return false;
            if (Unit().IsMatch(text))
                units++;
            else
                hasOtherText |= text.Trim('-', '[', ']', '(', ')').Length > 0;
        }
        return units >= 2 || !hasOtherText;
    }

    [GeneratedRegex(
        @"^[(\[]?(?:(?:dec(?:imal)?[ _.]*)?(?:deg(?:rees?)?|°)[ _.]*(?:[NE]|north|east)?" + @"|dd|m|met(?:er|re)s?|ft|feet|s|ms|km/h|m/s|kn|utc)[)\]]?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Unit();
}
