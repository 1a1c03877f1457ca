using System.Text.RegularExpressions;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace TopologyDsl.Cli;

/// <summary>Reads the WKT that has curves. It splits the text down to plain lines and polygons, which the library reads.</summary>
internal static partial class CurvedWkt
{
    public static bool HasCurves(string text) =>
        text.Contains("CURVE", StringComparison.OrdinalIgnoreCase)
        || text.Contains("CIRCULAR", StringComparison.OrdinalIgnoreCase)
        || text.Contains("SURFACE", StringComparison.OrdinalIgnoreCase);

    public static Geometry Read(string text, WKTReader library)
    {
        var prefix = SridPrefix().Match(text);
        var geometry = Read(text[prefix.Length..], "", library);
        return prefix.Success ? Geometries.InSystem(geometry, int.Parse(prefix.Groups[1].Value, null)) : geometry;
    }

    /// <param name="text">One geometry.</param>
    /// <param name="implied">The tag that a member with none has.</param>
    /// <param name="library">Reads the plain parts.</param>
    private static Geometry Read(string text, string implied, WKTReader library)
    {
        text = text.Trim();
        var tag = Tag().Match(text);
        if (!tag.Success)
            return library.Read(text.StartsWith('(') ? implied + text : text);

        string ordinates = tag.Groups["ordinates"].Value;
        string body = text[tag.Length..];
        var factory = Geometries.Factory;
        return tag.Groups["type"].Value.ToUpperInvariant() switch
        {
            "CIRCULARSTRING" => Arcs.Through(library.Read($"LINESTRING {ordinates} {body}").Coordinates),
            "COMPOUNDCURVE" => Arcs.Joined(Members("LINESTRING")),
            "CURVEPOLYGON" => Arcs.Enclosed(Members("LINESTRING")),
            "MULTICURVE" => factory.CreateMultiLineString([.. Members("LINESTRING").Cast<LineString>()]),
            "GEOMETRYCOLLECTION" => factory.CreateGeometryCollection([.. Members("")]),
            _ => factory.CreateMultiPolygon([.. Members("POLYGON").Cast<Polygon>()]),
        };

        IEnumerable<Geometry> Members(string type) => Split(body).Select(member => Read(member, $"{type} {ordinates} ", library));
    }

    private static IEnumerable<string> Split(string list)
    {
        if (list.Equals("EMPTY", StringComparison.OrdinalIgnoreCase))
            yield break;
        if (list is not ['(', .., ')'])
            throw new FormatException("A list must be in brackets.");

        int start = 1;
        for (int i = 1, depth = 0; i < list.Length - 1; i++)
        {
            depth += list[i] switch
            {
                '(' => 1,
                ')' => -1,
                _ => 0,
            };
            if (list[i] != ',' || depth != 0)
                continue;
            yield return list[start..i];
            start = i + 1;
        }
        yield return list[start..^1];
    }

    [GeneratedRegex(@"^SRID\s*=\s*([0-9]{1,7})\s*;", RegexOptions.IgnoreCase)]
    private static partial Regex SridPrefix();

    [GeneratedRegex(
        @"^(?<type>CIRCULARSTRING|[A-Z]*CURVE(?:POLYGON)?|[A-Z]+SURFACE|GEOMETRYCOLLECTION)\s*(?<ordinates>Z?M?)\s*",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Tag();
}
