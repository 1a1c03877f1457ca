using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json;

namespace TopologyDsl.Tests.Serving;

/// <summary>Calls a server on loopback.</summary>
internal class ServerClient : IDisposable
{
    public HttpClient Http { get; private set; } = null!;

    /// <summary>A square with its corner at a place on the diagonal.</summary>
    public static string Square(double from, double to) =>
        FormattableString.Invariant($"POLYGON (({from} {from},{to} {from},{to} {to},{from} {to},{from} {from}))");

    public static string Zone(string id, double from = 0, double to = 1) =>
        JsonSerializer.Serialize(
            new
            {
                layer = "zones",
                id,
                geometry = Square(from, to),
                properties = new { limit = 50 },
            }
        ) + "\n";

    /// <summary>A fix at a place on the diagonal.</summary>
    public static string Fix(string id, double time, double place, double speed = 0) =>
        JsonSerializer.Serialize(
            new
            {
                layer = "devices",
                id,
                time,
                lon = place,
                lat = place,
                speed,
            }
        ) + "\n";

    /// <summary>Such as "In enter yard a".</summary>
    public static string Brief(JsonElement told) =>
        string.Join(
            ' ',
            told.EnumerateObject().Where(member => member.Name is "rule" or "event" or "source" or "target").Select(member => member.Value)
        );

    public static async Task UntilAsync(Func<Task<bool>> holds, string what)
    {
        var clock = Stopwatch.StartNew();
        while (!await holds())
        {
            Assert.True(clock.Elapsed < TimeSpan.FromMinutes(1.5), $"Waited in vain for {what}.");
            await Task.Delay(50);
        }
    }

    public static Task UntilAsync(Func<bool> holds, string what) => UntilAsync(() => Task.FromResult(holds()), what);

    public Task<HttpResponseMessage> SendAsync(
        string method,
        string path,
        string? body = null,
        params (string Name, string Value)[] headers
    )
    {
        var request = new HttpRequestMessage(new(method), path);
        if (body is not null)
        {
            request.Content = new StringContent(
                body,
                Encoding.UTF8,
                body.StartsWith('{') ? "application/json" : "application/x-www-form-urlencoded"
            );
        }
        request.Headers.ExpectContinue = body?.Length > 50_000;
        foreach (var (name, value) in headers)
            request.Headers.TryAddWithoutValidation(name, value);
        return Http.SendAsync(request);
    }

    /// <summary>The body of an answer that must be a success.</summary>
    public async Task<string> TextAsync(string method, string path, string? body = null, params (string Name, string Value)[] headers)
    {
        using var response = await SendAsync(method, path, body, headers);
        string text = await response.Content.ReadAsStringAsync();
        Assert.True(response.StatusCode == HttpStatusCode.OK, $"{response.StatusCode} {text}");
        return text;
    }

    public async Task<JsonElement> GetAsync(string path) => JsonElement.Parse(await TextAsync("GET", path));

    public async Task<JsonElement> UpdateAsync(string lines, string? key = null) =>
        JsonElement.Parse(await TextAsync("POST", "/updates", lines, key is null ? [] : [("Idempotency-Key", key)]));

    /// <summary>The detail of an answer that must be a refusal with this status.</summary>
    public async Task<string> RefusalAsync(
        int status,
        string method,
        string path,
        string? body = null,
        params (string Name, string Value)[] headers
    )
    {
        using var response = await SendAsync(method, path, body, headers);
        string text = await response.Content.ReadAsStringAsync();
        Assert.True(status == (int)response.StatusCode, $"{body}: {response.StatusCode} {text}");
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
        return JsonElement.Parse(text).GetProperty("detail").GetString()!;
    }

    /// <summary>It checks that their sequence numbers skip none.</summary>
    public async Task<JsonElement[]> EventsAsync(long after = 0)
    {
        string lines = await TextAsync("GET", $"/events?after={after}", headers: ("Accept", "application/x-ndjson"));
        JsonElement[] events = [.. lines.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];
        Assert.Equal(events.Select((_, i) => after + 1 + i), events.Select(each => each.GetProperty("sequence").GetInt64()));
        return events;
    }

    public async Task<string[]> BriefsAsync(long after = 0) => Array.ConvertAll(await EventsAsync(after), Brief);

    /// <summary>The sum over the series of that name whose labels hold the text.</summary>
    public async Task<double> MetricAsync(string name, string label = "") =>
        (await TextAsync("GET", "/metrics"))
            .Split('\n')
            .Where(line => line.StartsWith($"{name}{{", StringComparison.Ordinal) && line.Contains(label))
            .Sum(line => double.Parse(line[(line.LastIndexOf('}') + 1)..].Trim().Split(' ')[0], CultureInfo.InvariantCulture));

    public virtual void Dispose() => Http?.Dispose();

    protected void Connect(string url) =>
        Http = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false }) { BaseAddress = new(url) };
}
