using System.Globalization;
using System.Text.Json;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>The geometry of Esri JSON, as ArcGIS services give it.</summary>
/// <param name="hasOnlyMeasures">A third number is then a measure, and no height.</param>
internal sealed class EsriGeometry(bool hasOnlyMeasures)
{
    private static readonly string[] Members = ["x", "points", "paths", "rings", "curvePaths", "curveRings"];

    public static bool IsOne(JsonElement json) =>
        !json.Member("coordinates").IsPresent() && Array.Exists(Members, name => json.Member(name).ValueKind != JsonValueKind.Undefined);

    public static Geometry Read(JsonElement json, bool setHasOnlyMeasures)
    {
        var reader = new EsriGeometry(
            setHasOnlyMeasures
                || (json.Member("hasM").ValueKind == JsonValueKind.True && json.Member("hasZ").ValueKind != JsonValueKind.True)
        );
        var geometry = Geometries.Guarded("Esri JSON", () => reader.ReadShape(json));
        return int.TryParse(JsonSystems.In("spatialReference", json.Member("spatialReference")), out int system)
            ? Geometries.InSystem(geometry, system)
            : geometry;
    }

    private static double NumberOf(JsonElement json) =>
        double.TryParse(json.Text(), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : throw new FormatException($"The coordinate {json.GetRawText()} is not a number.");

    private Geometry ReadShape(JsonElement json)
    {
        var factory = Geometries.Factory;
        if (json.TryGetProperty("x", out var x))
        {
            double z = json.Member("z") is { ValueKind: JsonValueKind.Number } height ? height.GetDouble() : double.NaN;
            return !x.IsPresent() || x.Text() == "NaN" ? Point.Empty : new Point(NumberOf(x), NumberOf(json.GetProperty("y")), z);
        }
        if (json.TryGetProperty("points", out var points))
            return factory.CreateMultiPointFromCoords([.. points.EnumerateArray().Select(CoordinateOf)]);
        if (json.TryGetProperty("curveRings", out var rings) || json.TryGetProperty("rings", out rings))
            return LooseRings.Assemble(rings.EnumerateArray().Select(ring => factory.CoordinateSequenceFactory.Create(Chain(ring))));

        var paths = json.TryGetProperty("curvePaths", out var curved) ? curved : json.GetProperty("paths");
        return factory.CreateMultiLineString([.. paths.EnumerateArray().Select(path => factory.CreateLineString(Chain(path)))]);
    }

    private Coordinate[] Chain(JsonElement steps)
    {
        List<Coordinate> chain = [];
        foreach (var step in steps.EnumerateArray())
        {
            if (step.ValueKind == JsonValueKind.Array)
                chain.Add(CoordinateOf(step));
            else if (step.TryGetProperty("c", out var arc))
                chain.AddRange(Arcs.Through([chain[^1], CoordinateOf(arc[1]), CoordinateOf(arc[0])]).Coordinates.Skip(1));
            else
                throw new FormatException("It has an elliptic or Bézier curve. Ask the service for returnTrueCurves=false.");
        }
        return [.. chain];
    }

    private Coordinate CoordinateOf(JsonElement numbers) =>
        new CoordinateZ(
            NumberOf(numbers[0]),
            NumberOf(numbers[1]),
            numbers.GetArrayLength() > 2 && !hasOnlyMeasures && numbers[2].IsPresent() ? NumberOf(numbers[2]) : double.NaN
        );
}
