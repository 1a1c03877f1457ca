using System.Globalization;
using TopologyDsl.Benchmarks;

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
List<string> words = [.. args];
var catalogue = new Catalogue(new(TakeValue("--data") ?? Path.Combine(AppContext.BaseDirectory, "data")));
bool asJson = words.Remove("--json"),
    alone = words.Remove("--alone");
string? chart = TakeValue("--chart");
if (TakeValue("--service") is { } binary)
{
    await ServiceStudy.RunAsync(binary, catalogue.Data.PathOf("us-counties.geojson"));
    return 0;
}

#if !NATIVE
if (TakeValue("--serve") is { } server)
{
    using var study = new ServeStudy(server, catalogue.Data);
    await study.RunAsync(words);
    return 0;
}
#endif

if (TakeValue("--check") is { } checker)
{
    using var study = new CheckStudy(checker, catalogue.Data);
    study.Run([.. words]);
    return 0;
}

if (TakeValue("--tool") is { } tool)
{
    ToolStudy.Run(tool, catalogue.Data.PathOf("us-counties.geojson"), needsSorting: words.Contains("sort"));
    return 0;
}

var (usage, scale) = (new UsageStudies(catalogue), new ScaleStudies(catalogue));
var fleets = new FleetCatalogue(catalogue.Data);
var fleetStudies = new FleetStudies(fleets);
string[] workloads = [.. Catalogue.Names, .. FleetCatalogue.Names];
Dictionary<string, Action> studies = new()
{
    ["memory"] = scale.Memory,
    ["growth"] = scale.Growth,
    ["cliffs"] = scale.Cliffs,
    ["churn"] = ScaleStudies.Churn,
    ["parallel"] = usage.Parallel,
    ["rules"] = usage.Rules,
    ["by-key"] = usage.ByKey,
    ["fleet-memory"] = fleetStudies.Memory,
    ["fleet-parallel"] = fleetStudies.Parallel,
    ["fleet-run-time"] = fleetStudies.AtRunTime,
    ["business"] = new BusinessStudy(catalogue.Data).Run,
    ["parcels"] = ParcelStudy.Run,
#if !NATIVE
    ["generator"] = () => Console.WriteLine($"500 rules generate in {GeneratorSpeed.Milliseconds():F0} ms"),
#endif
};
if (words.Except(workloads).Except(studies.Keys).Any())
{
    Console.Error.WriteLine(
        "Usage: [--data FOLDER] [--json] [--alone] [--chart FILE.svg] [--service BINARY] [--tool BINARY [sort]] "
            + "[--serve BINARY [batches|single]] [--check BINARY [FILE]...] [NAME]..."
    );
    Console.Error.WriteLine($"Workloads: {string.Join(' ', workloads)}\nStudies: {string.Join(' ', studies.Keys)}");
    return 2;
}

List<Comparison> comparisons = [];
foreach (string name in words.Count > 0 ? words : [.. workloads])
{
    bool isFleet = FleetCatalogue.Names.Contains(name);
    if (studies.TryGetValue(name, out var study))
    {
        study();
    }
    else if (name.StartsWith("coast", StringComparison.Ordinal) && !catalogue.Data.HasCountries)
    {
        Console.Error.WriteLine($"{name} is skipped: the data folder has no countries.geojson.");
    }
    else if (alone)
    {
        Console.WriteLine(
            $"{name,-12} {Measurement.Take(isFleet ? fleets[name] : catalogue[name], workload => workload.CreateProduct())}"
        );
    }
    else
    {
        comparisons.Add(isFleet ? fleets.Compare(name) : Comparison.Take(name, catalogue[name]));
        Console.WriteLine(asJson ? comparisons[^1].ToJson() : comparisons[^1]);
    }
}

if (chart is not null)
    File.WriteAllText(chart, Chart.Draw(comparisons));
return 0;

string? TakeValue(string option)
{
    int at = words.IndexOf(option);
    if (at < 0 || at == words.Count - 1)
        return null;
    string value = words[at + 1];
    words.RemoveRange(at, 2);
    return value;
}
