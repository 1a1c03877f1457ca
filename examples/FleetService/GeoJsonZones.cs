using System.Text.Json;
using NetTopologySuite.Geometries;
using TopologyDsl.Hosting;

namespace FleetService;

/// <summary>Reads GeoJSON polygons. NetTopologySuite's own GeoJSON package uses reflection, which Native AOT warns of.</summary>
internal static class GeoJsonZones
{
    public static EditBatch ToBatch(ZoneCollection collection)
    {
        var zones = collection.Features.Select(ToEdit).ToList();
        if (zones.CountBy(zone => zone.Id).FirstOrDefault(each => each.Value > 1).Key is { } repeated)
            throw new RequestRefusedException($"Two features have the id '{repeated}'.");
        return new(zones);
    }

    private static FeatureEdit ToEdit(Zone? zone, int index)
    {
        try
        {
            string id = IdOf(zone) ?? throw new ArgumentException("It needs an id, as a member or a property.");
            Geometry shape = zone!.Geometry.Type switch
            {
                "Polygon" => ToPolygon(zone.Geometry.Coordinates),
                "MultiPolygon" => new MultiPolygon([.. zone.Geometry.Coordinates.EnumerateArray().Select(ToPolygon)]),
                var other => throw new ArgumentException($"It is a {other}, but a zone is a Polygon or MultiPolygon."),
            };
            return new("zones", id) { Geometry = shape };
        }
        catch (Exception fault) when (fault is ArgumentException or InvalidOperationException or FormatException)
        {
            throw new RequestRefusedException($"features[{index}] is wrong. {fault.Message}");
        }
    }

    private static string? IdOf(Zone? zone)
    {
        var id = zone?.Id ?? default;
        if (id.ValueKind is JsonValueKind.Undefined or JsonValueKind.Null && zone?.Properties.ValueKind == JsonValueKind.Object)
            zone.Properties.TryGetProperty("id", out id);
        return id.ValueKind is JsonValueKind.String or JsonValueKind.Number && id.ToString() is { Length: > 0 } text ? text : null;
    }

    private static Polygon ToPolygon(JsonElement rings) =>
        rings.EnumerateArray().Select(ToRing).ToArray() is [var shell, .. var holes] ? new(shell, holes) : Polygon.Empty;

    private static LinearRing ToRing(JsonElement ring) => new([.. ring.EnumerateArray().Select(ToCoordinate)]);

    private static Coordinate ToCoordinate(JsonElement position) =>
        position.GetArrayLength() >= 2
            ? new(position[0].GetDouble(), position[1].GetDouble())
            : throw new ArgumentException("A position needs a longitude and a latitude.");
}
