using System.Text.Json;
using NetTopologySuite.Geometries;
using nietras.SeparatedValues;

namespace TopologyDsl.Benchmarks;

/// <summary>
/// The real data that workloads are built on, read once. It uses no reflection, so that the benchmarks also run under Native AOT.
/// </summary>
internal sealed class DataFolder(string path)
{
    public Geometry[] Counties => field ??= ReadPolygons("us-counties.geojson");

    public Geometry[] Countries => field ??= ReadPolygons("countries.geojson");

    public bool HasCountries => File.Exists(PathOf("countries.geojson"));

    /// <summary>Those well clear of the antimeridian, which the baselines know nothing of.</summary>
    public Coordinate[] Airports => field ??= ReadAirports();

    public string PathOf(string file) => Path.Combine(path, file);

    private static Polygon ToPolygon(JsonElement rings)
    {
        LinearRing[] read =
        [
            .. rings
                .EnumerateArray()
                .Select(ring => new LinearRing([
                    .. ring.EnumerateArray().Select(at => new Coordinate(at[0].GetDouble(), at[1].GetDouble())),
                ])),
        ];
        return new(read[0], read[1..]);
    }

    private Geometry[] ReadPolygons(string file) =>
        [
            .. JsonElement
                .Parse(File.ReadAllBytes(PathOf(file)))
                .GetProperty("features")
                .EnumerateArray()
                .Select(feature => feature.GetProperty("geometry"))
                .Select(
                    Geometry (shape) =>
                        shape.GetProperty("type").ValueEquals("Polygon")
                            ? ToPolygon(shape.GetProperty("coordinates"))
                            : new MultiPolygon([.. shape.GetProperty("coordinates").EnumerateArray().Select(ToPolygon)])
                ),
        ];

    private Coordinate[] ReadAirports()
    {
        using var reader = Sep.New(',').Reader().FromFile(PathOf("us-airports.csv"));
        return
        [
            .. reader
                .Enumerate(row => new Coordinate(row["lon"].Parse<double>(), row["lat"].Parse<double>()))
                .Where(place => place.X is > -175 and < -50),
        ];
    }
}
