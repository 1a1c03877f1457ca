using System.Globalization;
using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

internal static partial class Areas
{
    /// <returns>The area in the square of the space's unit, in which a bare number is too.</returns>
    public static double Parse(string text, Space space)
    {
        var match = WithUnit().Match(text);
        if (!match.Success)
            throw new UserException($"--max-area takes an area such as 10m2, 100ft2, 1ha or 1km2, not '{text}'.");

        double amount = double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture);
        if (!match.Groups[2].Success)
            return amount;
        if (space == Space.Planar)
            throw new UserException("The rules' space has no unit, so give --max-area as a bare number.");

        double squareMeters = match.Groups[2].Value.ToLowerInvariant() switch
        {
            "ha" => 1e4,
            ['k', ..] => 1e6,
            ['c', ..] => 1e-4,
            ['f', ..] => Lengths.SquareMetersPerUnit(Space.PlanarFeet),
            _ => 1,
        };
        return amount * squareMeters / Lengths.SquareMetersPerUnit(space);
    }

    [GeneratedRegex(@"^\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*(ha|(?:km|cm|m|ft)[2²])?\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex WithUnit();
}
