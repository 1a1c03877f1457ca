using System.Globalization;
using NetTopologySuite.Geometries;
using TopologyDsl.Benchmarks;

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
if (args.Contains("--generator"))
{
    Console.WriteLine($"500 rules generate in {GeneratorSpeed.Milliseconds():F0} ms");
    return 0;
}

int dataAt = Array.IndexOf(args, "--data");
var data = new DataFolder(dataAt >= 0 ? args[dataAt + 1] : Path.Combine(AppContext.BaseDirectory, "data"));
var mainland = new Envelope(-125, -66, 24, 50);
(string Name, Func<double, Workload> Create)[] workloads =
[
    ("drift", scale => new PointsInZones(data.Counties, mainland, (int)(1e6 * scale), Motion.Drift)),
    ("jump", scale => new PointsInZones(data.Counties, mainland, (int)(1e6 * scale), Motion.Jump)),
];

foreach (var (name, create) in workloads)
{
    var product = Measurement.Take(create, workload => workload.CreateProduct());
    var baseline = Enum.GetValues<NtsTree>().Select(tree => Measurement.Take(create, workload => workload.CreateBaseline(tree))).MinBy(run => run.NsPerUpdate)!;
    if (!product.Digests.SequenceEqual(baseline.Digests))
    {
        Console.Error.WriteLine($"{name}: the events differ from the baseline's, so no time is reported.");
        return 1;
    }

    double ratio = baseline.NsPerUpdate / product.NsPerUpdate;
    Console.WriteLine(args.Contains("--json")
        ? $$"""{"workload":"{{name}}","nsPerUpdate":{{product.NsPerUpdate:F2}},"baselineNsPerUpdate":{{baseline.NsPerUpdate:F2}},"ratio":{{ratio:F1}},"bytesPerTick":{{product.BytesPerTick}}}"""
        : $"{name,-12} {product.NsPerUpdate,8:F1} ns, baseline {baseline.NsPerUpdate,8:F1} ns, {ratio,6:F1}x; built in {product.BuildSeconds:F2} s, " +
          $"holds {product.HeldBytes / 1e6:F0} MB, allocates {product.BytesPerTick} B a tick");
}

return 0;
