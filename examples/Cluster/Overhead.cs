using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using StackExchange.Redis;
using StormWatch;
using TopologyDsl.Orleans;

namespace Cluster;

/// <summary>
/// Times the same batches on the cluster and on one engine in this process: a million trucks drifting among the US states.
/// </summary>
internal static class Overhead
{
    private const int Trucks = 1_000_000;

    public static async Task MeasureAsync(IServiceProvider services, string redisAddress)
    {
        var (client, random) = (services.GetRequiredService<TopologyClient<Fleet>>(), new Random(1));
        var places = Enumerable
            .Range(0, Trucks)
            .Select(_ => (X: -125 + 59 * random.NextDouble(), Y: 24 + 26 * random.NextDouble()))
            .ToArray();
        using var local = new Fleet();
        var states = client.CreateBatch();
        foreach (var state in StormData.Load().States)
        {
            local.States.Set(state.Id, state.Outline);
            states.Set(world => world.States, state.Id, state.Outline);
        }

        await client.SendAsync(states);
        await using var redis = await ConnectionMultiplexer.ConnectAsync($"{redisAddress},allowAdmin=true");
        var (next, time, read) = (0, DateTimeOffset.UnixEpoch, 0L);

        // The first rounds add the trucks and warm up the JIT.
        await RunAsync(size: 100_000, batches: 30);
        await RunAsync(size: 100, batches: 3000);
        Console.WriteLine(
            "Positions a batch | In process, ms | Cluster, ms | Ratio | Positions a second | Silo CPU, µs a position | Bytes stored a "
                + "position"
        );
        foreach (var (size, batches) in new[] { (1, 4000), (100, 4000), (10_000, 1000), (100_000, 100) })
        {
            var (cpuBefore, bytesBefore) = (SiloSeconds(), await ReadRedisAsync("total_net_input_bytes"));
            var (inProcess, onCluster) = await RunAsync(size, batches);
            double positions = (double)size * batches,
                bytes = await ReadRedisAsync("total_net_input_bytes") - bytesBefore;
            Console.WriteLine(
                $"{size:N0} | {inProcess.TotalMilliseconds / batches:F4} | {onCluster.TotalMilliseconds / batches:F2} | "
                    + $"{onCluster / inProcess:F1} | "
                    + $"{positions / onCluster.TotalSeconds:N0} | {(SiloSeconds() - cpuBefore) * 1e6 / positions:F2} | "
                    + $"{bytes / positions:F0}"
            );
        }

        double siloBytes = Silos().Sum(silo => (double)silo.PeakWorkingSet64);
        Console.WriteLine(
            $"At their peaks, the silos held {siloBytes / 1e6:F0} MB together and Redis {await ReadRedisAsync("used_memory_peak") / 1e6:F0} MB."
        );

        // Totals and not medians, so that snapshots count.
        async Task<(TimeSpan InProcess, TimeSpan OnCluster)> RunAsync(int size, int batches)
        {
            var (inProcess, onCluster) = (new Stopwatch(), new Stopwatch());
            for (int round = 0; round < batches; round++, next = (next + size) % Trucks)
            {
                time += TimeSpan.FromSeconds(1);
                for (int i = 0; i < size; i++)
                    places[(next + i) % Trucks].X += 0.003;

                inProcess.Start();
                for (int i = 0, truck = next; i < size; i++, truck = (truck + 1) % Trucks)
                    local.Trucks.Set(truck, places[truck].X, places[truck].Y, new(Speed: 50), time);
                local.Evaluate(time);
                long expected = 0,
                    received = 0;
                foreach (var transition in local.InState.Transitions)
                    expected += transition.Target * (1 + (int)transition.Kind);
                inProcess.Stop();

                onCluster.Start();
                var batch = client.CreateBatch(time);
                for (int i = 0, truck = next; i < size; i++, truck = (truck + 1) % Trucks)
                    batch.Set(world => world.Trucks, truck, places[truck].X, places[truck].Y, new(Speed: 50), time);
                var receipt = await client.SendAsync(batch);
                await foreach (var transition in client.ReadAsync(world => world.InState, read, (long?)receipt.Through))
                    received += transition.Target * (1 + (int)transition.Kind);
                read = receipt.Through;
                onCluster.Stop();
                if (received != expected)
                    throw new InvalidOperationException("The cluster gave other transitions than the engine, so no time is reported.");
            }

            return (inProcess.Elapsed, onCluster.Elapsed);
        }

        async Task<double> ReadRedisAsync(string statistic) =>
            double.Parse(
                (await redis.GetServers()[0].InfoAsync()).SelectMany(section => section).First(each => each.Key == statistic).Value,
                null
            );
    }

    private static double SiloSeconds() => Silos().Sum(silo => silo.TotalProcessorTime.TotalSeconds);

    private static IEnumerable<Process> Silos() =>
        (Environment.GetEnvironmentVariable("SILO_PIDS") ?? "")
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(id => Process.GetProcessById(int.Parse(id, null)));
}
