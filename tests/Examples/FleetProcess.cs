using System.Diagnostics;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace TopologyDsl.Tests.Examples;

/// <summary>
/// FleetService on a free loopback port. TOPOLOGYDSL_FLEET_SERVICE names a native binary to run in place of the build beside the tests.
/// </summary>
internal sealed partial class FleetProcess : IDisposable
{
    private readonly Process _process;

    public FleetProcess(string data, params string[] settings)
    {
        _process = Process.Start(StartInfo(["--urls", "http://127.0.0.1:0", "--data", data, .. settings]))!;
        Match listening;
        do
        {
            listening = Address()
                .Match(_process.StandardOutput.ReadLine() ?? throw new InvalidOperationException(_process.StandardError.ReadToEnd()));
        } while (!listening.Success);
        _ = _process.StandardOutput.ReadToEndAsync();
        Client = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(listening.Value) };
    }

    public HttpClient Client { get; }

    public static ProcessStartInfo StartInfo(string[] arguments)
    {
        string? native = Environment.GetEnvironmentVariable("TOPOLOGYDSL_FLEET_SERVICE");
        var start = Repository.Dotnet(native is null ? [Repository.Program("FleetService"), .. arguments] : arguments);
        start.FileName = native ?? start.FileName;
        return start;
    }

    public Task<HttpResponseMessage> SendAsync(string path, string json, string? key = null)
    {
        var request = new HttpRequestMessage(HttpMethod.Post, path)
        {
            Content = new StringContent(json, Encoding.UTF8, "application/json"),
        };
        request.Headers.ExpectContinue = json.Length > 100_000;
        if (key is not null)
            request.Headers.Add("Idempotency-Key", key);
        return Client.SendAsync(request);
    }

    public async Task<JsonElement> PostAsync(string path, string json, string? key = null)
    {
        using var response = await SendAsync(path, json, key);
        string body = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, body);
        return JsonElement.Parse(body);
    }

    public async Task<StreamReader> ListenAsync(long after)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, "/events") { Headers = { { "Last-Event-ID", $"{after}" } } };
        var response = await Client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        return new(await response.EnsureSuccessStatusCode().Content.ReadAsStreamAsync());
    }

    /// <summary>Reads up to an id, and checks that none is skipped or repeated.</summary>
    public static async Task<List<string>> ReadAsync(StreamReader stream, long after, long until)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        List<string> events = [];
        while (after + events.Count < until && await stream.ReadLineAsync(patience.Token) is { } line)
        {
            if (line.StartsWith("id: ", StringComparison.Ordinal))
                Assert.Equal($"id: {after + events.Count + 1}", line);
            else if (line.StartsWith("data: ", StringComparison.Ordinal))
                events.Add(line[6..]);
        }

        return events;
    }

    /// <summary>SIGKILL, on Unix.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        Client.Dispose();
        _process.Dispose();
    }

    [GeneratedRegex(@"http://127\.0\.0\.1:\d+")]
    private static partial Regex Address();
}
