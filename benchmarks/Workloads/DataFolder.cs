using System.Text.Json;
using NetTopologySuite.Features;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Converters;

namespace TopologyDsl.Benchmarks;

/// <summary>The real data that workloads are built on, read once.</summary>
internal sealed class DataFolder(string path)
{
    private static readonly JsonSerializerOptions GeoJson = new() { Converters = { new GeoJsonConverterFactory() } };

    public Geometry[] Counties => field ??= ReadPolygons("us-counties.geojson");

    private Geometry[] ReadPolygons(string file) =>
        [.. JsonSerializer.Deserialize<FeatureCollection>(File.ReadAllText(Path.Combine(path, file)), GeoJson)!.Select(feature => feature.Geometry)];
}
