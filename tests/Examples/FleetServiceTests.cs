using System.Net;
using System.Text.Json;

namespace TopologyDsl.Tests.Examples;

public sealed class FleetServiceTests : IDisposable
{
    internal const string Yard =
        """{"features":[{"id":"yard","geometry":{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,1],[0,0]]]}}]}""";

    private readonly DirectoryInfo _data = Directory.CreateTempSubdirectory();

    public void Dispose() => _data.Delete(recursive: true);

    [Fact]
    public async Task A_replay_that_is_killed_again_and_again_gives_the_events_of_an_unbroken_one()
    {
        var unbroken = await ReplayStormsAsync("unbroken", killEvery: int.MaxValue);
        var broken = await ReplayStormsAsync("broken", killEvery: 1500);

        var expected = File.ReadLines(Repository.PathOf("tests/Data/storm-watch.csv")).Where(row => row.Contains(",OverState,"));
        var inZone = broken
            .Select(json => JsonElement.Parse(json))
            .Where(each => each.GetProperty("rule").ValueEquals("InZone"))
            .Select(each =>
                $"{each.GetProperty("time")},OverState,{each.GetProperty("event")},{each.GetProperty("zone")},{each.GetProperty("truck")}"
            );
        Assert.Equal(expected.Order(), inZone.Order());
        Assert.Equal(unbroken, broken);
        Assert.Contains(broken, json => json.Contains("Dwelling"));
    }

    [Fact]
    public async Task It_tells_where_a_truck_is_and_streams_what_happens_next()
    {
        using var service = new FleetProcess(_data.FullName);
        using var stream = await service.ListenAsync(after: 0);
        await service.PostAsync("/zones", Yard);
        await service.PostAsync("/positions", At(0.5, "2024-01-01T00:00:10"), key: "first");

        Assert.Equal(1, (await service.PostAsync("/positions", At(5, "2024-01-01T00:00:05Z"))).GetProperty("late").GetInt32());
        Assert.True(
            (await service.PostAsync("/positions", At(0.5, "2024-01-01T00:00:10"), key: "first")).GetProperty("repeated").GetBoolean()
        );
        Assert.Equal("""["yard"]""", await service.Client.GetStringAsync("/trucks/t/zones"));
        (await service.Client.DeleteAsync("/zones/yard")).EnsureSuccessStatusCode();
        Assert.Equal(
            [
                """{"time":"2024-01-01T00:00:10Z","rule":"InZone","event":"enter","zone":"yard","truck":"t"}""",
                """{"time":"2024-01-01T00:00:10Z","rule":"InZone","event":"exit","zone":"yard","truck":"t","reason":"removed"}""",
            ],
            await FleetProcess.ReadAsync(stream, after: 0, until: 2)
        );
    }

    [Fact]
    public async Task Bad_requests_get_problem_details_and_change_nothing()
    {
        using var service = new FleetProcess(_data.FullName, "--MaxRequestBytes", "100000");
        (string Path, string Body, int Status, string Cause)[] requests =
        [
            ("/positions", """{"positions":[{"id":"t","lon":1,"lat":1},{"id":"u","lon":1,"lat":99}]}""", 400, "swapped"),
            ("/positions", """{"positions":[{"id":"t","lon":1}]}""", 400, "'lat'"),
            ("/positions", """{"positions":[null]}""", 400, "positions[0]"),
            ("/positions", """{"positions":[{"id":"t","lon":1e999,"lat":1}]}""", 400, "'t'"),
            ("/positions", """{"positions":[""", 400, "line 1"),
            ("/positions", At(1, "2999-01-01T00:00:00Z"), 400, "in the future"),
            ("/positions", At(1, "noon"), 400, "$.time"),
            ("/positions", new string(' ', 100_001), 413, "100000 bytes"),
            ("/zones", Yard.Replace("Polygon", "LineString"), 400, "features[0]"),
            ("/zones", Yard.Replace(",[0,0]]]", "]]"), 400, "closed"),
            ("/zones", Yard.Replace("\"id\":\"yard\",", ""), 400, "needs an id"),
        ];

        foreach (var (path, body, status, cause) in requests)
            Assert.Contains(cause, await ProblemAsync(service.SendAsync(path, body), status));
        await ProblemAsync(service.Client.PostAsync("/positions", new StringContent(At(1, "2024-01-01"))), 415);
        await ProblemAsync(service.Client.GetAsync("/events?after=7"), 400);
        await ProblemAsync(service.Client.GetAsync("/trucks/t/zones"), 404);
        Assert.Equal("Healthy", await service.Client.GetStringAsync("/health"));
    }

    [Fact]
    public async Task A_full_queue_answers_429_and_a_listener_that_never_reads_stalls_nothing()
    {
        using var service = new FleetProcess(_data.FullName, "--QueueLength", "1", "--Retained", "10", "--SnapshotAfterBytes", "1000000");
        using var stalled = await service.ListenAsync(after: 0);
        await service.PostAsync("/zones", Yard);
        string Batch(int n) =>
            JsonSerializer.Serialize(
                new
                {
                    positions = Enumerable
                        .Range(0, 10_000)
                        .Select(i => new
                        {
                            id = $"{n}-{i}",
                            lon = 0.5,
                            lat = 0.5,
                        }),
                }
            );

        List<HttpResponseMessage> answers = [];
        while (answers.Count < 200 && answers.TrueForAll(answer => answer.IsSuccessStatusCode))
        {
            answers.AddRange(
                await Task.WhenAll(
                    Enumerable.Range(answers.Count, 20).Select(Batch).ToList().Select(batch => service.SendAsync("/positions", batch))
                )
            );
        }

        Assert.Equal([HttpStatusCode.OK, HttpStatusCode.TooManyRequests], answers.Select(answer => answer.StatusCode).Distinct().Order());
        long accepted = answers.Count(answer => answer.IsSuccessStatusCode);
        Assert.Equal(
            accepted * 10_000,
            (await service.PostAsync("/positions", """{"positions":[]}""" + new string(' ', 1_000_000)))
                .GetProperty("lastEventId")
                .GetInt64()
        );
        await ProblemAsync(service.Client.GetAsync("/events?after=0"), 410);
    }

    [Fact]
    public async Task An_api_key_is_checked_when_set_and_demanded_before_binding_beyond_loopback()
    {
        // The name is refused as written, so nothing is ever bound or looked up.
        var refused = Repository.Run(FleetProcess.StartInfo(["--urls", "http://fleet.invalid:0", "--data", _data.FullName]));
        Assert.Equal((2, true), (refused.ExitCode, refused.Error.Contains("needs an API key")));

        using var service = new FleetProcess(_data.FullName, "--ApiKey", "sesame");
        await ProblemAsync(service.SendAsync("/zones", Yard), 401);
        service.Client.DefaultRequestHeaders.Add("X-Api-Key", "sesame");
        await service.PostAsync("/zones", Yard);
    }

    [Fact]
    public async Task With_no_key_it_answers_only_to_loopback_names_and_keeps_its_data_to_itself()
    {
        using var service = new FleetProcess(_data.FullName);
        service.Client.DefaultRequestHeaders.Host = "fleet.invalid";

        await ProblemAsync(service.SendAsync("/zones", Yard), 403);
        Assert.Contains(
            "one-writer.lock",
            Repository.Run(FleetProcess.StartInfo(["--urls", "http://127.0.0.1:0", "--data", _data.FullName])).Error
        );
    }

    private static string At(double degrees, string time) =>
        JsonSerializer.Serialize(
            new
            {
                time,
                positions = new[]
                {
                    new
                    {
                        id = "t",
                        lon = degrees,
                        lat = degrees,
                    },
                },
            }
        );

    private static async Task<string> ProblemAsync(Task<HttpResponseMessage> sent, int status)
    {
        using var response = await sent;
        Assert.Equal((status, "application/problem+json"), ((int)response.StatusCode, response.Content.Headers.ContentType?.MediaType));
        return JsonElement.Parse(await response.Content.ReadAsStringAsync()).GetProperty("detail").GetString()!;
    }

    private async Task<List<string>> ReplayStormsAsync(string folder, int killEvery)
    {
        string[] batches =
        [
            .. File.ReadLines(Repository.PathOf("data/storms.csv"))
                .Skip(1)
                .Select(row => row.Split(','))
                .GroupBy(row => row[1])
                .Select(moment =>
                    $$"""{"time":"{{moment.Key}}","positions":[{{string.Join(',', moment.Select(row => $$"""{"id":"{{row[0]}}","lon":{{row[2]}},"lat":{{row[3]}}}"""))}}]}"""
                ),
        ];
        List<string> events = [];
        for (int next = 0; next < batches.Length;)
        {
            using var service = new FleetProcess(Path.Combine(_data.FullName, folder), "--SnapshotAfterBytes", "1000000");
            long last = (await service.PostAsync("/zones", File.ReadAllText(Repository.PathOf("data/us-states.geojson")), key: "states"))
                .GetProperty("lastEventId")
                .GetInt64();
            for (int sent = 0; sent < killEvery && next < batches.Length; sent++, next++)
                last = (await service.PostAsync("/positions", batches[next], key: $"{next}")).GetProperty("lastEventId").GetInt64();
            using var stream = await service.ListenAsync(events.Count);
            events.AddRange(await FleetProcess.ReadAsync(stream, events.Count, last));

            // Killed with a batch in flight. It may or may not have been applied, and is sent again.
            Task inFlight = next < batches.Length ? service.SendAsync("/positions", batches[next], key: $"{next}") : Task.CompletedTask;
            await Task.Delay(next % 3);
            service.Kill();
            await inFlight.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        }

        return events;
    }
}
