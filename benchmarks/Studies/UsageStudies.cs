namespace TopologyDsl.Benchmarks;

/// <summary>The same work asked for in different ways.</summary>
internal sealed class UsageStudies(Catalogue catalogue)
{
    public void Parallel()
    {
        foreach (string name in new[] { "jump", "city" })
        {
            Compare(
                name,
                ("one thread", workload => new ProductFences(workload)),
                ("two threads", workload => new ProductFences(workload, threads: 2))
            );
        }
    }

    public void ByKey()
    {
        foreach (string name in new[] { "drift", "jump" })
        {
            Compare(
                name,
                ("a batch of handles", workload => new ProductFences(workload)),
                ("one by one by key", workload => new ProductFences(workload, Feeding.OneByOneByKey))
            );
        }
    }

    public void Rules()
    {
        foreach (string name in new[] { "drift", "jump" })
        {
            foreach (int rules in new[] { 1, 10 })
            {
                Compare(
                    name,
                    ($"{rules} compiled", workload => new SpeedLimits(workload, rules, true)),
                    ($"{rules} at run time", workload => new SpeedLimits(workload, rules, false))
                );
            }
        }
    }

    private void Compare(string name, params (string Label, Func<PointsInZones, IContender> Enter)[] ways)
    {
        var runs = Array.ConvertAll(ways, way => Measurement.Take(catalogue[name], workload => way.Enter((PointsInZones)workload)));
        runs[1].DemandEventsOf(runs[0], name);
        foreach (var (way, run) in ways.Zip(runs))
            Console.WriteLine($"{name,-6} {way.Label,-20} {run}");
    }

    private sealed class SpeedLimits : IContender
    {
        private readonly Limits _world = new();
        private readonly PointsInZones _workload;
        private readonly FeatureHandle[] _handles;
        private readonly PairRule<long, long>[] _rules;

        public SpeedLimits(PointsInZones workload, int rules, bool isCompiled)
        {
            var random = new Random(4);
            (_workload, _handles) = (workload, new FeatureHandle[workload.X.Length]);
            for (int zone = 0; zone < workload.Zones.Length; zone++)
                _world.Zones.Set(zone, workload.Zones[zone], new(Limit: 50));
            for (int point = 0; point < _handles.Length; point++)
                _handles[point] = _world.Points.Set(point, workload.X[point], workload.Y[point], new(Speed: random.Next(100)));
            foreach (var rule in _world.GetRules().Skip(isCompiled ? rules : 0))
                _world.RemoveRule(rule.Id);
            for (int excess = 0; !isCompiled && excess < 5 * rules; excess += 5)
                _world.AddRule(new(_world.Zones, Relation.Contains, _world.Points) { Where = Over(excess) });
            _rules = [.. _world.GetRules().Select(rule => _world.GetPairRule<long, long>(rule.Id))];
        }

        public long Tick()
        {
            _world.Points.Move(_handles, _workload.X, _workload.Y);
            _world.Evaluate();
            long sum = 0;
            foreach (var rule in _rules)
                sum += Transitions.Read(rule);
            return sum;
        }

        public IEnumerable<Event> Events() => _rules.SelectMany(Transitions.ToEvents);

        public void Dispose() => _world.Dispose();

        private static RuleFilter Over(double excess) =>
            RuleFilter.OnPair((Limits.ZonesFields zone, Limits.PointsFields point) => point.Speed > zone.Limit + excess);
    }
}
