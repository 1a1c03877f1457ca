using System.Globalization;
using System.Text.Json;
using NetTopologySuite.Geometries;
using nietras.SeparatedValues;

namespace StormWatch;

internal sealed record State(string Id, string Name, Geometry Outline);

internal sealed record Airport(string Id, string Name, double Longitude, double Latitude);

internal sealed record Fix(string Storm, DateTimeOffset Time, double Longitude, double Latitude, double Wind);

/// <summary>The three data files that are copied beside the program.</summary>
internal sealed record StormData(State[] States, Airport[] Airports, Fix[] Fixes)
{
    public static StormData Load() =>
        new(
            [
                .. JsonElement
                    .Parse(File.ReadAllBytes(PathOf("us-states.geojson")))
                    .GetProperty("features")
                    .EnumerateArray()
                    .Select(ReadState),
            ],
            ReadCsv(
                "us-airports.csv",
                row => new Airport(row["id"].ToString(), row["name"].ToString(), row["lon"].Parse<double>(), row["lat"].Parse<double>())
            ),
            ReadCsv(
                "storms.csv",
                row => new Fix(
                    row["id"].ToString(),
                    DateTimeOffset.Parse(row["time"].Span, CultureInfo.InvariantCulture),
                    row["lon"].Parse<double>(),
                    row["lat"].Parse<double>(),
                    row["wind"].Parse<double>()
                )
            )
        );

    private static string PathOf(string file) => Path.Combine(AppContext.BaseDirectory, "data", file);

    /// <summary>NetTopologySuite's own GeoJSON package uses reflection, which Native AOT warns of.</summary>
    private static State ReadState(JsonElement feature)
    {
        var geometry = feature.GetProperty("geometry");
        var coordinates = geometry.GetProperty("coordinates");
        Geometry outline = geometry.GetProperty("type").ValueEquals("Polygon")
            ? ReadPolygon(coordinates)
            : new MultiPolygon([.. coordinates.EnumerateArray().Select(ReadPolygon)]);
        return new(feature.GetProperty("id").ToString(), feature.GetProperty("properties").GetProperty("name").ToString(), outline);
    }

    private static Polygon ReadPolygon(JsonElement rings) => new(ReadRing(rings[0]), [.. rings.EnumerateArray().Skip(1).Select(ReadRing)]);

    private static LinearRing ReadRing(JsonElement ring) =>
        new([.. ring.EnumerateArray().Select(position => new Coordinate(position[0].GetDouble(), position[1].GetDouble()))]);

    private static T[] ReadCsv<T>(string file, SepReader.RowFunc<T> read)
    {
        using var reader = Sep.New(',').Reader(options => options with { Unescape = true }).FromFile(PathOf(file));
        return [.. reader.Enumerate(read)];
    }
}
