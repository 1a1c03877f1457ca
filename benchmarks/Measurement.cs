using System.Diagnostics;

namespace TopologyDsl.Benchmarks;

/// <summary>One contender's run of one workload.</summary>
/// <param name="NsPerUpdate">From the median of the timed ticks.</param>
/// <param name="BuildSeconds">Loading the features and the first evaluation.</param>
/// <param name="HeldBytes">Managed memory still held after the last tick.</param>
/// <param name="BytesPerTick">The most that any timed tick allocated.</param>
/// <param name="Digests">For each tick, its number of events and a hash of them that ignores order.</param>
internal sealed record Measurement(
    double NsPerUpdate,
    double BuildSeconds,
    long HeldBytes,
    long BytesPerTick,
    (long Count, ulong Hash)[] Digests
)
{
    /// <param name="create">Makes the workload at a fraction of its full size.</param>
    /// <param name="enter">Makes the contender.</param>
    public static Measurement Take(Func<double, Workload> create, Func<Workload, IContender> enter)
    {
        WarmUpCompiler(create(0.02), enter);

        var workload = create(1);
        long heldBefore = GC.GetTotalMemory(forceFullCollection: true),
            started = Stopwatch.GetTimestamp();
        using var contender = enter(workload);
        contender.Tick();
        double buildSeconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        List<double> nanoseconds = new(workload.TimedTicks);
        List<(long, ulong)> digests = [Digest(contender)];
        long mostAllocated = 0;
        for (int tick = -workload.WarmTicks; tick < workload.TimedTicks; tick++)
        {
            workload.Advance();
            long allocated = GC.GetTotalAllocatedBytes(precise: true);
            started = Stopwatch.GetTimestamp();
            contender.Tick();
            long ended = Stopwatch.GetTimestamp();
            if (tick >= 0)
            {
                nanoseconds.Add((ended - started) * 1e9 / Stopwatch.Frequency);
                mostAllocated = Math.Max(mostAllocated, GC.GetTotalAllocatedBytes(precise: true) - allocated);
            }

            digests.Add(Digest(contender));
        }

        double median = nanoseconds.Order().ElementAt(nanoseconds.Count / 2);
        return new(
            median / workload.UpdatesPerTick,
            buildSeconds,
            GC.GetTotalMemory(forceFullCollection: true) - heldBefore,
            mostAllocated,
            [.. digests]
        );
    }

    public void DemandEventsOf(Measurement other, string workload)
    {
        if (!Digests.SequenceEqual(other.Digests))
            throw new InvalidOperationException($"{workload}: two contenders gave different events, so no time is reported.");
    }

    public override string ToString() =>
        $"{NsPerUpdate,8:F1} ns, built in {BuildSeconds:F2} s, holds {HeldBytes / 1e6:F0} MB, allocates {BytesPerTick} B a tick, "
        + $"{Digests[0].Count} matches at first, {Digests[^1].Count} events at last";

    /// <summary>
    /// The JIT optimises a method only after many calls and a pause, which a few ticks of any contender would not give it.
    /// </summary>
    private static void WarmUpCompiler(Workload small, Func<Workload, IContender> enter)
    {
        using var contender = enter(small);
        for (long started = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(started).TotalSeconds < 1; small.Advance())
            contender.Tick();
    }

    private static (long, ulong) Digest(IContender contender)
    {
        var (count, hash) = (0L, 0UL);
        foreach (var each in contender.Events())
        {
            ulong mixed =
                (((ulong)each.Source << 36) ^ ((ulong)each.Target << 6) ^ ((ulong)each.Rule << 1) ^ (each.IsEnter ? 1UL : 0))
                * 0x9E3779B97F4A7C15;
            (count, hash) = (count + 1, hash + (mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9);
        }

        return (count, hash);
    }
}
