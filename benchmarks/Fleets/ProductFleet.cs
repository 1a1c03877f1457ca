namespace TopologyDsl.Benchmarks;

/// <summary>Feeds a fleet workload to any engine that has its layers, through the public API.</summary>
internal sealed class ProductFleet : IContender
{
    private readonly FleetWorkload _workload;
    private readonly TopologyEngine _engine;
    private readonly PointLayer<long, Truck> _trucks;
    private readonly (int Number, PairRule<long, long> Rule)[] _pairRules;
    private readonly (int Number, FeatureRule<long> Rule)[] _featureRules;

    /// <summary>The tick's transitions of the sampled trucks, and all those of zones.</summary>
    private readonly List<Event> _sample = new(capacity: 1 << 14);

    public ProductFleet(FleetWorkload workload, TopologyEngine engine)
    {
        _workload = workload;
        _engine = engine;
        _trucks = engine.GetLayers().OfType<PointLayer<long, Truck>>().Single();
        var rules = engine.GetRules().Select(rule => (Number: FleetRule.NumberOf(rule.Name), rule.Id)).ToList();
        var byKind = rules.ToLookup(rule => FleetRule.All[rule.Number].IsCounted);
        _pairRules = [.. byKind[false].Select(rule => (rule.Number, engine.GetPairRule<long, long>(rule.Id)))];
        _featureRules = [.. byKind[true].Select(rule => (rule.Number, engine.GetFeatureRule<long>(rule.Id)))];
        foreach (var layer in engine.GetLayers())
            Load(layer);
    }

    /// <summary>The same layers and rules as a compiled topology has, all added at run time.</summary>
    public static TopologyEngine AtRunTime(TopologyEngine compiled)
    {
        var engine = new TopologyEngine(compiled.Space);
        var layers = compiled
            .GetLayers()
            .ToDictionary(
                layer => layer.Name,
                Layer (layer) =>
                    layer.Name switch
                    {
                        "Zones" => new PolygonLayer<long, Zone>(engine, layer.Name),
                        "Sites" => new PointLayer<long, Site>(engine, layer.Name),
                        "Routes" => new LineLayer<long>(engine, layer.Name),
                        _ => new PointLayer<long, Truck>(engine, layer.Name, layer.Options),
                    }
            );
        foreach (var rule in compiled.GetRules().Select(rule => FleetRule.All[FleetRule.NumberOf(rule.Name)]))
            engine.AddRule(rule.Between(layers[rule.Layer], layers["Trucks"]));
        return engine;
    }

    public long Tick()
    {
        _sample.Clear();
        var now = _workload.Now;
        if (_workload.Shuffled.Length == 0)
        {
            var fixes = _workload.Fixes;
            _trucks.SetRange(fixes.Keys, fixes.X, fixes.Y, fixes.Fields, times: fixes.Times);
            _engine.Evaluate(now);
            return ReadTransitions();
        }

        long sum = 0;
        foreach (ref readonly var fix in _workload.Shuffled.AsSpan())
        {
            _trucks.Set(fix.Key, fix.X, fix.Y, fix.Fields, now);
            if (_engine.Evaluate(now) is not { Enters: 0, Exits: 0 })
                sum += ReadTransitions();
        }

        return sum;
    }

    /// <summary>Fed singly, a zone's count can cross its threshold and cross back within a tick. Only the net change is compared.</summary>
    public IEnumerable<Event> Events() =>
        _sample
            .GroupBy(each => each with { IsEnter = false })
            .SelectMany(changes => FleetRule.All[changes.Key.Rule].IsCounted ? changes.Take(changes.Count() % 2) : changes);

    public void Dispose() => _engine.Dispose();

    private void Load(Layer layer)
    {
        if (layer is PolygonLayer<long, Zone> zones)
        {
            foreach (var (key, zone) in _workload.Zones.Index())
                zones.Set(key, zone, FleetWorkload.FieldsOf(key));
        }
        else if (layer is PolygonLayer<long, ListedZone> listed)
        {
            // No truck has one of these ids, so every test reads the whole list.
            foreach (var (key, zone) in _workload.Zones.Index())
                listed.Set(key, zone, new(FleetWorkload.FieldsOf(key).Limit, [-1, -2, -3, -4, -5, -6, -7, -8]));
        }
        else if (layer is PointLayer<long, Site> sites)
        {
            foreach (var (key, site) in _workload.Sites().Index())
                sites.Set(key, site.X, site.Y, site.Fields);
        }
        else if (layer is LineLayer<long> routes)
        {
            foreach (var (key, route) in _workload.Routes().Index())
                routes.Set(key, route);
        }
    }

    private long ReadTransitions()
    {
        long sum = 0;
        foreach (var (number, rule) in _pairRules)
        {
            foreach (ref readonly var each in rule.Transitions)
            {
                sum += each.Source + each.Target + (int)each.Kind;
                if (each.Target % FleetWorkload.SampleEvery == 0)
                    _sample.Add(new(number, each.Kind == TransitionKind.Enter, (int)each.Source, (int)each.Target));
            }
        }

        foreach (var (number, rule) in _featureRules)
        {
            foreach (ref readonly var each in rule.Transitions)
            {
                sum += each.Source + (int)each.Kind;
                if (each.Source % FleetWorkload.SampleEvery == 0 || FleetRule.All[number].TargetCount is not null)
                    _sample.Add(new(number, each.Kind == TransitionKind.Enter, (int)each.Source, Target: 0));
            }
        }

        return sum;
    }
}
