using System.Numerics;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;
using TopologyDsl.Hosting;
using static TopologyDsl.Tests.Serving.ServerClient;

namespace TopologyDsl.Tests.Serving;

/// <summary>The routes over one engine, and what only that has.</summary>
public sealed class HostingTests : RouteSuite, IDisposable
{
    private readonly DirectoryInfo _data = Directory.CreateTempSubdirectory();

    public void Dispose() => _data.Delete(recursive: true);

    [Fact]
    public async Task The_document_is_good_OpenAPI_and_lists_exactly_the_routes_that_exist()
    {
        await using var server = await StartAsync();

        var read = OpenApiDocument.Parse(await server.TextAsync("GET", "/openapi.json"), "json");

        var mapped =
            from source in ((IEndpointRouteBuilder)server.App).DataSources
            from route in source.Endpoints.Cast<RouteEndpoint>()
            from method in route.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods ?? ["GET"]
            let path = "/" + route.RoutePattern.RawText!.Trim('/').Replace("**", "")
            where !path.StartsWith("/map/", StringComparison.Ordinal)
            select $"{method} {path}";
        var listed = read.Document!.Paths.SelectMany(path => path.Value.Operations!.Keys, (path, method) => $"{method} {path.Key}");
        Assert.Empty(read.Diagnostic!.Errors);
        Assert.Equal(mapped.Append("GET /layers/{name}").Order(), listed.Order());
    }

    [Fact]
    public void The_signature_is_that_of_a_known_sample()
    {
        var body = """{"type":"zone.enter","timestamp":"2026-06-01T12:00:00Z","data":{"source":"yard","target":"van-17"}}"""u8;
        byte[] key = [.. Enumerable.Range(0, 32).Select(each => (byte)each)];

        Assert.Equal("v1,zg+4rHGq5uU/XzXzymPIC+tK7XCTxpc+4IOU1FjYDi8=", WebhookSender.Sign(key, "evt_42", "1780315205", body));
    }

    [Fact]
    public async Task Events_are_kept_for_an_endpoint_that_lags_up_to_a_limit_which_is_reported()
    {
        await using var receiver = await Receiver.StartAsync();
        receiver.Answer = (_, response) => response.StatusCode = 500;
        await using var server = await StartAsync(options =>
        {
            options.Webhooks.Add(new(receiver.Url, Receiver.Secret));
            options.SnapshotAfterBytes = 1;
            options.Retained = 2;
            options.MaxUndelivered = 30;
        });
        await server.UpdateAsync(Zone("yard"));

        for (int time = 0; time < 30; time += 10)
            await server.UpdateAsync(Visits(time, count: 10));
        Assert.Equal(30, (await server.EventsAsync()).Length);
        await server.UpdateAsync(Visits(30, count: 10));

        await UntilAsync(() => server.Log.Contains("Events 1 to 10 were dropped"), "the report");
        await server.RefusalAsync(410, "GET", "/events?after=0");
        Assert.Equal("Degraded", await server.TextAsync("GET", "/health"));
        receiver.Answer = (_, _) => { };
        await UntilAsync(() => receiver.Bodies.Count == 30, "the rest");
        Assert.Equal(11, receiver.Events[0].GetProperty("sequence").GetInt32());
    }

    [Fact]
    public async Task An_application_sends_edits_asks_the_engine_and_reads_the_events()
    {
        await using var app = await StartAsync();
        var server = app.App.Services.GetRequiredService<TopologyServer>();
        var noon = new DateTimeOffset(2026, 6, 1, 12, 0, 0, TimeSpan.Zero);
        var zone = new FeatureEdit("zones", "yard")
        {
            Geometry = Wkt.Read(Square(0, 1)),
            Fields = new Dictionary<string, object?> { ["limit"] = 30 },
        };

        var receipt = await server.SendAsync(new([zone, new("devices", "a") { Geometry = Wkt.Read("POINT (0.5 0.5)") }]) { Time = noon });

        var told = await server.ReadEventsAsync().FirstAsync();
        Assert.Equal(new(Sequence: 1, Late: 0, Ignored: 0, IsRepeat: false), receipt);
        Assert.Equal(
            (1, noon, "In", TransitionKind.Enter, "yard", "a"),
            (told.Sequence, told.Time, told.Rule, told.Kind, told.Source, told.Target)
        );
        Assert.Equal(30, await server.ReadAsync((Yards yards) => yards.Zones.GetFields("yard").Limit));
        await Assert.ThrowsAsync<KeyNotFoundException>(() => server.ReadAsync((Yards yards) => yards.Zones.Get("lot")));
        var refusal = await Assert.ThrowsAsync<RequestRefusedException>(() =>
            server.SendAsync(new([zone, zone with { Layer = "depots" }]))
        );
        Assert.StartsWith("Edit 2: the id 'yard'", refusal.Message);
    }

    [Fact]
    public async Task A_full_queue_refuses_at_once_and_what_waits_in_it_is_done()
    {
        await using var app = await StartAsync(options => options.QueueLength = 1);
        var server = app.App.Services.GetRequiredService<TopologyServer>();
        using var held = new ManualResetEventSlim();
        var holding = server.ReadAsync((Yards _) => held.Wait(TimeSpan.FromMinutes(1)));
        await UntilAsync(() => server.Backend.QueueCount == 0, "the writer");
        var waiting = app.UpdateAsync(Zone("yard") + Fix("a", 1, 0.5));
        await UntilAsync(() => server.Backend.QueueCount == 1, "the queue");

        await app.RefusalAsync(429, "POST", "/osmand", "id=b&lat=0.5&lon=0.5");

        held.Set();
        await Task.WhenAll(holding, waiting);
        Assert.Equal(["In enter yard a"], await app.BriefsAsync());
    }

    [Fact]
    public async Task A_zone_that_would_hold_up_the_writer_is_refused_and_real_borders_are_not()
    {
        await using var server = await StartAsync();
        var random = new Random(5);
        var star = Enumerable.Range(0, 20_000).Select(i => Complex.FromPolarCoordinates(0.01 + i % 2, i * Math.Tau / 20_000));
        var tangle = Enumerable.Range(0, 1000).Select(_ => new Complex(random.NextDouble(), random.NextDouble()));

        Assert.Contains("closer together", await server.RefusalAsync(413, "PUT", "/layers/depots/1", PolygonOf(star)));
        Assert.Contains("cross more than", await server.RefusalAsync(400, "PUT", "/layers/depots/1", PolygonOf(tangle)));
        await server.TextAsync(
            "POST",
            "/layers/zones",
            File.ReadAllText(Repository.PathOf("data/us-states.geojson")).Replace("\"properties\":{", "\"properties\":{\"limit\":1,")
        );

        static string PolygonOf(IEnumerable<Complex> corners) =>
            JsonSerializer.Serialize(
                new { type = "Polygon", coordinates = new[] { corners.Select(each => new[] { each.Real, each.Imaginary }) } }
            );
    }

    [Fact]
    public async Task It_does_not_bind_beyond_loopback_without_a_key()
    {
        // The name is refused as written, so nothing is ever bound or looked up.
        var start = LoopbackApp.StartAsync(
            builder => AddServer(builder, _ => builder.WebHost.UseUrls("http://yards.invalid:0")),
            app => app.MapTopology()
        );

        Assert.Contains("needs an API key", (await Assert.ThrowsAsync<InvalidOperationException>(() => start)).Message);
    }

    protected override void AddServer(WebApplicationBuilder builder, Action<ServerOptions> configure) =>
        builder.Services.AddTopologyServer<Yards>(options =>
        {
            options.Data = _data.FullName;
            configure(options);
        });
}
