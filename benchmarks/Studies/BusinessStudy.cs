namespace TopologyDsl.Benchmarks;

/// <summary>Times the filter workload with a parameter, a list and a schedule, each chosen so that the events stay the same.</summary>
internal sealed class BusinessStudy(DataFolder data)
{
    public void Run()
    {
        (string Name, Func<TopologyEngine> Create)[] forms =
        [
            ("param", () => new ParamTopology()),
            ("list", () => new ListTopology()),
            ("schedule", () => new ScheduleTopology()),
        ];
        foreach (var (name, create) in forms)
        {
            var plain = Measure(() => new FilterTopology());
            var measured = Measure(create);
            measured.DemandEventsOf(plain, name);
            Console.WriteLine(
                $"{name,-9} {measured.NsPerUpdate / plain.NsPerUpdate:F2} times filter's {plain.NsPerUpdate:F1} ns:{measured}"
            );
        }
    }

    private Measurement Measure(Func<TopologyEngine> create) =>
        Measurement.Take(scale => new FleetWorkload(data, scale, create, FleetFeeding.Batch), workload => workload.CreateProduct());
}
