using System.Globalization;
using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>What the text that states a coordinate system shows by itself. Most files need no more, and so never load PROJ.</summary>
internal static partial class SystemText
{
    public const string Wgs84 = "EPSG:4326";

    public const string Wgs84Wkt =
        """GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],"""
        + """PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]""";

    private static readonly string[] CodesNearWgs84 =
    [
        "4148",
        "4152",
        "4167",
        "4171",
        "4258",
        "4269",
        "4283",
        "4490",
        "4612",
        "4617",
        "4619",
        "4674",
        "4737",
        "4759",
        "6318",
        "6668",
        "6706",
        "7844",
    ];

    public static bool IsWkt(string text) => WktStart().IsMatch(text);

    /// <summary>As AUTHORITY:NUMBER, from any usual spelling of a code, or from the one that ends a WKT.</summary>
    public static string? CodeOf(string text)
    {
        var match = (IsWkt(text) ? FinalCode() : Code()).Match(text);
        if (!match.Success)
            return Crs84().IsMatch(text) ? Wgs84 : null;

        return match.Groups["authority"].Value.ToUpperInvariant() is "" or "EPSG"
            ? CodeOf(int.Parse(match.Groups["number"].Value, null))
            : $"ESRI:{match.Groups["number"].Value}";
    }

    /// <summary>For an SRID or an Esri WKID.</summary>
    public static string CodeOf(int number) =>
        number switch
        {
            102100 or 102113 or 900913 => "EPSG:3857",
            (>= 53000 and < 55000) or (>= 100_000 and < 200_000) => $"ESRI:{number}",
            _ => $"EPSG:{number}",
        };

    public static string? NameOf(string wkt) => IsWkt(wkt) ? wkt.Split('"').ElementAtOrDefault(1) : null;

    public static bool IsProjected(string wkt) => Projected().IsMatch(wkt);

    public static bool IsGeographic(string wkt) => !IsProjected(wkt) && Geographic().IsMatch(wkt);

    public static bool IsWgs84(string text) =>
        CodeOf(text) is Wgs84 or "EPSG:4979" || (IsGeographic(text) && Wgs84Datum().IsMatch(DatumOf(text)));

    /// <summary>Degrees on a datum that lies within a few metres of WGS 84, and between which EPSG lists no shift.</summary>
    public static bool IsNearWgs84(string text) =>
        IsWgs84(text)
        || Array.Exists(CodesNearWgs84, number => CodeOf(text) == $"EPSG:{number}")
        || (IsGeographic(text) && NearDatum().IsMatch(DatumOf(text)));

    public static double? MetersPerUnit(string wkt) => LastUnit(Element(wkt, Projected()));

    public static double? MetersPerHeight(string wkt) => LastUnit(Element(wkt, Vertical()));

    /// <summary>The numbers that set up a projection, in a form that does not depend on who wrote the WKT.</summary>
    public static IEnumerable<double> ParametersOf(string wkt) =>
        Parameter().Matches(wkt).Select(match => Math.Round(NumberIn(match), 4)).Where(value => value is not (0 or 1)).Distinct().Order();

    private static string DatumOf(string wkt) => string.Concat(Datum().Match(wkt).Groups[1].Value.Where(char.IsLetterOrDigit));

    private static double? LastUnit(string element) =>
        Unit().Matches(element).LastOrDefault() is { } unit && NumberIn(unit) > 0 ? NumberIn(unit) : null;

    private static double NumberIn(Match match) =>
        double.TryParse(match.Groups[1].Value, CultureInfo.InvariantCulture, out double value) ? value : 0;

    private static string Element(string wkt, Regex opening)
    {
        if (opening.Match(wkt) is not { Success: true } match)
            return "";

        int end = match.Index + match.Length;
        for (int depth = 1; depth > 0 && end < wkt.Length; end++)
        {
            if (wkt[end] == '[')
                depth++;
            else if (wkt[end] == ']')
                depth--;
        }
        return wkt[match.Index..end];
    }

    [GeneratedRegex(@"^[A-Z_]+\s*\[", RegexOptions.IgnoreCase)]
    private static partial Regex WktStart();

    [GeneratedRegex(
        @"^(?:[^\s{]*?(?<authority>EPSG|ESRI)(?:\.xml#|[:/ ]+(?:[0-9.]+[:/])?))?(?<number>[0-9]{1,7})$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Code();

    [GeneratedRegex(
        @"(?:AUTHORITY|ID)\s*\[\s*""(?<authority>EPSG|ESRI)""\s*,\s*""?(?<number>[0-9]{1,7})""?\s*\]\s*\]$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex FinalCode();

    [GeneratedRegex(@"^(?:[^\s{\[]*CRS:?84h?|WGS ?84)$", RegexOptions.IgnoreCase)]
    private static partial Regex Crs84();

    [GeneratedRegex(@"\bPROJ(?:CS|CRS|ECTEDCRS)\s*\[", RegexOptions.IgnoreCase)]
    private static partial Regex Projected();

    [GeneratedRegex(@"\bGEO(?:GCS|GCRS|DCRS)\s*\[", RegexOptions.IgnoreCase)]
    private static partial Regex Geographic();

    [GeneratedRegex(@"\bVERT(?:_CS|CS|CRS)\s*\[", RegexOptions.IgnoreCase)]
    private static partial Regex Vertical();

    [GeneratedRegex(@"UNIT\s*\[\s*""[^""]*""\s*,\s*([0-9.e+-]+)", RegexOptions.IgnoreCase)]
    private static partial Regex Unit();

    [GeneratedRegex(@"PARAMETER\s*\[\s*""[^""]*""\s*,\s*([0-9.e+-]+)", RegexOptions.IgnoreCase)]
    private static partial Regex Parameter();

    [GeneratedRegex(@"\b(?:DATUM|ENSEMBLE)\s*\[\s*""([^""]*)", RegexOptions.IgnoreCase)]
    private static partial Regex Datum();

    [GeneratedRegex(@"^D?(?:WGS(?:19)?84|WorldGeodeticSystem1984)", RegexOptions.IgnoreCase)]
    private static partial Regex Wgs84Datum();

    [GeneratedRegex(
        @"NorthAmerican(?:Datum)?1983|NAD(?:19)?83|ETRS|ITRF|Terrestrial|Geocentric|GDA|SIRGAS|[JZ]GD20|Datum20|RDN|RGF|SWEREF",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex NearDatum();
}
