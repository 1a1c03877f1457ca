using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using StormWatch;
using TopologyDsl.Orleans;

namespace Cluster;

/// <summary>Sends the storm tracks to the cluster, a batch for each moment, while it reads the transitions back.</summary>
internal static class StormReplay
{
    public static async Task RunAsync(IServiceProvider services, bool asCsv)
    {
        var (client, passages) = (services.GetRequiredService<TopologyClient<Hurricanes>>(), new List<Passage>());
        using var whileSending = new CancellationTokenSource();
        var reading = ReadAsync(through: null, whileSending.Token);
        long last = await SendAsync(client, services.GetRequiredService<IGrainFactory>());
        await whileSending.CancelAsync();
        await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await ReadAsync(last, CancellationToken.None);

        if (asCsv)
            Passage.PrintCsv(passages);
        foreach (var rule in passages.Where(_ => !asCsv).GroupBy(passage => passage.Rule))
            Console.WriteLine($"{rule.Key}: {rule.Count():N0} transitions, of {rule.DistinctBy(passage => passage.Storm).Count()} storms");

        // Sequence numbers have no gaps, so the count so far is the place to resume from.
        async Task ReadAsync(long? through, CancellationToken cancellation)
        {
            await foreach (var each in client.ReadAsync(after: passages.Count, through, cancellation))
            {
                var (storm, place) = each.Rule == nameof(Hurricanes.OverState) ? (each.Target!, each.Source) : (each.Source, each.Target!);
                passages.Add(new(each.Time!.Value, each.Rule, each.Kind, (string)storm, (string)place));
            }
        }
    }

    /// <returns>The sequence number of the last transition.</returns>
    private static async Task<long> SendAsync(TopologyClient<Hurricanes> client, IGrainFactory grains)
    {
        var data = StormData.Load();
        var places = client.CreateBatch(id: "places");
        foreach (var state in data.States)
            places.Set(world => world.States, state.Id, state.Outline, new(state.Name));
        foreach (var airport in data.Airports)
            places.Set(world => world.Airports, airport.Id, airport.Longitude, airport.Latitude, new(airport.Name));
        var receipt = await client.SendAsync(places);

        var moments = data.Fixes.GroupBy(fix => fix.Time).ToList();
        var (clock, longest) = (Stopwatch.StartNew(), TimeSpan.Zero);
        foreach (var (index, moment) in moments.Index())
        {
            if (index == moments.Count / 2)
                await Script.TellPlacementAsync(grains);
            var batch = client.CreateBatch(moment.Key, id: $"{moment.Key:O}");
            foreach (var fix in moment)
                batch.Set(world => world.Storms, fix.Storm, fix.Longitude, fix.Latitude, new(fix.Wind));

            var sent = clock.Elapsed;
            receipt = await client.SendAsync(batch);
            longest = clock.Elapsed - sent > longest ? clock.Elapsed - sent : longest;
        }

        Console.Error.WriteLine(
            $"Sent {moments.Count:N0} batches in {clock.Elapsed.TotalSeconds:F1} s. The slowest took {longest.TotalSeconds:F2} s."
        );
        return receipt.Through;
    }
}
