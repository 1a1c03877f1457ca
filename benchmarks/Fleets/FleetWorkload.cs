using NetTopologySuite.Geometries;

namespace TopologyDsl.Benchmarks;

internal enum FleetFeeding
{
    /// <summary>One <c>SetRange</c> and one <c>Evaluate</c> for the whole tick.</summary>
    Batch,

    /// <summary>One <c>Set</c> and one <c>Evaluate</c> for each fix, in shuffled order.</summary>
    Single,

    /// <summary>One <c>SetRange</c> and one <c>Evaluate</c> for twenty fixes of every truck, each truck's together.</summary>
    Bursts,
}

/// <summary>Fixes in columns. Each truck's lie together, in order of time.</summary>
internal sealed class FleetFixes(int trucks, int burst)
{
    public int Burst => burst;

    public long[] Keys { get; } = [.. Enumerable.Range(0, trucks * burst).Select(fix => (long)(fix / burst))];

    public double[] X { get; } = new double[trucks * burst];

    public double[] Y { get; } = new double[trucks * burst];

    public Truck[] Fields { get; } = new Truck[trucks * burst];

    public DateTimeOffset[] Times { get; } = new DateTimeOffset[trucks * burst];
}

/// <summary>Trucks round the airports that report a position and a speed every 5 s, with zones, sites and routes among them.</summary>
internal sealed class FleetWorkload : Workload
{
    /// <summary>The oracle follows one truck in this many.</summary>
    public const int SampleEvery = 200;

    private const double Spread = 0.1;

    private readonly Random _random = new(7);
    private readonly Coordinate[] _airports;
    private readonly double[] _cruisingSpeeds;
    private readonly double _scale;

    public FleetWorkload(DataFolder data, double scale, Func<TopologyEngine> createEngine, FleetFeeding feeding)
    {
        _scale = scale;
        _airports = data.Airports[..(int)(data.Airports.Length * scale)];
        CreateEngine = createEngine;
        Feeding = feeding;
        Zones = data.Counties;
        Swarm = Swarm.Around((int)(2e5 * scale), _airports, Spread, stepInMeters: 50);
        Keys = [.. Enumerable.Range(0, Swarm.X.Length).Select(key => (long)key)];
        _cruisingSpeeds = Array.ConvertAll(Keys, _ => 5 + 90 * _random.NextDouble());
        Fixes = new(Keys.Length, burst: 1);
        Report(step: 0);
    }

    public Func<TopologyEngine> CreateEngine { get; }

    public FleetFeeding Feeding { get; }

    public Geometry[] Zones { get; }

    public Swarm Swarm { get; }

    public long[] Keys { get; }

    /// <summary>The tick's. The first tick has one for each truck, however it is fed.</summary>
    public FleetFixes Fixes { get; private set; }

    public DateTimeOffset Now { get; private set; } = new(2025, 1, 1, 0, 0, 0, TimeSpan.Zero);

    /// <summary>The tick's fixes in the order in which they are fed singly. Empty until the first move.</summary>
    public (long Key, double X, double Y, Truck Fields)[] Shuffled { get; private set; } = [];

    public override int UpdatesPerTick => Fixes.Keys.Length;

    /// <summary>Past the longest delay, so that timers are firing steadily.</summary>
    public override int WarmTicks => Feeding == FleetFeeding.Bursts ? 3 : 10;

    public override int TimedTicks => Feeding == FleetFeeding.Batch ? 21 : 5;

    public static Zone FieldsOf(int zone) => new(Limit: 50 + 10 * (zone % 5));

    public IEnumerable<(double X, double Y, Site Fields)> Sites()
    {
        var random = new Random(8);
        for (int site = 0; site < 1e5 * _scale; site++)
        {
            var (x, y) = random.PlaceAround(_airports, Spread);
            yield return (x, y, new(Radius: 50 + 450 * random.NextDouble()));
        }
    }

    public IEnumerable<LineString> Routes()
    {
        var random = new Random(9);
        for (int route = 0; route < 1e4 * _scale; route++)
            yield return random.Walk(random.PlaceAround(_airports, Spread), vertices: 50, stepInMeters: 200);
    }

    public override void Advance()
    {
        if (Feeding == FleetFeeding.Bursts && Fixes.Burst == 1)
            Fixes = new(Keys.Length, burst: 20);
        for (int step = 0; step < Fixes.Burst; step++)
        {
            Swarm.StepAll();
            Now += TimeSpan.FromSeconds(5);
            Report(step);
        }
        if (Feeding == FleetFeeding.Single)
        {
            Shuffled = Shuffled.Length > 0 ? Shuffled : new (long, double, double, Truck)[Keys.Length];
            for (int truck = 0; truck < Keys.Length; truck++)
                Shuffled[truck] = (truck, Swarm.X[truck], Swarm.Y[truck], Fixes.Fields[truck]);
            _random.Shuffle(Shuffled);
        }
    }

    public override IContender CreateProduct() => new ProductFleet(this, CreateEngine());

    /// <summary>The yardstick: one lookup of each truck among the counties, whatever the rules are.</summary>
    public override IContender CreateBaseline(NtsTree tree) => new NtsFences(new(Zones, Swarm, Motion.Drift), tree);

    private void Report(int step)
    {
        for (int truck = 0; truck < Keys.Length; truck++)
        {
            int fix = truck * Fixes.Burst + step;
            Fixes.X[fix] = Swarm.X[truck];
            Fixes.Y[fix] = Swarm.Y[truck];
            Fixes.Fields[fix] = new(Speed: _cruisingSpeeds[truck] + 10 * _random.NextDouble() - 5);
            Fixes.Times[fix] = Now;
        }
    }
}
