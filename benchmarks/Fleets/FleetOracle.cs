using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Index;

namespace TopologyDsl.Benchmarks;

/// <summary>
/// Works out the events of the sampled trucks, and of the crowded zones, from the rules' definitions. It shares no code with the product.
/// </summary>
internal sealed class FleetOracle(FleetWorkload workload, IEnumerable<string> ruleNames) : IContender
{
    private readonly int[] _rules = [.. ruleNames.Select(FleetRule.NumberOf)];
    private readonly Dictionary<string, (Geometry[] Shapes, ISpatialIndex<int> Tree)> _layers = [];
    private readonly IndexedPointInAreaLocator[] _locators = Array.ConvertAll(workload.Zones, zone => new IndexedPointInAreaLocator(zone));
    private readonly double[] _radii = [.. workload.Sites().Select(site => site.Fields.Radius)];
    private readonly Dictionary<int, Coordinate> _lastPlaces = [];

    /// <summary>Each match whose condition has ever held: whether it does now, since when, and whether users have been told.</summary>
    private readonly Dictionary<Event, (bool Holds, DateTimeOffset Since, bool IsVisible)> _states = [];
    private readonly List<Event> _events = [];

    /// <summary>Which fix of each truck's burst is being judged.</summary>
    private int _step;

    private DateTimeOffset Now => workload.Fixes.Times[_step];

    public long Tick()
    {
        _events.Clear();
        for (_step = 0; _step < workload.Fixes.Burst; _step++)
            Step();
        return _events.Count;
    }

    public IEnumerable<Event> Events() => _events;

    public void Dispose() { }

    /// <summary>A count of trucks sees only where each burst ends.</summary>
    private void Step()
    {
        int[] rules = Array.FindAll(_rules, rule => FleetRule.All[rule].TargetCount is null || _step == workload.Fixes.Burst - 1);
        HashSet<Event> holding = [.. rules.SelectMany(Holding)];
        foreach (var match in holding.Union(_states.Keys.Where(match => rules.Contains(match.Rule))).ToList())
            Advance(match, holding.Contains(match));
        foreach (int truck in Sample())
            _lastPlaces[truck] = PlaceOf(truck);
    }

    private int FixOf(int truck) => truck * workload.Fixes.Burst + _step;

    private IEnumerable<int> Sample() => Enumerable.Range(0, workload.Keys.Length).Where(truck => truck % FleetWorkload.SampleEvery == 0);

    private Coordinate PlaceOf(int truck) => new(workload.Fixes.X[FixOf(truck)], workload.Fixes.Y[FixOf(truck)]);

    private void Advance(Event match, bool holds)
    {
        var rule = FleetRule.All[match.Rule];
        var state = _states.GetValueOrDefault(match);

        // A timer that is due fires before the new fix is looked at, and a delay of zero fires straight after.
        Fire();
        if (holds != state.Holds)
            state = (holds, Now, state.IsVisible);
        Fire();
        _states[match] = state;

        void Fire()
        {
            var delay = (state.Holds ? rule.For : rule.Linger) ?? TimeSpan.Zero;
            if (state.Holds == state.IsVisible || Now < state.Since + delay)
                return;
            state.IsVisible = state.Holds;
            _events.Add(match with { IsEnter = state.Holds });
        }
    }

    private IEnumerable<Event> Holding(int number)
    {
        var rule = FleetRule.All[number];
        if (rule.TargetCount is not null)
        {
            var counts = Enumerable.Range(0, workload.Keys.Length).SelectMany(ZonesOf).CountBy(zone => zone);
            return counts.Where(zone => zone.Value >= FleetRule.Crowd).Select(zone => new Event(number, false, zone.Key, 0));
        }

        return rule.SourceCount is not null
            ? Sample().Where(truck => !ZonesOf(truck).Any()).Select(truck => new Event(number, false, truck, 0))
            : Sample()
                .SelectMany(truck => Near(rule.Layer, truck, 0.06).Select(each => new Event(number, false, each, truck)))
                .Where(Holds);
    }

    private bool Holds(Event pair)
    {
        var rule = FleetRule.All[pair.Rule];
        var (shape, place) = (_layers[rule.Layer].Shapes[pair.Source], PlaceOf(pair.Target));
        bool isInside = rule.Layer == "Zones" && _locators[pair.Source].Locate(place) == Location.Interior;
        bool held = _states.GetValueOrDefault(pair).Holds;
        if (rule.Swept && !isInside && !held && _lastPlaces.TryGetValue(pair.Target, out var last))
        {
            if (shape.Relate(new LineString([last, place]))[Location.Interior, Location.Interior] != Dimension.False)
                _events.AddRange([pair with { IsEnter = true }, pair]);
        }

        double? reach = rule.Layer == "Sites" ? _radii[pair.Source] : rule.Meters ?? (held ? rule.Margin : null);
        return (isInside || (reach is not null && ChordDistance.Between(place, shape) <= reach))
            && rule.Where?.Invoke(FleetWorkload.FieldsOf(pair.Source), workload.Fixes.Fields[FixOf(pair.Target)]) != false;
    }

    private IEnumerable<int> ZonesOf(int truck) =>
        Near("Zones", truck, 0).Where(zone => _locators[zone].Locate(PlaceOf(truck)) == Location.Interior);

    private IList<int> Near(string layer, int truck, double degrees)
    {
        if (!_layers.TryGetValue(layer, out var features))
        {
            Geometry[] shapes = layer switch
            {
                "Zones" => workload.Zones,
                "Sites" => [.. workload.Sites().Select(site => new Point(site.X, site.Y))],
                _ => [.. workload.Routes()],
            };
            _layers[layer] = features = (shapes, NtsTree.STRtree.Over(shapes.Select(shape => shape.EnvelopeInternal)));
        }

        var box = new Envelope(PlaceOf(truck));
        box.ExpandBy(degrees);
        return features.Tree.Query(box);
    }
}
