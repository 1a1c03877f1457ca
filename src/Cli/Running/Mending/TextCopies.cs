using System.Text.Encodings.Web;
using System.Text.Json;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Converters;

namespace TopologyDsl.Cli;

/// <summary>Copies GeoJSON and CSV record by record, with only the mended shapes changed.</summary>
internal static class TextCopies
{
    /// <summary>Rings stay the way round that they came.</summary>
    private static readonly JsonSerializerOptions AsGiven = new()
    {
        Converters = { new GeoJsonConverterFactory(Geometries.Factory, false, null, RingOrientationOption.DoNotModify) },
    };

    public static void WriteGeoJson(string path, MendedFile file) => FeatureFile.Write(path, output =>
        {
            foreach (var (reader, mended) in file.Records())
                output.Add(json => WriteMembers(json, reader, mended));
            return file.System is { IsWgs84: false } system ? system.GeoJsonName : file.StatedSystem;
        });

    public static void WriteJsonLines(string path, MendedFile file)
    {
        using var stream = File.Create(path);
        using var json = new Utf8JsonWriter(stream, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        foreach (var (reader, mended) in file.Records())
        {
            json.WriteStartObject();
            json.WriteString("type", "Feature");
            WriteMembers(json, reader, mended);
            json.WriteEndObject();
            json.Flush();
            json.Reset();
            stream.Write("\n"u8);
        }
    }

    /// <summary>The cells are the user's own, from a CSV file, and so are not guarded against being formulas.</summary>
    public static void WriteCsv(string path, MendedFile file)
    {
        using var text = new StreamWriter(path) { NewLine = "\n" };
        var (separator, names) = file.Look(input => (((CsvSource)input.Source).Separator, input.Source.Columns));
        WriteRow(names);
        foreach (var (reader, mended) in file.Records())
        {
            var source = (CsvSource)reader.Source;
            string prefix = reader.AsWritten is { SRID: > 0 } old ? $"SRID={old.SRID};" : "";
            WriteRow(
                names.Select(
                    (_, i) => mended is not null && i == reader.GeometryColumn ? prefix + Geometries.ToWkt(mended) : source.AsWritten(i)
                )
            );
        }

        void WriteRow(IEnumerable<string> cells) =>
            text.WriteLine(
                string.Join(
                    separator,
                    cells.Select(cell =>
                        cell.AsSpan().ContainsAny([separator, '"', '\r', '\n']) ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell
                    )
                )
            );
    }

    private static void WriteMembers(Utf8JsonWriter json, UpdateReader reader, Geometry? mended)
    {
        foreach (var member in ((JsonSource)reader.Source).Record.EnumerateObject())
        {
            if (member.Name.ToLowerInvariant() is not ("type" or "geometry" or "coordinates" or "geometries" or "bbox"))
                member.WriteTo(json);
        }

        var geometry = mended ?? reader.AsWritten;
        if (geometry is Polygon { IsEmpty: true })
        {
            json.WritePropertyName("geometry");
            json.WriteRawValue("""{"type":"Polygon","coordinates":[]}""");
        }
        else
        {
            JsonWriter.WriteGeometry(json, geometry, AsGiven);
        }
    }
}
