using System.Globalization;
using System.Text.Json;
using NetTopologySuite.Features;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Converters;
using nietras.SeparatedValues;

namespace StormWatch;

internal sealed record State(string Id, string Name, Geometry Outline);

internal sealed record Airport(string Id, string Name, double Longitude, double Latitude);

internal sealed record Fix(string Storm, DateTimeOffset Time, double Longitude, double Latitude, double Wind);

/// <summary>The three data files that are copied beside the program.</summary>
internal sealed record StormData(State[] States, Airport[] Airports, Fix[] Fixes)
{
    private static readonly JsonSerializerOptions GeoJson = new() { Converters = { new GeoJsonConverterFactory() } };

    public static StormData Load() =>
        new(
            [
                .. JsonSerializer
                    .Deserialize<FeatureCollection>(File.ReadAllText(PathOf("us-states.geojson")), GeoJson)!
                    .Select(state => new State((string)state.GetOptionalId("id"), (string)state.Attributes["name"], state.Geometry)),
            ],
            ReadCsv("us-airports.csv", row => new Airport(
                row["id"].ToString(),
                row["name"].ToString(),
                row["lon"].Parse<double>(),
                row["lat"].Parse<double>()
            )),
            ReadCsv("storms.csv", row => new Fix(
                row["id"].ToString(),
                DateTimeOffset.Parse(row["time"].Span, CultureInfo.InvariantCulture),
                row["lon"].Parse<double>(),
                row["lat"].Parse<double>(),
                row["wind"].Parse<double>()
            ))
        );

    private static string PathOf(string file) => Path.Combine(AppContext.BaseDirectory, "data", file);

    private static T[] ReadCsv<T>(string file, SepReader.RowFunc<T> read)
    {
        using var reader = Sep.New(',').Reader(options => options with { Unescape = true }).FromFile(PathOf(file));
        return [.. reader.Enumerate(read)];
    }
}
