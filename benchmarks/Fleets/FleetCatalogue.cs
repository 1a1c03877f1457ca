namespace TopologyDsl.Benchmarks;

/// <summary>The fleet workloads. Each is timed against one yardstick, and has its events compared with an oracle's.</summary>
internal sealed class FleetCatalogue(DataFolder data)
{
    private const string Question = "who-is-in";

    private static readonly (string Name, Func<TopologyEngine> Create, FleetFeeding Feeding)[] Entries =
    [
        ("fixes", () => new FixesTopology(), FleetFeeding.Batch),
        ("filter", () => new FilterTopology(), FleetFeeding.Batch),
        ("dwell", () => new DwellTopology(), FleetFeeding.Batch),
        ("expire", () => new ExpireTopology(), FleetFeeding.Batch),
        ("counts", () => new CountsTopology(), FleetFeeding.Batch),
        ("margin", () => new MarginTopology(), FleetFeeding.Batch),
        ("swept", () => new SweptTopology(), FleetFeeding.Batch),
        ("circles", () => new CirclesTopology(), FleetFeeding.Batch),
        ("corridor", () => new CorridorTopology(), FleetFeeding.Batch),
        ("buffer", () => new BufferTopology(), FleetFeeding.Batch),
        ("fleet", () => new FleetTopology(), FleetFeeding.Batch),
        ("fleet-tracked", () => new TrackedFleetTopology(), FleetFeeding.Batch),
        ("fleet-bursts", () => new TrackedFleetTopology(), FleetFeeding.Bursts),
        ("plain-single", () => new FixesTopology(), FleetFeeding.Single),
        ("fleet-single", () => new FleetTopology(), FleetFeeding.Single),
    ];

    public static string[] Names => [.. Entries.Select(entry => entry.Name), Question];

    public Func<double, Workload> this[string name] =>
        scale => name == Question ? new WhoIsIn(Create("fixes", scale)) : Create(name, scale);

    public Comparison Compare(string name)
    {
        var product = Measurement.Take(this[name], workload => workload.CreateProduct());
        var yardstick = Measurement.Take(this["fixes"], workload => workload.CreateBaseline(NtsTree.HPRtree));
        product.DemandEventsOf(Measurement.Take(this[name], CreateOracle), name);
        return new(name, product, yardstick, Geos: null);
    }

    private static IContender CreateOracle(Workload workload)
    {
        if (workload is not FleetWorkload fleet)
            return ((WhoIsIn)workload).CreateOracle();

        using var engine = fleet.CreateEngine();
        return new FleetOracle(fleet, engine.GetRules().Select(rule => rule.Name));
    }

    private FleetWorkload Create(string name, double scale)
    {
        var entry = Array.Find(Entries, entry => entry.Name == name);
        return new(data, scale, entry.Create, entry.Feeding);
    }
}
