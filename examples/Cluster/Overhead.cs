using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using StackExchange.Redis;

namespace Cluster;

/// <summary>Times the same batches on the cluster and on one engine in this process.</summary>
internal static class Overhead
{
    private static readonly Load Large = new(Size: 100_000, Batches: 200, Senders: 4);
    private static readonly Load Singles = new(Size: 1, Batches: 100_000, Senders: 100, SharesClient: false);

    public static async Task MeasureAsync(IServiceProvider services, string redisAddress)
    {
        var drift = new Drift(services.GetRequiredService<IGrainFactory>());
        await drift.FillAsync();
        await using var redis = await ConnectionMultiplexer.ConnectAsync($"{redisAddress},allowAdmin=true");
        Console.WriteLine(
            "Positions a batch | In process, ms | Cluster, ms | Ratio | Positions a second | Silo CPU, µs a position | Bytes stored a "
                + "position"
        );
        Load[] loads =
        [
            new(1, 4000),
            new(100, 4000),
            new(10_000, 1000),
            new(100_000, 100),
            Large,
            Singles,
            Singles with
            {
                SharesClient = true,
            },
        ];
        foreach (var load in loads)
        {
            var inProcess = drift.RunInProcess(load);
            double cpuBefore = SecondsOf(Script.Silos);
            double bytesBefore = await ReadRedisAsync("total_net_input_bytes");
            var onCluster = await drift.RunOnClusterAsync(load);
            double bytes = await ReadRedisAsync("total_net_input_bytes") - bytesBefore;
            Console.WriteLine(
                $"{NameOf(load)} | {inProcess.TotalMilliseconds / load.Batches:F4} | {onCluster.TotalMilliseconds / load.Batches:F2} | "
                    + $"{onCluster / inProcess:F1} | {load.Positions / onCluster.TotalSeconds:N0} | "
                    + $"{(SecondsOf(Script.Silos) - cpuBefore) * 1e6 / load.Positions:F2} | {bytes / load.Positions:F0}"
            );
        }

        double siloBytes = Script.Silos.Sum(silo => (double)silo.PeakWorkingSet64);
        Console.WriteLine(
            $"At their peaks, the silos held {siloBytes / 1e6:F0} MB together and Redis "
                + $"{await ReadRedisAsync("used_memory_peak") / 1e6:F0} MB."
        );

        async Task<double> ReadRedisAsync(string statistic) =>
            double.Parse(
                (await redis.GetServers()[0].InfoAsync()).SelectMany(section => section).First(each => each.Key == statistic).Value,
                null
            );
    }

    /// <summary>The sequencer has a silo of its own here, so each part is a set of processes.</summary>
    public static async Task MeasurePartsAsync(IServiceProvider services)
    {
        var drift = new Drift(services.GetRequiredService<IGrainFactory>());
        await drift.FillAsync();
        foreach (var load in (Load[])[Large, Singles with { Batches = Singles.Batches / 2 }])
        {
            // The first run only warms up the JIT, in every silo.
            drift.RunInProcess(load);
            await drift.RunOnClusterAsync(load);
            drift.RunInProcess(load);
            double[] before = SecondsOfParts();
            var elapsed = await drift.RunOnClusterAsync(load);
            var costs = SecondsOfParts().Zip(before, (after, then) => $"{(after - then) * 1e6 / load.Positions:F3}");
            Console.WriteLine(
                $"{Script.Silos.Length - 1} | {NameOf(load)} | {load.Positions / elapsed.TotalSeconds:N0} | {string.Join(" | ", costs)}"
            );
        }
    }

    private static string NameOf(Load load) =>
        load.Senders == 1
            ? $"{load.Size:N0}"
            : $"{load.Size:N0}, from {load.Senders} senders{(load.SharesClient ? " with one client" : "")}";

    private static double[] SecondsOfParts() =>
        [Environment.CpuUsage.TotalTime.TotalSeconds, SecondsOf(Script.Silos[..1]), SecondsOf(Script.Silos[1..]), SecondsOf(Script.Redis)];

    private static double SecondsOf(Process[] processes) => processes.Sum(process => process.TotalProcessorTime.TotalSeconds);
}
