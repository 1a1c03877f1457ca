using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>The names that columns usually have, best first, in the form that <see cref="Plain"/> gives.</summary>
internal static partial class ColumnNames
{
    public static string[] For(Role role, string layer) =>
        role switch
        {
            Role.Id =>
            [
                "id",
                $"{Plain(layer).TrimEnd('s')}id",
                $"{Plain(layer)}id",
                Plain(layer).TrimEnd('s'),
                "deviceid",
                "vehicleid",
                "trackid",
                "assetid",
                "mmsi",
                "icao24",
                "uuid",
                "guid",
                "uid",
                "identifier",
                "geoid",
                "objectid",
                "gid",
                "fid",
                "ogcfid",
            ],
            Role.X => ["lon", "longitude", "lng", "long", "x", "easting", "xcoord", "pointx"],
            Role.Y => ["lat", "latitude", "y", "northing", "ycoord", "pointy"],
            Role.Z => ["z", "alt", "altitude", "ele", "elev", "elevation", "height"],
            Role.Floor => ["floor", "lower", "lowerlimit", "bottom", "minalt", "minaltitude", "minheight", "zmin"],
            Role.Ceiling => ["ceiling", "upper", "upperlimit", "top", "maxalt", "maxaltitude", "maxheight", "zmax"],
            Role.Time => ["time", "timestamp", "datetime", "timeutc", "isotime", "ts", "when", "recordedat", "date"],
            Role.Geometry => ["geometry", "wkt", "geom", "thegeom", "shape", "wktgeom"],
            _ => [],
        };

    /// <summary>
    /// In lower case, with letters and digits only, and without a unit in brackets: "Speed_Limit (km/h)" is "speedlimit".
    /// </summary>
    public static string Plain(string name) =>
        string.Concat(UnitInBrackets().Replace(name, "").Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>In lower case: "BaseDateTime_ms" has base, date, time and ms.</summary>
    public static string[] Words(string name) => [.. Word().Matches(name).Select(word => word.Value.ToLowerInvariant())];

    /// <summary>The names of ids that belong to a thing that moves, and not to a row.</summary>
    public static string[] OfMovingThings(string layer) =>
        [.. For(Role.Id, layer)[1..4], "deviceid", "vehicleid", "assetid", "mmsi", "icao24", "imei", "unitid", "trackerid"];

    [GeneratedRegex(@"(?<=\w)\s*[(\[][^()\[\]]*[)\]]\s*$")]
    private static partial Regex UnitInBrackets();

    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|[0-9]+")]
    private static partial Regex Word();
}
