namespace TopologyDsl.Benchmarks;

/// <summary>Times whole runs of the installed <c>topo</c>: 100,000 trucks drift among the counties, and report every second.</summary>
internal static class ToolStudy
{
    private const int Trucks = 100_000;
    private const int Seconds = 100;
    private const int SecondsToSort = 500;

    /// <param name="tool">The program.</param>
    /// <param name="counties">Their file.</param>
    /// <param name="needsSorting">For a longer feed in which each truck's rows lie together.</param>
    public static void Run(string tool, string counties, bool needsSorting)
    {
        var scratch = Directory.CreateTempSubdirectory();
        try
        {
            var (rules, feed) = (Path.Combine(scratch.FullName, "Fleet.topo"), Path.Combine(scratch.FullName, "feed.csv"));
            File.WriteAllText(
                rules,
                "topology Fleet space geographic layer zones: polygon layer trucks: point { speed: number } rule R: zones contains trucks"
            );
            int rows = WriteFeed(feed, needsSorting);
            var (first, repeat) = (Time("explain", rules), Time("explain", rules));
            var (seconds, _, bytes) = Time("run", rules, "--layer", $"zones={counties}", "--feed", $"trucks={feed}");
            Console.WriteLine(
                $"Starts in {first.Seconds:F2} s, or {repeat.Seconds:F2} s once cached. {rows:N0} rows in {seconds:F2} s, "
                    + $"{rows / seconds:N0} a second, in {bytes / 1e6:F0} MB."
            );
        }
        finally
        {
            scratch.Delete(recursive: true);
        }

        ToolRun Time(params string[] arguments) => ToolRun.Take(tool, scratch.FullName, Stream.Null, arguments);
    }

    /// <returns>The number of rows.</returns>
    private static int WriteFeed(string path, bool byTruck)
    {
        var trucks = Swarm.Uniform(Trucks, Catalogue.Mainland);
        int seconds = byTruck ? SecondsToSort : Seconds;
        string[] times = [.. Enumerable.Range(0, seconds).Select(second => $"{DateTime.UnixEpoch.AddYears(50).AddSeconds(second):s}Z")];
        using var feed = new StreamWriter(path);
        feed.WriteLine("id,time,lon,lat,speed");
        for (int row = 0; row < Trucks * seconds; row++)
        {
            var (truck, second) = byTruck ? (row / seconds, row % seconds) : (row % Trucks, row / Trucks);
            feed.WriteLine($"t{truck},{times[second]},{trucks.X[truck] + 0.0003 * second:F5},{trucks.Y[truck]:F5},{truck % 90}");
        }
        return Trucks * seconds;
    }
}
