using System.Text.Json;

namespace TopologyDsl;

/// <summary>An accepted finding, with the properties that people have added to it.</summary>
internal sealed record Acceptance(Finding Finding, JsonProperty[] Notes);

/// <summary>Acceptances as a GeoJSON FeatureCollection. Each is on a line of its own, so that version control shows what changed.</summary>
internal static class AcceptanceFile
{
    private const int MostCharacters = 512 << 20;

    private static readonly string[] OwnProperties = ["rule", "source", "target", "message"];

    private static readonly JsonDocumentOptions Lenient = new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    /// <exception cref="InvalidDataException">It is no such file.</exception>
    public static List<Acceptance> Read(TextReader text)
    {
        var root = Parse(text);
        if (
            root.ValueKind != JsonValueKind.Object
            || !root.TryGetProperty("features", out var features)
            || features.ValueKind != JsonValueKind.Array
        )
        {
            throw new InvalidDataException("It is not a GeoJSON FeatureCollection.");
        }

        List<Acceptance> all = [];
        foreach (var feature in features.EnumerateArray())
        {
            try
            {
                all.Add(ReadFeature(feature));
            }
            catch (InvalidDataException fault)
            {
                throw new InvalidDataException($"Feature {all.Count + 1}: {fault.Message}", fault);
            }
            catch (InvalidOperationException fault)
            {
                throw new InvalidDataException($"Feature {all.Count + 1}: it is not a GeoJSON feature with properties.", fault);
            }
        }
        return all;
    }

    public static void Write(string path, List<Acceptance> all) =>
        FeatureFile.Write(
            path,
            file =>
            {
                all.ForEach(acceptance => file.Add(json => WriteMembers(json, acceptance)));
                return null;
            }
        );

    private static JsonElement Parse(TextReader text)
    {
        var whole = new System.Text.StringBuilder();
        char[] block = new char[1 << 16];
        for (int length; (length = text.Read(block)) > 0;)
        {
            if (whole.Append(block, 0, length).Length > MostCharacters)
                throw new InvalidDataException($"It is larger than the limit of {MostCharacters >> 20} MB.");
        }

        try
        {
            return JsonElement.Parse(whole.ToString().TrimStart('\uFEFF'), Lenient);
        }
        catch (JsonException fault)
        {
            throw new InvalidDataException($"Line {fault.LineNumber + 1}: it is not good JSON, or is cut short.", fault);
        }
    }

    private static Acceptance ReadFeature(JsonElement feature)
    {
        feature.TryGetProperty("properties", out var properties);
        JsonProperty[] all = [.. properties.EnumerateObject()];
        var finding = new Finding(
            TextOf("rule") ?? throw new InvalidDataException("it has no property 'rule'."),
            TextOf("source") ?? throw new InvalidDataException("it has no property 'source'."),
            TextOf("target") is { Length: > 0 } target ? target : null,
            TextOf("message") ?? "",
            GeoJsonGeometry.Read(feature.TryGetProperty("geometry", out var geometry) ? geometry : default)
        );
        return new(finding, Array.FindAll(all, property => !OwnProperties.Contains(property.Name, StringComparer.OrdinalIgnoreCase)));

        // A GIS may change the case of a name, and turn an id into a number.
        string? TextOf(string name) =>
            all.Where(property => property.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                .Select(property => property.Value.ValueKind == JsonValueKind.Null ? null : property.Value.ToString())
                .FirstOrDefault();
    }

    private static void WriteMembers(Utf8JsonWriter json, Acceptance acceptance)
    {
        var finding = acceptance.Finding;
        json.WriteStartObject("properties");
        json.WriteString("rule", finding.Rule);
        json.WriteString("source", finding.Source);
        json.WriteString("target", finding.Target);
        json.WriteString("message", finding.Message);
        Array.ForEach(acceptance.Notes, note => note.WriteTo(json));
        json.WriteEndObject();
        json.WritePropertyName("geometry");
        GeoJsonGeometry.Write(json, finding.Geometry);
    }
}
