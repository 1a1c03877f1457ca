using System.Diagnostics;
using System.Runtime.InteropServices;

namespace TopologyDsl.Benchmarks;

/// <summary>What one whole run of <c>topo</c> took.</summary>
internal sealed partial record ToolRun(double Seconds, double CpuSeconds, long PeakBytes)
{
    /// <param name="tool">The program.</param>
    /// <param name="scratch">A folder for its cache of compiled rules.</param>
    /// <param name="output">Receives what it prints.</param>
    /// <param name="arguments">Its arguments.</param>
    public static ToolRun Take(string tool, string scratch, Stream output, params string[] arguments)
    {
        var start = new ProcessStartInfo(tool, arguments) { RedirectStandardOutput = true };
        start.Environment["TOPO_CACHE"] = Path.Combine(scratch, "cache");
        double cpuBefore = CpuOfChildren();
        long peak = 0;
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start)!;
        var drained = process.StandardOutput.BaseStream.CopyToAsync(output);
        while (!process.WaitForExit(20))
            peak = Math.Max(peak, PeakOf(process));
        drained.Wait();
        return process.ExitCode <= 1
            ? new(clock.Elapsed.TotalSeconds, CpuOfChildren() - cpuBefore, peak)
            : throw new InvalidOperationException("The tool failed.");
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

    /// <summary>The record starts with the user's and the system's time, each in seconds and microseconds. NaN off Linux.</summary>
    private static double CpuOfChildren()
    {
        const int Children = -1;
        Span<long> usage = stackalloc long[18];
        return OperatingSystem.IsLinux() && getrusage(Children, usage) == 0
            ? usage[0] + usage[2] + (usage[1] + usage[3]) / 1e6
            : double.NaN;
    }

    [LibraryImport("libc")]
    private static partial int getrusage(int who, Span<long> usage);
}
