using System.Text.Json;
using NetTopologySuite.Geometries;
using TopologyDsl.Shapes;

namespace TopologyDsl;

/// <summary>The flat geometry of a fault as GeoJSON. The runtime does this itself, since it depends on NetTopologySuite alone.</summary>
internal static class GeoJsonGeometry
{
    private static GeometryFactory Factory => ShapeParts.Factory;

    /// <exception cref="InvalidDataException">It is no geometry.</exception>
    public static Geometry Read(JsonElement json)
    {
        try
        {
            return json.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined ? GeometryCollection.Empty : ReadObject(json);
        }
        catch (Exception fault)
            when (fault
                    is InvalidOperationException
                        or KeyNotFoundException
                        or ArgumentException
                        or FormatException
                        or IndexOutOfRangeException
            )
        {
            throw new InvalidDataException("its geometry is not good GeoJSON.", fault);
        }
    }

    public static void Write(Utf8JsonWriter json, Geometry geometry)
    {
        if (geometry.IsEmpty)
        {
            json.WriteNullValue();
            return;
        }

        json.WriteStartObject();
        json.WriteString("type", geometry is LinearRing ? "LineString" : geometry.GeometryType);
        if (geometry.OgcGeometryType == OgcGeometryType.GeometryCollection)
        {
            json.WritePropertyName("geometries");
            WriteArray(json, MembersOf(geometry), Write);
        }
        else
        {
            json.WritePropertyName("coordinates");
            WriteCoordinates(json, geometry);
        }
        json.WriteEndObject();
    }

    private static Geometry ReadObject(JsonElement json)
    {
        string? type = json.GetProperty("type").GetString();
        var content = json.GetProperty(type == "GeometryCollection" ? "geometries" : "coordinates");
        return type switch
        {
            "Point" => Factory.CreatePoint(ReadPosition(content)),
            "LineString" => ReadLine(content),
            "Polygon" => ReadPolygon(content),
            "MultiPoint" => Factory.CreateMultiPointFromCoords(ReadPositions(content)),
            "MultiLineString" => Factory.CreateMultiLineString([.. content.EnumerateArray().Select(ReadLine)]),
            "MultiPolygon" => Factory.CreateMultiPolygon([.. content.EnumerateArray().Select(ReadPolygon)]),
            "GeometryCollection" => Factory.CreateGeometryCollection([.. content.EnumerateArray().Select(ReadObject)]),
            _ => throw new FormatException($"There is no type '{type}'."),
        };
    }

    private static Coordinate ReadPosition(JsonElement json) =>
        new Coordinate(json[0].GetDouble(), json[1].GetDouble()) is { IsValid: true } position
            ? position
            : throw new FormatException("A coordinate is not finite.");

    private static Coordinate[] ReadPositions(JsonElement json) => [.. json.EnumerateArray().Select(ReadPosition)];

    private static LineString ReadLine(JsonElement json) => Factory.CreateLineString(ReadPositions(json));

    private static Polygon ReadPolygon(JsonElement json)
    {
        LinearRing[] rings = [.. json.EnumerateArray().Select(ring => Factory.CreateLinearRing(ReadPositions(ring)))];
        return rings.Length == 0 ? Polygon.Empty : Factory.CreatePolygon(rings[0], rings[1..]);
    }

    private static IEnumerable<Geometry> MembersOf(Geometry collection) =>
        ((GeometryCollection)collection).Geometries.Where(member => !member.IsEmpty);

    private static void WriteCoordinates(Utf8JsonWriter json, Geometry geometry)
    {
        if (geometry is Point point)
            WritePosition(json, point.Coordinate);
        else if (geometry is LineString line)
            WriteArray(json, line.Coordinates, WritePosition);
        else
            WriteArray(json, geometry is Polygon polygon ? TurnedRings(polygon) : MembersOf(geometry), WriteCoordinates);
    }

    /// <summary>GeoJSON has the area on the left of each ring.</summary>
    private static IEnumerable<Geometry> TurnedRings(Polygon polygon) =>
        ShapeParts.RingsOf(polygon).Select((ring, place) => ((LinearRing)ring).IsCCW == (place == 0) ? ring : ((Geometry)ring).Reverse());

    private static void WritePosition(Utf8JsonWriter json, Coordinate position) =>
        WriteArray(json, [position.X, position.Y], (writer, value) => writer.WriteNumberValue(value));

    private static void WriteArray<T>(Utf8JsonWriter json, IEnumerable<T> items, Action<Utf8JsonWriter, T> write)
    {
        json.WriteStartArray();
        foreach (var item in items)
            write(json, item);
        json.WriteEndArray();
    }
}
