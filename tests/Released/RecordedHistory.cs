using System.Globalization;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Released;

/// <summary>
/// A seeded history over every-form.topo. What version 0.1.0 made of it is stored in tests/Data/0.1.0, so it must never change.
/// </summary>
internal sealed class RecordedHistory(Space space, int seed)
{
    private const int Trucks = 24;

    private static readonly string[] OtherLayers = ["zones", "zones", "lots", "sites", "stops", "roads", "things", "sky", "flights"];

    private readonly Random _random = new(seed);
    private readonly Dictionary<(string Layer, int Key), (double X, double Y)> _places = [];
    private int _now;

    public static string PathOf(string name) => Repository.PathOf($"tests/Data/0.1.0/{name}");

    public static string RulesIn(Space space) =>
        File.ReadAllText(PathOf("every-form.topo")).Replace("planar in m", space == Space.Geographic ? "geographic" : "planar in m");

    /// <summary>Each round evaluates, now and then only some of the rules, and then edits. So the last edits are left pending.</summary>
    /// <returns>The transitions, in the order of their events.</returns>
    public List<string> Play(Driven world, int rounds)
    {
        List<string> lines = [];
        for (int round = 0; round < rounds; round++)
        {
            _now += _random.Next(4);
            int pick = _random.Next(12);
            var some = world.Engine.GetRules().Where((_, place) => (place + _now) % 3 == 0).Select(rule => rule.Id);
            var options = new EvaluationOptions
            {
                Time = DateTimeOffset.FromUnixTimeSeconds(_now),
                Full = pick == 0,
                Rules = pick == 1 || round == rounds - 1 ? [.. some] : null,
            };
            lines.AddRange(world.Evaluate(options).Select(seen => $"{seen.Time!.Value.ToUnixTimeSeconds()} {seen}"));

            int moves = _random.Next(3) == 0 ? 1 : _random.Next(2 * Trucks);
            for (int move = 0; move < moves; move++)
                MoveOrRemove(world, _random.Next(5) == 0 ? "drones" : "trucks");
            while (_random.Next(5) < (round < 10 ? 4 : 2))
                EditOrRemove(world, OtherLayers[_random.Next(OtherLayers.Length)]);
        }

        return lines;
    }

    private void MoveOrRemove(Driven world, string layer)
    {
        int key = _random.Next(layer == "trucks" ? Trucks : 4);
        if (_random.Next(40) == 0)
        {
            world.Remove(layer, key);
            return;
        }

        var (x, y) = _places.TryGetValue((layer, key), out var last) && _random.Next(8) > 0 ? Near(last, 20) : OnGrid();
        _places[(layer, key)] = (x, y);
        DateTimeOffset? time = _random.Next(5) == 0 ? null : DateTimeOffset.FromUnixTimeSeconds(_now + _random.Next(-2, 2) + 2);
        var fields = new Dictionary<string, object?> { ["speed"] = _random.Next(100) };
        world.Set(layer, key, new Point(At((x, y))), fields, time: time);
    }

    private void EditOrRemove(Driven world, string layer)
    {
        int number = _random.Next(6);
        object key = layer is "stops" or "sky" ? new Guid(number, 0, 0, new byte[8]) : number.ToString(CultureInfo.InvariantCulture);
        if (_random.Next(6) == 0)
        {
            world.Remove(layer, key);
            return;
        }

        var fields = new Dictionary<string, object?>();
        if (layer == "zones")
        {
            fields["limit"] = _random.Next(100);
            fields["name"] = number % 2 == 0 ? null : "Zürich";
            fields["open"] = _random.Next(4) > 0;
        }
        else if (layer == "sites")
        {
            fields["radius"] = _random.Next(8) == 0 ? null : _random.Next(150) + 0.37;
        }

        world.Set(layer, key, ShapeFor(layer), fields, floor: 10, ceiling: 70);
    }

    private Geometry ShapeFor(string layer)
    {
        var (x, y) = OnGrid();
        double side = 100 * _random.Next(1, 4);
        Coordinate[] corners = [At((x, y)), At((x + side, y)), At((x + side, y + side)), At((x, y + side))];
        Coordinate[] walk = [At((x, y)), At(OnGrid()), At(OnGrid())];
        return layer switch
        {
            "sites" => new Point(corners[0]),
            "stops" => Wkt.Factory.CreateMultiPointFromCoords(walk),
            "roads" or "flights" => new LineString(walk),
            "things" => new GeometryCollection([new Point(walk[1]), new LineString(corners[..2])]),
            "zones" when _random.Next(6) == 0 => Wkt.Factory.CreatePolygon([corners[0], corners[2], corners[1], corners[3], corners[0]]),
            _ => Wkt.Factory.CreatePolygon([.. corners, corners[0]]),
        };
    }

    private (double X, double Y) OnGrid() => (100 * _random.Next(-3, 4), 100 * _random.Next(-3, 4));

    private (double X, double Y) Near((double X, double Y) place, double step) =>
        (place.X + step * (2 * _random.NextDouble() - 1), place.Y + step * (2 * _random.NextDouble() - 1));

    private CoordinateZ At((double X, double Y) place) =>
        space == Space.Geographic
            ? new(place.X / 65536, 52 + place.Y / 131072, _random.Next(100))
            : new(place.X, place.Y, _random.Next(100));
}
