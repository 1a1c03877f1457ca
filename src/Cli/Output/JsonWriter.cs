using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>One JSON object a line, or with <paramref name="asFeatures"/>, a GeoJSON FeatureCollection.</summary>
internal sealed class JsonWriter(Stream output, bool asFeatures) : IResultWriter
{
    private readonly Utf8JsonWriter _json = new(output, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
    private bool _isFirst = true;

    /// <summary>In a planar space, it names the coordinate system, and takes the geometry back to that system's unit.</summary>
    public CoordinateFrame? Plane { get; init; }

    private byte[] Opening
    {
        get
        {
            string system = Plane?.OfOutput?.GeoJsonName is { } name
                ? $"\"crs\":{{\"type\":\"name\",\"properties\":{{\"name\":{JsonSerializer.Serialize(name)}}}}},"
                : "";
            return Encoding.UTF8.GetBytes($"{{\"type\":\"FeatureCollection\",{system}\"features\":[\n");
        }
    }

    public static void WriteGeometry(Utf8JsonWriter json, Geometry? geometry, JsonSerializerOptions options)
    {
        json.WritePropertyName("geometry");
        JsonSerializer.Serialize(json, geometry is { IsEmpty: false } ? geometry : null, options);
    }

    public void Write(Result result)
    {
        if (asFeatures)
            output.Write(_isFirst ? Opening : ",\n"u8);
        _isFirst = false;
        _json.WriteStartObject();
        if (asFeatures)
        {
            _json.WriteString("type", "Feature");
            _json.WriteStartObject("properties");
        }

        foreach (string name in ResultColumns.All)
        {
            // A GIS gives each column one type, and ids of two layers may differ in theirs.
            if (ResultColumns.ValueOf(result, name) is var value && value is long number && !asFeatures)
                _json.WriteNumber(name, number);
            else if (value is not null)
                _json.WriteString(name, value.ToString());
        }

        if (result.Details is { } details)
            WriteDetails(details);
        if (asFeatures)
            _json.WriteEndObject();
        if (asFeatures || result.Violation is not null)
            WriteGeometry(_json, Plane is null ? result.Place : Plane.ToOutput(result.Place), Geometries.GeoJson);
        _json.WriteEndObject();
        _json.Flush();
        _json.Reset();
        output.Write(asFeatures ? [] : "\n"u8);
    }

    public void Flush() { }

    public void Dispose()
    {
        output.Write(asFeatures && _isFirst ? Opening : []);
        output.Write(asFeatures ? "\n]}\n"u8 : []);
        _json.Dispose();
    }

    private void WriteDetails(ResultDetails details)
    {
        JsonNode?[] values = [details.SourceFields, details.TargetFields, details.Position, details.Duration];
        foreach (var (name, value) in ResultColumns.OfDetails.Zip(values))
        {
            if (value is null)
                continue;
            _json.WritePropertyName(name);
            value.WriteTo(_json);
        }
    }
}
