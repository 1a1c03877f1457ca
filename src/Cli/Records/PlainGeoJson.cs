using System.Runtime.InteropServices;
using System.Text.Json;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Implementation;

namespace TopologyDsl.Cli;

/// <summary>
/// A short cut for the bulk of real GeoJSON: flat lines and polygons with closed rings. Their numbers go straight into packed arrays, in a
/// third of the memory. Anything else is left to the library, which also words the errors.
/// </summary>
internal sealed class PlainGeoJson
{
    private readonly List<double> _ordinates = [];

    public Geometry? TryRead(JsonElement json)
    {
        if (
            json.ValueKind != JsonValueKind.Object
            || json.GetPropertyCount() != 2
            || !json.TryGetProperty("type"u8, out var type)
            || type.ValueKind != JsonValueKind.String
            || !json.TryGetProperty("coordinates"u8, out var coordinates)
        )
        {
            return null;
        }

        if (type.ValueEquals("Polygon"u8))
            return TryReadPolygon(coordinates);
        if (type.ValueEquals("LineString"u8))
            return TryReadChain(coordinates) is { Count: > 1 } line ? Geometries.Factory.CreateLineString(line) : null;
        if (type.ValueEquals("MultiPolygon"u8))
            return TryReadEach(coordinates, TryReadPolygon) is { } polygons ? Geometries.Factory.CreateMultiPolygon(polygons) : null;
        return null;
    }

    private static T[]? TryReadEach<T>(JsonElement array, Func<JsonElement, T?> read)
        where T : class
    {
        if (array.ValueKind != JsonValueKind.Array || array.GetArrayLength() == 0)
            return null;

        var items = new T[array.GetArrayLength()];
        int count = 0;
        foreach (var element in array.EnumerateArray())
        {
            if (read(element) is not { } item)
                return null;
            items[count++] = item;
        }
        return items;
    }

    private Polygon? TryReadPolygon(JsonElement json) =>
        TryReadEach(json, TryReadRing) is { } rings ? new(rings[0], rings[1..], Geometries.Factory) : null;

    private LinearRing? TryReadRing(JsonElement json) =>
        TryReadChain(json) is { Count: > 3 } ring && _ordinates[0] == _ordinates[^2] && _ordinates[1] == _ordinates[^1]
            ? new(ring, Geometries.Factory)
            : null;

    private PackedDoubleCoordinateSequence? TryReadChain(JsonElement json)
    {
        if (json.ValueKind != JsonValueKind.Array)
            return null;

        _ordinates.Clear();
        foreach (var position in json.EnumerateArray())
        {
            if (position.ValueKind != JsonValueKind.Array || position.GetArrayLength() != 2)
                return null;

            foreach (var number in position.EnumerateArray())
            {
                if (number.ValueKind != JsonValueKind.Number || !number.TryGetDouble(out double value) || !double.IsFinite(value))
                    return null;
                _ordinates.Add(value);
            }
        }
        return new(CollectionsMarshal.AsSpan(_ordinates).ToArray(), dimension: 2, measures: 0);
    }
}
