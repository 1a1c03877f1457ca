using System.Text.Json;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>One object of a TopoJSON topology, whose shapes are lists of shared arcs.</summary>
internal sealed class TopoJson
{
    /// <summary>A few bytes can name a long arc again and again.</summary>
    private const int MostVertices = 20_000_000;

    private readonly Coordinate[][] _arcs;
    private readonly Coordinate? _scale;
    private readonly Coordinate _origin = new(0, 0);
    private long _vertices;

    /// <param name="memberOf">Gives the members of the topology.</param>
    /// <param name="file">Chooses the object.</param>
    public TopoJson(Func<string, JsonElement> memberOf, SourceFile file)
    {
        if (memberOf("transform") is { ValueKind: JsonValueKind.Object } transform)
        {
            _scale = Pair(transform.GetProperty("scale"));
            _origin = Pair(transform.GetProperty("translate"));
        }
        _arcs = memberOf("arcs").IsPresent() ? [.. memberOf("arcs").EnumerateArray().Select(ReadArc)] : [];

        JsonProperty[] objects = [.. memberOf("objects").EnumerateObject()];
        var chosen = objects[file.ChooseTable(Array.ConvertAll(objects, each => each.Name))].Value;
        Features = chosen.Member("geometries") is { ValueKind: JsonValueKind.Array } members
            ? new(members.EnumerateArray())
            : new([chosen]);
    }

    public Queue<JsonElement> Features { get; }

    public Geometry? GeometryOf(JsonElement feature)
    {
        _vertices = 0;
        return feature.Member("type").IsPresent() ? Geometries.Guarded("TopoJSON", () => Read(feature)) : null;
    }

    private static Coordinate Pair(JsonElement numbers) => new(numbers[0].GetDouble(), numbers[1].GetDouble());

    private Geometry Read(JsonElement shape)
    {
        var factory = Geometries.Factory;
        var arcs = shape.Member("arcs");
        return shape.Member("type").Text() switch
        {
            null => Point.Empty,
            "Point" => factory.CreatePoint(Position(shape.GetProperty("coordinates"))),
            "MultiPoint" => factory.CreateMultiPointFromCoords([.. shape.GetProperty("coordinates").EnumerateArray().Select(Position)]),
            "LineString" => factory.CreateLineString(Chain(arcs)),
            "MultiLineString" => factory.CreateMultiLineString([
                .. arcs.EnumerateArray().Select(line => factory.CreateLineString(Chain(line))),
            ]),
            "Polygon" => ReadPolygon(arcs),
            "MultiPolygon" => factory.CreateMultiPolygon([.. arcs.EnumerateArray().Select(ReadPolygon)]),
            "GeometryCollection" => factory.CreateGeometryCollection([.. shape.GetProperty("geometries").EnumerateArray().Select(Read)]),
            var other => throw new FormatException($"There is no type '{other}'."),
        };
    }

    private Polygon ReadPolygon(JsonElement rings) =>
        Arcs.Enclosed(rings.EnumerateArray().Select(ring => Geometries.Factory.CreateLineString(Chain(ring))));

    /// <summary>A negative number means an arc backwards. Each arc starts where the one before it ends.</summary>
    private Coordinate[] Chain(JsonElement numbers)
    {
        List<Coordinate> chain = [];
        foreach (int number in numbers.EnumerateArray().Select(each => each.GetInt32()))
        {
            var arc = _arcs.ElementAtOrDefault(number < 0 ? ~number : number) ?? throw new FormatException($"There is no arc {number}.");
            if ((_vertices += arc.Length) > MostVertices)
                throw new FormatException($"It has more than {MostVertices:N0} vertices.");
            chain.AddRange((number < 0 ? Enumerable.Reverse(arc) : arc).Skip(chain.Count > 0 ? 1 : 0));
        }
        return [.. chain];
    }

    /// <summary>In a quantized topology, each position of an arc is a step from the one before.</summary>
    private Coordinate[] ReadArc(JsonElement positions)
    {
        var sum = new Coordinate(0, 0);
        return [.. positions.EnumerateArray().Select(numbers => Position(numbers, _scale is null ? new(0, 0) : sum))];
    }

    private CoordinateZ Position(JsonElement numbers) => Position(numbers, new(0, 0));

    private CoordinateZ Position(JsonElement numbers, Coordinate sum)
    {
        sum.X += numbers[0].GetDouble();
        sum.Y += numbers[1].GetDouble();
        double height = numbers.GetArrayLength() > 2 && numbers[2].ValueKind == JsonValueKind.Number ? numbers[2].GetDouble() : double.NaN;
        return new CoordinateZ(sum.X * (_scale?.X ?? 1) + _origin.X, sum.Y * (_scale?.Y ?? 1) + _origin.Y, height);
    }
}
