using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using nietras.SeparatedValues;
using TopologyDsl.Orleans;

namespace Cluster;

/// <summary>
/// Posts a day of buses, a minute at a time, to the silos in turn and to a server with one engine, and compares the events of each request.
/// </summary>
internal sealed class BusReplay(HttpClient http, string[] silos)
{
    private const int MostAttempts = 20;

    private int _turn;

    public static async Task RunAsync(IServiceProvider services)
    {
        var data = Directory.CreateTempSubdirectory();
        try
        {
            await using var single = Hosts.CreateSingleServer(data.FullName);
            await single.StartAsync();
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            await CompareAsync(new(http, Script.SiloUrls), new(http, [.. single.Urls]), services);
            await single.StopAsync();
        }
        finally
        {
            data.Delete(recursive: true);
        }
    }

    private static async Task CompareAsync(BusReplay cluster, BusReplay single, IServiceProvider services)
    {
        var client = services.GetRequiredService<TopologyClient<Transit>>();
        var requests = ReadMinutes().Select(lines => (Path: "/updates", Body: lines)).ToList();
        requests.Insert(0, ("/layers/zones", await File.ReadAllTextAsync(DataFile("bus-zones.geojson"))));
        var resharding = Task.CompletedTask;
        List<int> ends = [];
        foreach (var (number, (path, body)) in requests.Index())
        {
            if (number == requests.Count / 2)
                await Script.TellPlacementAsync(services.GetRequiredService<IGrainFactory>());
            if (number == requests.Count * 2 / 3)
                resharding = client.ReshardAsync(2 * await client.GetShardsAsync());
            int[] sequences = await Task.WhenAll(cluster.PostAsync(path, body, number), single.PostAsync(path, body, number));
            ends.Add(sequences.Distinct().ToList() is [var only] ? only : throw Differs(number));
        }

        await resharding;
        var actual = await cluster.ReadEventsAsync();
        var expected = await single.ReadEventsAsync();

        // Events of one time and rule come shard by shard.
        foreach (var (number, (start, end)) in ends.Prepend(0).Zip(ends).Index())
        {
            if (actual.Count != expected.Count || !InOrderOfPairs(actual[start..end]).SequenceEqual(InOrderOfPairs(expected[start..end])))
                throw Differs(number);
        }

        foreach (var (rule, count) in actual.CountBy(each => $"{each["rule"]}").OrderBy(each => each.Key, StringComparer.Ordinal))
            Console.WriteLine($"{rule}: {count:N0} events");
        Console.WriteLine($"All {actual.Count:N0} are those of one engine. The cluster ends with {await client.GetShardsAsync()} shards.");
    }

    private static InvalidOperationException Differs(int request) => new($"Request {request} gave other events than in one engine.");

    private static IEnumerable<string> InOrderOfPairs(List<JsonObject> events) =>
        events
            .OrderBy(each => $"{each["rule"]} {each["source"]} {each["target"]}", StringComparer.Ordinal)
            .Select(each => each.ToJsonString());

    private static string DataFile(string name) => Path.Combine(AppContext.BaseDirectory, "data", name);

    private static IEnumerable<string> ReadMinutes()
    {
        using var rows = Sep.Reader().FromFile(DataFile("buses.csv"));
        var fixes = rows.Enumerate(row => new
        {
            layer = "buses",
            id = row["id"].ToString(),
            time = row["time"].Parse<DateTimeOffset>(),
            lon = row["lon"].Parse<double>(),
            lat = row["lat"].Parse<double>(),
            speed = row["speed"].Parse<double>(),
        });
        return
        [
            .. fixes
                .OrderBy(fix => fix.time)
                .GroupBy(fix => fix.time.ToUnixTimeSeconds() / 60, fix => JsonSerializer.Serialize(fix))
                .Select(lines => string.Join('\n', lines)),
        ];
    }

    /// <returns>The sequence number of the last event so far.</returns>
    private async Task<int> PostAsync(string path, string body, int number) =>
        (int)JsonNode.Parse(await SendAsync(HttpMethod.Post, path, body, ("Idempotency-Key", $"{number}")))!["sequence"]!;

    private async Task<List<JsonObject>> ReadEventsAsync()
    {
        string lines = await SendAsync(HttpMethod.Get, "/events?after=0", body: null, ("Accept", "application/x-ndjson"));
        List<JsonObject> events =
        [
            .. lines.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!.AsObject()),
        ];
        events.ForEach(each => each.Remove("sequence"));
        return events;
    }

    /// <summary>As a load balancer would, it goes on to the next server when one fails.</summary>
    private async Task<string> SendAsync(HttpMethod method, string path, string? body, (string Name, string Value) header)
    {
        for (int attempt = 1; ; attempt++)
        {
            using var request = new HttpRequestMessage(method, silos[_turn++ % silos.Length] + path);
            request.Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/json");
            request.Headers.Add(header.Name, header.Value);
            try
            {
                using var response = await http.SendAsync(request);
                return await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync();
            }
            catch (HttpRequestException fault)
                when (fault.StatusCode is null or HttpStatusCode.ServiceUnavailable && attempt < MostAttempts)
            {
                // Its key keeps it from being applied twice.
            }
        }
    }
}
