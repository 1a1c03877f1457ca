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

    private static ReadOnlySpan<byte> Opening => "{\"type\":\"FeatureCollection\",\"features\":[\n"u8;

    public void Write(Result result)
    {
        output.Write(
            !asFeatures ? []
            : _isFirst ? Opening
            : ",\n"u8
        );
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
            WriteGeometry(result.Place);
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

    private void WriteGeometry(Geometry? geometry)
    {
        _json.WritePropertyName("geometry");
        if (geometry is { IsEmpty: false })
            JsonSerializer.Serialize(_json, geometry, Geometries.GeoJson);
        else
            _json.WriteNullValue();
    }
}
