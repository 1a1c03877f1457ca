using System.Diagnostics;

namespace TopologyDsl.Benchmarks;

/// <summary>Times whole runs of the installed <c>topo</c>: 100,000 trucks drift among the counties for 100 seconds.</summary>
internal static class ToolStudy
{
    private const int Trucks = 100_000,
        Seconds = 100;

    public static void Run(string tool, string counties)
    {
        var scratch = Directory.CreateTempSubdirectory();
        try
        {
            var (rules, feed) = (Path.Combine(scratch.FullName, "Fleet.topo"), Path.Combine(scratch.FullName, "feed.csv"));
            File.WriteAllText(
                rules,
                "topology Fleet space geographic layer zones: polygon layer trucks: point { speed: number } rule R: zones contains trucks"
            );
            WriteFeed(feed);
            var (first, repeat) = (Time("explain", rules), Time("explain", rules));
            var (seconds, bytes) = Time("run", rules, "--layer", $"zones={counties}", "--feed", $"trucks={feed}");
            Console.WriteLine(
                $"Starts in {first.Seconds:F2} s, or {repeat.Seconds:F2} s once cached. {Trucks * Seconds:N0} rows in {seconds:F2} s, "
                    + $"{Trucks * Seconds / seconds:N0} a second, in {bytes / 1e6:F0} MB."
            );
        }
        finally
        {
            scratch.Delete(recursive: true);
        }

        (double Seconds, long PeakBytes) Time(params string[] arguments)
        {
            var start = new ProcessStartInfo(tool, arguments) { RedirectStandardOutput = true };
            start.Environment["TOPO_CACHE"] = Path.Combine(scratch.FullName, "cache");
            var (clock, peak) = (Stopwatch.StartNew(), 0L);
            using var process = Process.Start(start)!;
            var drained = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
            while (!process.WaitForExit(100))
                peak = Math.Max(peak, PeakOf(process));
            drained.Wait();
            return process.ExitCode == 0 ? (clock.Elapsed.TotalSeconds, peak) : throw new InvalidOperationException("The tool failed.");
        }
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It has just ended, and the last reading stands.
            return 0;
        }
    }

    private static void WriteFeed(string path)
    {
        var trucks = Swarm.Uniform(Trucks, Catalogue.Mainland);
        using var feed = new StreamWriter(path);
        feed.WriteLine("id,time,lon,lat,speed");
        for (int second = 0; second < Seconds; second++)
        {
            string time = $"{DateTime.UnixEpoch.AddYears(50).AddSeconds(second):s}Z";
            for (int truck = 0; truck < Trucks; truck++)
                feed.WriteLine($"t{truck},{time},{trucks.X[truck] + 0.0003 * second:F5},{trucks.Y[truck]:F5},{truck % 90}");
        }
    }
}
