using System.IO.Compression;

namespace TopologyDsl.Cli;

/// <summary>Finds the layer in a zip, and the entries that make it up.</summary>
internal static class ZipMembers
{
    private const string Geodatabase = ".gdb";

    /// <summary>The likeliest first. A Shapefile often travels with a table or a text that describes it.</summary>
    private static readonly string[][] Kinds =
    [
        [".shp", ".kml"],
        [Geodatabase, ".gpkg", ".geojson", ".topojson", ".fgb", ".parquet", ".geoparquet", ".gpx", ".kmz"],
        [".csv", ".tsv", ".xlsx", ".json", ".jsonl", ".ndjson", ".geojsonl", ".geojsons", ".nmea", ".zip", ".gz"],
    ];

    private static readonly string[] ShapefileParts = [".shp", ".shx", ".dbf", ".prj", ".cpg"];

    public static bool IsWorkbook(ZipArchive zip) =>
        zip.Entries.Any(entry => NameOf(entry).Equals("xl/workbook.xml", StringComparison.OrdinalIgnoreCase));

    /// <returns>Its path in the zip, and whether <c>--table</c> named it.</returns>
    public static (string Member, bool IsNamed) Choose(ZipArchive zip, SourceFile file)
    {
        if (zip.GetEntry("mimetype") is not null && zip.GetEntry("content.xml") is not null)
            throw new UserException($"{file.Path} is an OpenDocument file. Save it as .xlsx or CSV.");

        string[] members = [.. zip.Entries.Select(NameOf).Where(IsUsersFile).Select(MemberOf).Distinct()];
        if (members.Length == 0)
            throw new UserException($"{file.Path} is an empty zip.");

        var byKind = members.GroupBy(RankOf).OrderBy(kind => kind.Key).Select(kind => kind.ToArray()).ToArray();
        if (
            byKind.Select(kind => Array.FindAll(kind, member => IsCalled(member, file.Table))).FirstOrDefault(named => named.Length > 0)
            is [var only]
        )
        {
            return (only, IsNamed: !HoldsTables(only));
        }

        string[] likeliest = byKind[0];
        if (likeliest is [var lone] && HoldsTables(lone))
            return (lone, IsNamed: false);

        string[] stems = Array.ConvertAll(likeliest, member => Path.GetFileNameWithoutExtension(member));
        return (likeliest[file.ChooseTable(stems.Distinct().Count() == stems.Length ? stems : likeliest)], IsNamed: true);
    }

    /// <summary>Each gets a name of our own making, so that no path in the zip can lead out of the folder.</summary>
    public static IEnumerable<(ZipArchiveEntry Entry, string Name)> PartsOf(ZipArchive zip, string member)
    {
        string unpacked = UnpackedName(member);
        foreach (var entry in zip.Entries)
        {
            string name = NameOf(entry);
            string leaf = name[(name.LastIndexOf('/') + 1)..];
            if (ExtensionOf(member) == Geodatabase)
            {
                if (MemberOf(name) == member && leaf.Trim('.').Length > 0 && leaf.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '_'))
                    yield return (entry, Path.Combine(unpacked, leaf));
            }
            else if (ExtensionOf(member) == ".shp")
            {
                if (ShapefileParts.Contains(ExtensionOf(name)) && name[..^4].Equals(member[..^4], StringComparison.OrdinalIgnoreCase))
                    yield return (entry, Path.ChangeExtension(unpacked, ExtensionOf(name)));
            }
            else if (name == member)
            {
                yield return (entry, unpacked);
            }
        }
    }

    public static string UnpackedName(string member) => RankOf(member) < Kinds.Length ? $"layer{ExtensionOf(member)}" : "layer";

    private static string NameOf(ZipArchiveEntry entry) => entry.FullName.Replace('\\', '/');

    private static string ExtensionOf(string name) => Path.GetExtension(name).ToLowerInvariant();

    private static bool IsUsersFile(string name) =>
        !name.EndsWith('/')
        && !name.StartsWith("__MACOSX/", StringComparison.Ordinal)
        && Path.GetFileName(name) is not (['.', ..] or "Thumbs.db");

    /// <summary>A File Geodatabase is a folder.</summary>
    private static string MemberOf(string name) =>
        name.LastIndexOf('/') is > 0 and var slash && ExtensionOf(name[..slash]) == Geodatabase ? name[..slash] : name;

    private static int RankOf(string member) =>
        Array.FindIndex(Kinds, kind => kind.Contains(ExtensionOf(member))) is >= 0 and var rank ? rank : Kinds.Length;

    private static bool HoldsTables(string member) =>
        ExtensionOf(member) is Geodatabase or ".gpkg" or ".xlsx" or ".topojson" or ".zip" or ".gz";

    private static bool IsCalled(string member, string? name) =>
        new[] { member, Path.GetFileName(member), Path.GetFileNameWithoutExtension(member) }.Contains(
            name,
            StringComparer.OrdinalIgnoreCase
        );
}
