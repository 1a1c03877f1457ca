using System.Diagnostics;

namespace TopologyDsl.Benchmarks;

/// <summary>What one run of wrk found.</summary>
internal sealed record LoadResult(long Requests, double Seconds, long Failed, double MedianMilliseconds, double P99Milliseconds)
{
    public double Rate => Requests / Seconds;

    public override string ToString() => $"median {MedianMilliseconds:F1} ms, p99 {P99Milliseconds:F1} ms, {Failed} failed";
}

/// <summary>The fleet's fixes as a file of requests, and wrk to send them on loopback.</summary>
internal sealed class Load
{
    public const int PerBatch = 1000;

    private const int Ticks = 8;
    private const int LineLength = 128;

    private readonly string _file;
    private readonly int _requestsPerTick;
    private readonly int _stride;

    /// <summary>The fixes come from a workload that has not yet moved.</summary>
    public Load(FleetWorkload workload, string file, bool inBatches)
    {
        _file = file;
        _requestsPerTick = workload.Keys.Length / (inBatches ? PerBatch : 1);
        _stride = inBatches ? LineLength : int.MaxValue;
        using var requests = new StreamWriter(file);
        int[] trucks = [.. Enumerable.Range(0, workload.Keys.Length)];
        if (!inBatches)
            new Random(1).Shuffle(trucks);

        for (int tick = 0; tick < Ticks; tick++, workload.Advance())
        {
            foreach (int[] some in trucks.Chunk(inBatches ? PerBatch : 1))
                requests.Write($"{(inBatches ? BatchOf(workload.Fixes, some) : SingleOf(workload.Fixes, some[0]))}\0");
        }
    }

    /// <param name="url">The server's.</param>
    /// <param name="connections">Each waits for its answer before it sends again.</param>
    /// <param name="seconds">How long it runs.</param>
    /// <param name="tick">The first to send. It is left at one that no request has had.</param>
    public LoadResult Run(string url, int connections, int seconds, ref long tick)
    {
        string script = Path.Combine(AppContext.BaseDirectory, "Serving", "load.lua");
        string[] arguments =
        [
            "-t1",
            $"-c{connections}",
            $"-d{seconds}s",
            "--timeout",
            "30s",
            "-s",
            script,
            url,
            "--",
            _file,
            $"{Ticks}",
            $"{tick}",
            $"{_stride}",
        ];
        using var wrk = Process.Start(new ProcessStartInfo("wrk", arguments) { RedirectStandardOutput = true })!;
        long[] figures = [.. wrk.StandardOutput.ReadToEnd().Split("result ")[1].Split(' ').Select(long.Parse)];
        wrk.WaitForExit();
        tick += (figures[0] + connections) / _requestsPerTick + 1;
        return new(figures[0], figures[1] / 1e6, figures[2], figures[3] / 1e3, figures[4] / 1e3);
    }

    private static string BatchOf(FleetFixes fixes, int[] trucks)
    {
        var lines = trucks.Select(truck =>
            $$$"""{"time":TTTTTTTTTT,"layer":"trucks","id":{{{truck}}},"geometry":"POINT ({{{fixes.X[truck]:F6}}} {{{fixes.Y[truck]:F6}}})","properties":{"speed":{{{fixes.Fields[truck].Speed:F1}}}}}"""
        );
        string body = string.Concat(lines.Select(line => line.PadRight(LineLength - 1) + "\n"));
        return $"POST /updates HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: {body.Length}\r\n\r\n{body}";
    }

    private static string SingleOf(FleetFixes fixes, int truck) =>
        $"GET /osmand?timestamp=TTTTTTTTTT&id={truck}&lat={fixes.Y[truck]:F6}&lon={fixes.X[truck]:F6}"
        + $"&speed={fixes.Fields[truck].Speed * 3600 / 1852:F1} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n";
}
