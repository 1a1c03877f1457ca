using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>Scientific tables, such as ERDDAP's, have a row of units under the header.</summary>
internal static partial class UnitsRow
{
    /// <summary>Both coordinates' cells must name a unit, so that a row of bad data is not taken for one.</summary>
    public static bool IsOne(RecordSource source)
    {
        if (source.HasGeometry)
            return false;

        int units = 0;
        for (int column = 0; column < source.Columns.Count; column++)
        {
            if (source.Columns[column].Length == 0)
                continue;
            string text = source[column].ToString();
            if (text is [>= '0' and <= '9', ..] or ['-', >= '0' and <= '9', ..] && text != "1")
                return false;
            if (Unit().IsMatch(text))
                units++;
        }
        return units >= 2;
    }

    [GeneratedRegex(
        @"^[(\[]?(?:(?:dec(?:imal)?[ _.]*)?(?:deg(?:rees?)?|°)[ _.]*(?:[NE]|north|east)?|dd|m|met(?:er|re)s?|ft|feet)[)\]]?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Unit();
}
