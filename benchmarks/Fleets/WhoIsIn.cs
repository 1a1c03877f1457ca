using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Benchmarks;

/// <summary>Again and again, one truck jumps to where another stands, and the zone in which it lands is asked for its trucks.</summary>
internal sealed class WhoIsIn : Workload
{
    private readonly Random _random = new(10);
    private readonly FleetWorkload _fleet;

    /// <summary>Each truck's zone, or -1, and each zone's trucks, as NetTopologySuite has them.</summary>
    private readonly int[] _zoneOf;
    private readonly HashSet<long>[] _trucksIn;
    private (int Truck, double X, double Y, int Zone)[] _jumps = [];

    public WhoIsIn(FleetWorkload fleet)
    {
        _fleet = fleet;
        var tree = NtsTree.STRtree.Over(fleet.Zones.Select(zone => zone.EnvelopeInternal));
        var locators = Array.ConvertAll(fleet.Zones, zone => new IndexedPointInAreaLocator(zone));
        _zoneOf =
        [
            .. fleet
                .Swarm.X.Zip(fleet.Swarm.Y, (x, y) => new Coordinate(x, y))
                .Select(at => tree.Query(new(at)).FirstOrDefault(zone => locators[zone].Locate(at) == Location.Interior, -1)),
        ];
        var byZone = fleet.Keys.ToLookup(truck => _zoneOf[truck]);
        _trucksIn = [.. fleet.Zones.Select((_, zone) => byZone[zone].ToHashSet())];
    }

    public override int UpdatesPerTick => 200;

    public override int TimedTicks => 51;

    /// <summary>For each of the tick's questions, the zone and the sum of the ids that the answer must have.</summary>
    private List<Event> Answers { get; } = [];

    public override void Advance()
    {
        Answers.Clear();
        _jumps = new (int, double, double, int)[UpdatesPerTick];
        foreach (ref var jump in _jumps.AsSpan())
        {
            int truck = _random.Next(_zoneOf.Length);
            int other = Enumerable.InfiniteSequence(0, 1).Select(_ => _random.Next(_zoneOf.Length)).First(each => _zoneOf[each] >= 0);
            jump = (truck, _fleet.Swarm.X[other], _fleet.Swarm.Y[other], _zoneOf[other]);
            if (_zoneOf[truck] >= 0)
                _trucksIn[_zoneOf[truck]].Remove(truck);
            (_fleet.Swarm.X[truck], _fleet.Swarm.Y[truck]) = (jump.X, jump.Y);
            _zoneOf[truck] = jump.Zone;
            _trucksIn[jump.Zone].Add(truck);
            Answers.Add(new(Rule: 0, IsEnter: true, jump.Zone, (int)_trucksIn[jump.Zone].Sum()));
        }
    }

    public override IContender CreateProduct() => new Product(this);

    public override IContender CreateBaseline(NtsTree tree) => _fleet.CreateBaseline(tree);

    public IContender CreateOracle() => new Oracle(this);

    private sealed class Oracle(WhoIsIn workload) : IContender
    {
        public long Tick() => workload.Answers.Count;

        public IEnumerable<Event> Events() => workload.Answers;

        public void Dispose() { }
    }

    private sealed class Product : IContender
    {
        private readonly FixesTopology _world = new();
        private readonly List<Event> _answers = [];
        private readonly WhoIsIn _workload;

        public Product(WhoIsIn workload)
        {
            _workload = workload;
            new ProductFleet(workload._fleet, _world).Tick();
        }

        public long Tick()
        {
            _answers.Clear();
            foreach (var (truck, x, y, zone) in _workload._jumps)
            {
                _world.Trucks.Move(truck, x, y);
                _world.Evaluate();
                var trucks = _world.Inside.GetTargets(zone);
                long sum = 0;
                for (int i = 0; i < trucks.Count; i++)
                    sum += trucks[i];
                _answers.Add(new(Rule: 0, IsEnter: true, zone, (int)sum));
            }

            return _answers.Count;
        }

        public IEnumerable<Event> Events() => _answers;

        public void Dispose() => _world.Dispose();
    }
}
