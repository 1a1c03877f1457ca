using System.Text.Json;

namespace TopologyDsl.Cli;

/// <summary>Writes tables in the format that a file's extension names.</summary>
internal static class OutputFile
{
    private static readonly string[] Extensions = [".gpkg", ".shp", ".fgb", ".geojson", ".json", ".csv"];

    public static string ExtensionOf(string path) => Path.GetExtension(path).ToLowerInvariant();

    /// <summary>Refuses, before any work is done, a file that could not be written or must not be.</summary>
    public static void Check(string path, IEnumerable<string> kept)
    {
        if (!Extensions.Contains(ExtensionOf(path)))
            throw new UserException($"--output takes its format from the extension, which must be one of {string.Join(", ", Extensions)}.");
        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
            throw new UserException($"--output cannot write '{path}': name a file in a folder that exists.");
        if (ExtensionOf(path) == ".fgb")
            GdalDataset.Require("Writing FlatGeobuf needs");

        string[] written = ExtensionOf(path) == ".shp" ? ShapefileWriter.PathsFor(path) : [path];
        if (Array.Find(written, output => kept.Any(input => Files.AreSame(input, output))) is { } clash)
            throw new UserException($"--output would overwrite {clash}, which this run reads or writes. Choose another name.");
    }

    /// <param name="path">The file.</param>
    /// <param name="tables">Only a GeoPackage takes more than one.</param>
    /// <param name="terminal">Told of whatever the format cannot hold.</param>
    public static void Write(string path, FeatureTable[] tables, Terminal terminal) => StagedFiles.Write(path, staged =>
        {
            switch (ExtensionOf(path))
            {
                case ".gpkg":
                    GeoPackageWriter.Write(staged, tables);
                    break;
                case ".shp":
                    ShapefileWriter.Write(staged, tables[0], message => terminal.WarnOnce($"{path}: {message}"));
                    break;
                case ".fgb":
                    WriteFlatGeobuf(staged, tables[0]);
                    break;
                case ".csv":
                    WriteCsv(staged, tables[0]);
                    break;
                default:
                    WriteGeoJson(staged, tables[0]);
                    break;
            }
        });

    /// <summary>
    /// An index would reorder the rows, and leave out those with no geometry. But without one, GDAL 3.6 writes no header for no rows.
    /// </summary>
    private static void WriteFlatGeobuf(string path, FeatureTable table)
    {
        string between = $"{path}.gpkg";
        GeoPackageWriter.Write(between, [table]);
        using (var dataset = new GdalDataset(between, "GPKG"))
        {
            string[] system = table.System is null ? ["-a_srs", "NONE"] : [];
            dataset.Translate(path, ["-f", GdalSource.FlatGeobuf, "-lco", $"SPATIAL_INDEX={(table.Count == 0 ? "YES" : "NO")}", .. system]);
        }
        File.Delete(between);
    }

    /// <summary>GDAL and QGIS take a column called WKT for the geometry, and a .prj beside the file for its system.</summary>
    private static void WriteCsv(string path, FeatureTable table)
    {
        using var text = new StreamWriter(path) { NewLine = "\n" };
        text.WriteLine(string.Join(',', table.DistinctNames((name, _) => name, "WKT").Append("WKT").Select(CsvWriter.Escaped)));
        foreach (var (values, geometry) in table.Rows())
        {
            var cells = values.Select(value =>
                value switch
                {
                    null => "",
                    string words => CsvWriter.Escaped(words),
                    _ => TableColumn.TextOf(value),
                }
            );
            text.WriteLine(string.Join(',', cells.Append(CsvWriter.Quoted(Geometries.ToWkt(geometry)))));
        }
        if (table.System is { IsWgs84: false } system && system.AsWkt(forEsri: true) is { } wkt)
            File.WriteAllText(Path.ChangeExtension(path, ".prj"), wkt);
    }

    private static void WriteGeoJson(string path, FeatureTable table) => FeatureFile.Write(path, output =>
        {
            foreach (var (values, geometry) in table.Rows())
            {
                output.Add(json =>
                {
                    json.WriteStartObject("properties");
                    foreach (var (column, value) in table.Columns.Zip(values))
                    {
                        json.WritePropertyName(column.Name);
                        JsonSerializer.Serialize(json, value is DateTimeOffset ? TableColumn.TextOf(value) : value);
                    }
                    json.WriteEndObject();
                    JsonWriter.WriteGeometry(json, geometry, Geometries.GeoJson);
                });
            }
            return table.System?.GeoJsonName;
        });
}
