using System.Diagnostics;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Logging;

namespace TopologyDsl.Benchmarks;

/// <summary>Loads <c>topo serve</c> with wrk on loopback, under the fleet's eight rules.</summary>
internal sealed class ServeStudy(string tool, DataFolder data) : IDisposable
{
    private const long Positions = 50_000_000;
    private const int Rounds = 3;

    private readonly DirectoryInfo _scratch = Directory.CreateTempSubdirectory();
    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false });

    public void Dispose()
    {
        _client.Dispose();
        _scratch.Delete(recursive: true);
    }

    public async Task RunAsync(List<string> chosen)
    {
        if (!chosen.Contains("single"))
            await WithServerAsync(SendBatchesAsync);
        if (!chosen.Contains("batches"))
            await WithServerAsync(SendSinglesAsync);
    }

    private FleetWorkload CreateWorkload() => new(data, scale: 1, () => new TrackedFleetTopology(), FleetFeeding.Batch);

    private string PathOf(string name) => Path.Combine(_scratch.FullName, name);

    private async Task WithServerAsync(Func<Process, string, Task> load)
    {
        string rules = Path.Combine(AppContext.BaseDirectory, "Serving", "fleet.rules");
        string[] arguments = ["serve", rules, "--data", PathOf("data"), "--urls", "http://127.0.0.1:0", "--clock", "feed"];
        using var server = Process.Start(new ProcessStartInfo(tool, arguments) { RedirectStandardError = true })!;
        try
        {
            string url = (await server.StandardError.ReadLineAsync())!
                .Split(' ')
                .Single(word => word.StartsWith("http:", StringComparison.Ordinal))
                .TrimEnd(',');
            _ = server.StandardError.BaseStream.CopyToAsync(Console.OpenStandardError());
            await FillLayersAsync(url);
            await load(server, url);
            string metrics = await _client.GetStringAsync($"{url}/metrics");
            foreach (
                string line in metrics
                    .Split('\n')
                    .Where(line => Regex.IsMatch(line, "^topologydsl_(events_last|fixes_ign|device_un|updates_total.*trucks)"))
            )
            {
                Console.WriteLine(Regex.Replace(line, "otel_scope_name=\"[^\"]*\",?", ""));
            }
        }
        finally
        {
            server.Kill();
            await server.WaitForExitAsync();
            Directory.Delete(PathOf("data"), recursive: true);
        }
    }

    private async Task FillLayersAsync(string url)
    {
        const string Start = "\"time\":1735689600,\"layer\"";
        var fleet = CreateWorkload();
        string[] lines =
        [
            .. fleet.Zones.Select(
                (zone, id) => $"{{{Start}:\"zones\",\"id\":{id},\"wkt\":\"{zone}\",\"limit\":{FleetWorkload.FieldsOf(id).Limit}}}"
            ),
            .. fleet
                .Sites()
                .Select((site, id) => $"{{{Start}:\"sites\",\"id\":{id},\"x\":{site.X},\"y\":{site.Y},\"radius\":{site.Fields.Radius}}}"),
            .. fleet.Routes().Select((route, id) => $"{{{Start}:\"routes\",\"id\":{id},\"wkt\":\"{route}\"}}"),
            .. fleet.Keys.Select(id =>
                $"{{{Start}:\"trucks\",\"id\":{id},\"x\":{fleet.Fixes.X[id]},\"y\":{fleet.Fixes.Y[id]},\"speed\":{fleet.Fixes.Fields[id].Speed}}}"
            ),
        ];
        foreach (string[] some in lines.Chunk(4000))
        {
            using var body = new StringContent(string.Join('\n', some));
            (await _client.PostAsync($"{url}/updates", body)).EnsureSuccessStatusCode();
        }
    }

    private Task SendBatchesAsync(Process server, string url)
    {
        var load = new Load(CreateWorkload(), PathOf("requests"), inBatches: true);
        long tick = 1;
        long sent = 0;
        double seconds = 0;
        load.Run(url, connections: 8, seconds: 10, ref tick);
        while (sent < Positions && seconds < 600)
        {
            var result = load.Run(url, connections: 8, seconds: 20, ref tick);
            sent += (result.Requests - result.Failed) * Load.PerBatch;
            seconds += result.Seconds;
            server.Refresh();
            long stored = new DirectoryInfo(PathOf("data")).GetFiles().Sum(file => file.Length);
            Console.WriteLine(
                $"{sent / 1e6,5:F1} million: {result.Rate * Load.PerBatch:N0} positions a second, {result}; "
                    + $"memory {server.WorkingSet64 >> 20} MB, folder {stored >> 20} MB"
            );
        }
        Console.WriteLine($"Batches of {Load.PerBatch}: {sent / seconds:N0} positions a second");
        return Task.CompletedTask;
    }

    /// <summary>The two take turns, since this machine's speed drifts.</summary>
    private async Task SendSinglesAsync(Process server, string url)
    {
        var builder = WebApplication.CreateSlimBuilder(["--urls", "http://127.0.0.1:0"]);
        builder.Logging.ClearProviders();
        await using var empty = builder.Build();
        empty.MapGet("/osmand", _ => Task.CompletedTask);
        await empty.StartAsync();

        var load = new Load(CreateWorkload(), PathOf("requests"), inBatches: false);
        long tick = 1;
        long unused = 0;
        for (int round = 0; round <= Rounds; round++)
        {
            var bare = load.Run(empty.Urls.Single(), connections: 200, seconds: 10, ref unused);
            var ours = load.Run(url, connections: 200, seconds: 15, ref tick);
            Console.WriteLine(
                $"{(round == 0 ? "Warming up" : "Single fixes")}: {ours.Rate:N0} a second, {ours}; an empty route {bare.Rate:N0}, {bare}; "
                    + $"ratio {ours.Rate / bare.Rate:F2}"
            );
        }
    }
}
