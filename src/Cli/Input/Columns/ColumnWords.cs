namespace TopologyDsl.Cli;

/// <summary>What the words in a column's name suggest, where the whole name is none of the usual ones.</summary>
internal static class ColumnWords
{
    public static string[] Longitude { get; } = ["lon", "longitude", "lng", "long", "longitud", "lengtegraad", "längengrad"];

    public static string[] Latitude { get; } = ["lat", "latitude", "latitud", "breedtegraad", "breitengrad"];

    public static string[] Easting { get; } = ["x", "easting", "eastings", "xcoord", "pointx", "rechtswert"];

    public static string[] Northing { get; } = ["y", "northing", "northings", "ycoord", "pointy", "hochwert"];

    private static string[] Time { get; } =
    ["time", "timestamp", "datetime", "date", "ts", "tst", "epoch", "utc", "at", "fixtime", "unixtime"];

    public static bool MayHaveRole(string name) =>
        MayBeTime(name) || ColumnNames.Words(name).Intersect([.. Longitude, .. Latitude, .. Easting, .. Northing]).Any();

    public static bool MayBeTime(string name) =>
        ColumnNames
            .Words(name)
            .Any(word =>
                Time.Contains(word)
                || word.EndsWith("time", StringComparison.Ordinal)
                || word.EndsWith("timestamp", StringComparison.Ordinal)
            );

    /// <summary>What is left of a name without the word for its axis: "pickup" of "pickup_lon". Null if it has no such word.</summary>
    public static string? Qualifier(string name, string[] axis)
    {
        string[] words = ColumnNames.Words(name);
        if (words.Any(axis.Contains))
            return string.Join(' ', words.Where(word => !axis.Contains(word) && word is not ("e" or "n" or "east" or "north")));

        // Run together, as in GPSLAT. A lone letter would be found in too many words.
        string plain = ColumnNames.Plain(name);
        return axis.FirstOrDefault(word => word.Length > 2 && plain.EndsWith(word, StringComparison.Ordinal)) is { } ending
            ? plain[..^ending.Length]
            : null;
    }

    /// <summary>Whether a qualifier says how a place was measured, and not that it is another place.</summary>
    public static bool IsNeutral(string qualifier) =>
        qualifier
            .Split(' ')
            .All(word =>
                word
                    is "gps"
                        or "gnss"
                        or "pos"
                        or "position"
                        or "location"
                        or "loc"
                        or "geo"
                        or "coord"
                        or "coords"
                        or "coordinate"
                        or "deg"
                        or "degrees"
                        or "dd"
                        or "decimal"
                        or "wgs"
                        or "84"
                        or "current"
                        or "utm"
                        or "m"
            );
}
