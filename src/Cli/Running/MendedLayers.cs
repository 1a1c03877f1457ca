using System.Text.Json;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Converters;

namespace TopologyDsl.Cli;

/// <summary>
/// Writes what <c>fix</c> has made. Each changed layer's files are read again and copied record by record, so that they keep the
/// attributes that the rules never mention.
/// </summary>
internal sealed class MendedLayers(Request request, string folder, LoadedTopology topology, Terminal terminal)
{
    private const string ChangesName = "changes.geojson";

    /// <summary>Rings stay the way round that they came.</summary>
    private static readonly JsonSerializerOptions AsGiven = new()
    {
        Converters = { new GeoJsonConverterFactory(Geometries.Factory, false, null, RingOrientationOption.DoNotModify) },
    };

    /// <summary>Refuses a request whose output would replace an input, or one file another.</summary>
    public void CheckPaths()
    {
        if (File.Exists(folder))
            throw new UserException($"--out takes a folder, but {folder} is a file.");
        if (Array.Find(request.Layers, file => file.Path == "-" || !Files.CanReadTwice(file.Path)) is { } pipe)
            throw new UserException($"'fix' reads each layer twice, so '{pipe.Path}' must be a file, and not empty. Save it first.");

        string[] outputs = [.. request.Layers.Select(OutputOf), Path.Combine(folder, ChangesName)];
        var kept = request.Layers.Select(file => file.Path).Append(request.Rules).Append(request.Accept).Append(request.Report);
        if (Array.Find(outputs, output => kept.OfType<string>().Any(input => Files.AreSame(input, output))) is { } clash)
            throw new UserException($"'fix' would overwrite {clash}, which is an input or the report. Choose another folder for --out.");
        if (outputs.CountBy(output => output, StringComparer.OrdinalIgnoreCase).FirstOrDefault(each => each.Value > 1).Key is { } twice)
            throw new UserException($"'fix' would write two files to {twice}. Rename one of the inputs.");
    }

    public void Write(IReadOnlyList<Mend> mends)
    {
        Directory.CreateDirectory(folder);
        foreach (var ofLayer in mends.GroupBy(mend => mend.Layer))
        {
            var changed = ofLayer.Select(mend => mend.Id).ToHashSet();
            foreach (var file in request.Layers.Where(file => file.Layer == ofLayer.Key))
                FeatureFile.Write(OutputOf(file), output => Copy(file, changed, output));
        }

        FeatureFile.Write(
            Path.Combine(folder, ChangesName),
            output =>
            {
                foreach (var mend in mends)
                    output.Add(json => WriteChange(json, mend));
                return null;
            }
        );
    }

    private static void WriteChange(Utf8JsonWriter json, Mend mend)
    {
        json.WriteStartObject("properties");
        json.WriteString("rule", mend.Rule);
        json.WriteString("layer", mend.Layer);
        json.WriteString("feature", mend.Id);
        json.WriteString("change", mend.Change);
        json.WriteNumber("area", mend.Area);
        json.WriteEndObject();
        WriteGeometry(json, mend.Geometry, Geometries.GeoJson);
    }

    private static void WriteGeometry(Utf8JsonWriter json, Geometry? geometry, JsonSerializerOptions options)
    {
        json.WritePropertyName("geometry");
        if (geometry is Polygon { IsEmpty: true })
            json.WriteRawValue("""{"type":"Polygon","coordinates":[]}""");
        else
            JsonSerializer.Serialize(json, geometry is { IsEmpty: false } ? geometry : null, options);
    }

    private static void CopyMembers(Utf8JsonWriter json, JsonElement feature)
    {
        foreach (var member in feature.EnumerateObject())
        {
            if (member.Name.ToLowerInvariant() is not ("type" or "geometry" or "coordinates" or "geometries" or "bbox"))
                member.WriteTo(json);
        }
    }

    private static void CopyColumns(Utf8JsonWriter json, UpdateReader reader)
    {
        json.WritePropertyName("id");
        JsonSerializer.Serialize(json, reader.Update.Key);
        json.WriteStartObject("properties");
        for (int column = 0; column < reader.Source.Columns.Count; column++)
        {
            if (column == reader.GeometryColumn || reader.Source.Columns[column].Length == 0)
                continue;

            var cell = reader.Source[column];
            json.WritePropertyName(reader.Source.Columns[column]);
            JsonSerializer.Serialize(
                json,
                cell.IsNull || (cell.Typed is double number && !double.IsFinite(number)) ? null : cell.Typed ?? cell.ToString()
            );
        }
        json.WriteEndObject();
    }

    private string OutputOf(NamedFile file) =>
        Path.Combine(
            folder,
            Path.GetExtension(file.Path).ToLowerInvariant() is ".json" or ".geojson"
                ? Path.GetFileName(file.Path)
                : $"{Path.GetFileNameWithoutExtension(file.Path)}.geojson"
        );

    private string? Copy(NamedFile named, HashSet<string> changed, FeatureFile output)
    {
        var layer = topology.Layers[named.Layer!];
        var quiet = terminal with { Error = TextWriter.Null };
        using var file = new InputFile(named.Path, layer, isFeed: false, topology.Engine.Space, request.Reading, quiet);
        var reader = new UpdateReader(file, topology.Layers);
        while (reader.MoveNext())
        {
            terminal.Interruption.ThrowIfCancellationRequested();
            var update = reader.Update;
            var geometry = changed.Contains($"{update.Key}")
                ? layer.GeometryOf(update.Key)
                : reader.Source.ReadGeometry() ?? update.Geometry;
            output.Add(json =>
            {
                if (reader.Source is JsonSource source)
                    CopyMembers(json, source.Record);
                else
                    CopyColumns(json, reader);
                WriteGeometry(json, geometry, AsGiven);
            });
        }
        return reader.Source.CoordinateSystem;
    }
}
