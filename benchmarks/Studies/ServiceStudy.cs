using System.Diagnostics;
using System.Net.Http.Headers;
using System.Text;
using System.Text.RegularExpressions;

namespace TopologyDsl.Benchmarks;

/// <summary>
/// Starts a FleetService binary on loopback, gives it the counties, and has four clients send it 100,000 drifting trucks.
/// </summary>
internal static partial class ServiceStudy
{
    private const int Trucks = 100_000,
        PerBatch = 100,
        Clients = 4,
        Rounds = 10;

    public static async Task RunAsync(string binary, string counties)
    {
        var (data, clock) = (Directory.CreateTempSubdirectory(), Stopwatch.StartNew());
        using var service = Process.Start(
            new ProcessStartInfo(binary, ["--urls", "http://127.0.0.1:0", "--data", data.FullName]) { RedirectStandardOutput = true }
        )!;
        try
        {
            Match listening;
            do
            {
                listening = Address()
                    .Match(await service.StandardOutput.ReadLineAsync() ?? throw new IOException("The service did not start."));
            } while (!listening.Success);
            Console.WriteLine($"Listening after {clock.ElapsedMilliseconds} ms; the binary has {new FileInfo(binary).Length / 1e6:F1} MB.");

            using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(listening.Value) };
            await PostAsync(client, "/zones", await File.ReadAllBytesAsync(counties));
            var swarm = Swarm.Uniform(Trucks, Catalogue.Mainland);
            await SendAsync(client, Batches(swarm));
            byte[][] batches = [.. Enumerable.Range(0, Rounds).SelectMany(_ => Batches(swarm))];
            clock.Restart();
            double[] waits = [.. (await SendAsync(client, batches)).Order()];
            Console.WriteLine(
                $"{Trucks * Rounds / clock.Elapsed.TotalSeconds:F0} positions a second; "
                    + $"median {waits[waits.Length / 2]:F1} ms, p99 {waits[waits.Length * 99 / 100]:F1} ms."
            );
        }
        finally
        {
            service.Kill();
            await service.WaitForExitAsync();
            data.Delete(recursive: true);
        }
    }

    private static byte[][] Batches(Swarm swarm)
    {
        swarm.StepAll();
        var positions = Enumerable.Range(0, Trucks).Select(i => $$"""{"id":"t{{i}}","lon":{{swarm.X[i]:F6}},"lat":{{swarm.Y[i]:F6}}}""");
        return [.. positions.Chunk(PerBatch).Select(batch => Encoding.UTF8.GetBytes($$"""{"positions":[{{string.Join(',', batch)}}]}"""))];
    }

    private static async Task<double[]> SendAsync(HttpClient client, byte[][] batches)
    {
        double[] waits = new double[batches.Length];
        await Parallel.ForAsync(0, batches.Length, new ParallelOptions { MaxDegreeOfParallelism = Clients }, async (i, _) =>
        {
            long started = Stopwatch.GetTimestamp();
            await PostAsync(client, "/positions", batches[i]);
            waits[i] = Stopwatch.GetElapsedTime(started).TotalMilliseconds;
        });
        return waits;
    }

    private static async Task PostAsync(HttpClient client, string path, byte[] json)
    {
        using var content = new ByteArrayContent(json) { Headers = { ContentType = new MediaTypeHeaderValue("application/json") } };
        using var response = await client.PostAsync(path, content);
        response.EnsureSuccessStatusCode();
    }

    [GeneratedRegex(@"http://127\.0\.0\.1:\d+")]
    private static partial Regex Address();
}
