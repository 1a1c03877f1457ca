namespace TopologyDsl.Benchmarks;

/// <summary>The eight fleet rules run in other ways, and what they hold for each truck.</summary>
internal sealed class FleetStudies(FleetCatalogue fleets)
{
    private static long Held => GC.GetTotalMemory(forceFullCollection: true);

    public void AtRunTime() => Compare("at run time", fleet => ProductFleet.AtRunTime(fleet.CreateEngine()));

    public void Parallel() => Compare("two threads", _ => new FleetTopology { MaxThreads = 2 });

    /// <summary>The indexes are built for a small fleet first, so that what the rest add is the cost of the trucks alone.</summary>
    public void Memory()
    {
        const int First = 10_000;
        var workload = (FleetWorkload)fleets["fleet"](1);
        var world = new FleetTopology();
        using var contender = new ProductFleet(workload, world);
        long loaded = Held;
        world.Trucks.SetRange(workload.Keys.AsSpan(0, First), workload.Swarm.X.AsSpan(0, First), workload.Swarm.Y.AsSpan(0, First));
        world.Evaluate(workload.Now);
        long indexed = Held;
        for (int tick = 0; tick < 30; tick++)
        {
            contender.Tick();
            workload.Advance();
        }

        double perTruck = (double)(Held - indexed) / (workload.Keys.Length - First);
        double indexes = indexed - loaded - perTruck * First;
        Console.WriteLine($"fleet: {perTruck:F0} bytes a truck; the indexes of zones, sites and routes take {indexes / 1e6:F0} MB.");
    }

    private void Compare(string label, Func<FleetWorkload, TopologyEngine> createEngine)
    {
        var usual = Measurement.Take(fleets["fleet"], workload => workload.CreateProduct());
        var other = Measurement.Take(fleets["fleet"], each => new ProductFleet((FleetWorkload)each, createEngine((FleetWorkload)each)));
        other.DemandEventsOf(usual, "fleet");
        Console.WriteLine($"fleet  {"compiled, one thread",-20} {usual}");
        Console.WriteLine($"fleet  {label,-20} {other}");
    }
}
