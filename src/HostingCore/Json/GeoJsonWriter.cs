using System.Text.Encodings.Web;
using System.Text.Json;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Hosting;

/// <summary>Writes features and geometry as GeoJSON.</summary>
internal static class GeoJsonWriter
{
    public static JsonWriterOptions Options { get; } =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, SkipValidation = true };

    public static void WriteFeature(this Utf8JsonWriter json, FeatureUpdate feature, LayerSchema layer)
    {
        json.WriteStartObject();
        json.WriteString("type", "Feature");
        json.WriteValue("id", feature.Key);
        if (feature.Time is not null)
            json.WriteValue("time", feature.Time);
        if (layer.Shape == ShapeKind.Volume)
        {
            json.WriteValue("floor", feature.Floor);
            json.WriteValue("ceiling", feature.Ceiling);
        }
        json.WriteFields("properties", layer.Fields, feature.Fields);
        json.WriteGeometry(feature.Geometry);
        json.WriteEndObject();
    }

    /// <summary>As the member <c>geometry</c>, with rings wound as RFC 7946 asks.</summary>
    public static void WriteGeometry(this Utf8JsonWriter json, Geometry? geometry)
    {
        json.WritePropertyName("geometry");
        if (geometry is { IsEmpty: false })
            WriteObject(json, geometry);
        else
            json.WriteNullValue();
    }

    private static void WriteObject(Utf8JsonWriter json, Geometry geometry)
    {
        json.WriteStartObject();
        json.WriteString("type", geometry is LinearRing ? "LineString" : geometry.GeometryType);
        if (geometry is GeometryCollection { OgcGeometryType: OgcGeometryType.GeometryCollection } mixed)
        {
            json.WriteStartArray("geometries");
            Array.ForEach(mixed.Geometries, member => WriteObject(json, member));
            json.WriteEndArray();
        }
        else
        {
            json.WritePropertyName("coordinates");
            WriteCoordinates(json, geometry);
        }
        json.WriteEndObject();
    }

    private static void WriteCoordinates(Utf8JsonWriter json, Geometry geometry)
    {
        switch (geometry)
        {
            case Point { IsEmpty: false } point:
                WritePosition(json, point.CoordinateSequence, 0);
                break;
            case LineString line:
                WriteChain(json, line.CoordinateSequence, isReversed: false);
                break;
            case Polygon { IsEmpty: false } polygon:
                json.WriteStartArray();
                WriteChain(json, polygon.Shell.CoordinateSequence, isReversed: !polygon.Shell.IsCCW);
                Array.ForEach(polygon.Holes, hole => WriteChain(json, hole.CoordinateSequence, isReversed: hole.IsCCW));
                json.WriteEndArray();
                break;
            default:
                json.WriteStartArray();
                Array.ForEach((geometry as GeometryCollection)?.Geometries ?? [], member => WriteCoordinates(json, member));
                json.WriteEndArray();
                break;
        }
    }

    private static void WriteChain(Utf8JsonWriter json, CoordinateSequence chain, bool isReversed)
    {
        json.WriteStartArray();
        for (int i = 0; i < chain.Count; i++)
            WritePosition(json, chain, isReversed ? chain.Count - 1 - i : i);
        json.WriteEndArray();
    }

    private static void WritePosition(Utf8JsonWriter json, CoordinateSequence chain, int index)
    {
        json.WriteStartArray();
        json.WriteNumberValue(chain.GetX(index));
        json.WriteNumberValue(chain.GetY(index));
        if (chain.GetZ(index) is var z && double.IsFinite(z))
            json.WriteNumberValue(z);
        json.WriteEndArray();
    }
}
