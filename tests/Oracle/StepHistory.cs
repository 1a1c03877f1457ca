using CsCheck;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Oracle;

/// <summary>
/// Cars that mostly creep, so that safe regions are in use, among features that are now and then edited. The engines are the two compiled
/// forms, one that is restarted again and again, and the same rules added at run time. The last layer holds the cars.
/// </summary>
internal sealed class StepHistory(Scenario scenario, Random random)
{
    private const int Cars = 14;
    private const int Partners = 4;

    private static readonly double?[] Reaches = [null, -1, 0.3, 0.7, 1.3];

    private readonly TimedOracle _oracle = new(scenario);
    private readonly LayerSpec _cars = scenario.Layers[^1];
    private readonly PCG _shapes = new((uint)random.Next(), (ulong)random.Next());
    private readonly Driven[] _engines =
    [
        scenario.StartFromTopo(),
        scenario.StartFromAttributes(),
        scenario.StartFromTopo(),
        scenario.StartAtRunTime(),
    ];
    private readonly Dictionary<(LayerSpec Layer, long Key), (Body Body, Data Data, int Heard)> _features = [];
    private readonly Dictionary<(LayerSpec, long), (Body?, Data)> _updates = [];
    private int _now = 1;

    public int MovesToBorders { get; private set; }

    private DateTimeOffset Time => DateTimeOffset.FromUnixTimeSeconds(_now);

    public List<Seen> Play(int evaluations)
    {
        List<Seen> all = [];
        foreach (var layer in scenario.Layers)
        {
            for (int key = 0; key < (layer == _cars ? Cars : Partners); key++)
                Set(layer, key, NewBody(layer));
        }

        for (int i = 0; i < evaluations; i++)
        {
            all.AddRange(Evaluate());
            _now += random.Next(4);
            if (random.Next(3) == 0)
                MoveTogether();
            for (int changes = random.Next(4); changes > 0; changes--)
                ChangeOne();
            if (random.Next(8) == 0)
                _engines[2] = scenario.StartFromTopo().LoadedFrom(_engines[2 + random.Next(2)]);
        }
        return all;
    }

    private static IEnumerable<string> ByPair(List<Seen> events) =>
        events.OrderBy(each => (each.Rule, each.Source, each.Target)).Select(each => $"{each.Time!.Value.ToUnixTimeSeconds()} {each}");

    private Body NewBody(LayerSpec layer) => GridShapes.Of(layer.Shape).Generate(_shapes, null, out _);

    private bool IsPresent(LayerSpec layer, long key) =>
        _features.TryGetValue((layer, key), out var feature) && !(feature.Heard + layer.Expire <= _now);

    private List<Seen> Evaluate()
    {
        var expected = _oracle.Evaluate(_now, _updates);
        var actual = Array.ConvertAll(_engines, engine => engine.Evaluate(new() { Time = Time }));
        _updates.Clear();
        Assert.Equal(ByPair(expected), ByPair(actual[0]));
        Assert.All(actual, events => Assert.Equal(actual[0], events));

        var rule = scenario.Rules[random.Next(scenario.Rules.Length)];
        Assert.All(_engines, engine => Assert.Equal(_engines[0].Matches(rule.Name), engine.Matches(rule.Name)));
        if (rule.Count is null)
            Assert.All(_engines, engine => CheckBothSides(engine.Engine, rule));
        return expected;
    }

    private static void CheckBothSides(TopologyEngine engine, RuleSpec spec)
    {
        var rule = engine.GetPairRule<long, long>(engine.GetRules().Single(each => each.Name == spec.Name).Id);
        var pairs = rule.GetMatches();
        Assert.Equal(pairs.Count, rule.MatchCount);
        for (long key = 0; key < Cars; key++)
        {
            Assert.Equal(pairs.Where(pair => pair.Source == key).Select(pair => pair.Target), rule.GetTargets(key));
            Assert.Equal(pairs.Where(pair => pair.Target == key).Select(pair => pair.Source), rule.GetSources(key));
        }
    }

    private void ChangeOne()
    {
        var layer = random.Next(4) > 0 ? _cars : scenario.Layers[random.Next(scenario.Layers.Length)];
        int key = random.Next(layer == _cars ? Cars : Partners);
        int act = IsPresent(layer, key) ? random.Next(10) : 0;
        if (act == 1)
        {
            _features.Remove((layer, key));
            _updates[(layer, key)] = (null, default);
            Array.ForEach(_engines, engine => engine.Remove(layer.Name, key));
        }
        else if (act is 2 or 3 or 4)
        {
            Set(layer, key, body: null);
        }
        else if (act == 0 || layer != _cars)
        {
            Set(layer, key, NewBody(layer));
        }
        else
        {
            var place = NextPlace(key);
            Array.ForEach(_engines, engine => engine.Set(layer.Name, key, place, time: Time));
        }
    }

    /// <summary>With no body, only the fields change.</summary>
    private void Set(LayerSpec layer, long key, Body? body)
    {
        var data = new Data(random.Next(3), Reaches[random.Next(Reaches.Length)]);
        Note(layer, key, body ?? _features[(layer, key)].Body, data);
        var fields = new Dictionary<string, object?> { ["v"] = data.V, ["r"] = data.R };
        Array.ForEach(_engines, engine => engine.Set(layer.Name, key, body?.Geometry, fields, time: Time));
    }

    private void Note(LayerSpec layer, long key, Body body, Data data)
    {
        _features[(layer, key)] = (body, data, _now);
        _updates[(layer, key)] = (body, data);
    }

    private void MoveTogether()
    {
        long[] keys = [.. Enumerable.Range(0, random.Next(Cars + 1)).Select(key => (long)key).Where(key => IsPresent(_cars, key))];
        var places = Array.ConvertAll(keys, NextPlace);
        Array.ForEach(
            _engines,
            engine => engine.Move(_cars.Name, keys, [.. places.Select(at => at.X)], [.. places.Select(at => at.Y)], Time)
        );
    }

    private Point NextPlace(long key)
    {
        var (body, data, _) = _features[(_cars, key)];
        var from = body.Geometry.Coordinate ?? new(3, 3);
        double stride = random.Next(6) == 0 ? 2 : 0.1;
        var to = new Coordinate(from.X + stride * (random.NextDouble() - 0.5), from.Y + stride * (random.NextDouble() - 0.5));
        if (random.Next(3) == 0 && RegionBorders.Find(_engines[0][_cars.Name], key, from, random) is { } border)
        {
            to = border;
            MovesToBorders++;
        }

        var place = Wkt.Factory.CreatePoint(to);
        Note(_cars, key, new(place), data);
        return place;
    }
}
