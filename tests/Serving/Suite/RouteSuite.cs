using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using TopologyDsl.Hosting;
using static TopologyDsl.Tests.Serving.ServerClient;

namespace TopologyDsl.Tests.Serving;

/// <summary>What holds of the routes whatever runs the rules behind them.</summary>
public abstract partial class RouteSuite
{
    [SkippableFact]
    public async Task Updates_are_answered_with_the_place_of_their_events()
    {
        await using var server = await StartAsync();

        var receipt = await server.UpdateAsync(Zone("yard") + Fix("a", 10, 0.5, speed: 60) + Fix("a", 25, 5));
        var late = await server.UpdateAsync(Fix("a", 5, 0.5));

        Assert.Equal("""{"sequence":4,"late":0,"ignored":0,"repeated":false}""", receipt.GetRawText());
        Assert.Equal(1, late.GetProperty("late").GetInt32());
        Assert.Equal(["In enter yard a", "Speeding enter yard a", "In exit yard a", "Speeding exit yard a"], await server.BriefsAsync());
        Assert.Equal(
            """{"sequence":3,"time":"1970-01-01T00:00:25Z","rule":"In","event":"exit","source":"yard","target":"a","reason":"changed","""
                + """ "sourceFields":{"limit":50},"targetFields":{"speed":0,"heading":null,"accuracy":null,"altitude":null,"battery":null},""".Trim()
                + """ "position":[5,5],"duration":15}""".Trim(),
            (await server.EventsAsync(after: 2))[0].GetRawText()
        );
    }

    [SkippableFact]
    public async Task A_request_with_a_bad_line_names_it_and_changes_nothing()
    {
        await using var server = await StartAsync();
        (string Line, string Cause)[] faults =
        [
            ("""{"layer":"devices","id":"b","lon":1,"lat":99}""", "swapped"),
            ("""{"layer":"devices","id":"b","lon":1}""", "only one of its two"),
            ("""{"layer":"devices","id":"b","gps_lat":1}""", "'gps_lat' is no field"),
            ("""{"layer":"devices","lon":1,"lat":1}""", "no id"),
            ("""{"layer":"devices","id":"b","lon":1,"lat":1,"fix_time":5}""", "'fix_time' is no field"),
            ("""{"layer":"devices","id":"b","speed":"fast"}""", "declared as number"),
            ("""{"layer":"devices","id":"b","time":"noon"}""", "not a time"),
            ("""{"layer":"devices","id":"b","geometry":"POINT (1 1) POINT (2 2)"}""", "WKT"),
            ("""{"layer":"devices","id":"b","geometry":"SRID=3857;POINT (1 1)"}""", "does not reproject"),
            ("""{"layer":"trucks","id":"b"}""", "no layer 'trucks'"),
            ("""{"layer":"depots","id":"b"}""", "not a whole number"),
            ("""{"layer":"zones","id":"b","geometry":"POLYGON ((0 0,1 0,1 1,0 0))"}""", "'limit' is missing"),
            ("""{"layer":"zones","id":"b","geometry":"POINT (1 1)","limit":1}""", "'b' was refused"),
            ("""{"params":{"speed":1}}""", "no parameter 'speed'"),
            ("""{"time":"2999-01-01"}""", "30 days"),
            ("""{"layer":"devices","id":""", "not good JSON"),
            ("42", "not a JSON object"),
        ];

        foreach (var (line, cause) in faults)
        {
            Assert.Matches(
                $"^Line 3: .*{Regex.Escape(cause)}",
                await server.RefusalAsync(400, "POST", "/updates", Zone("yard") + Fix("a", 10, 0.5) + line)
            );
        }

        Assert.Empty(await server.EventsAsync());
        Assert.Empty((await server.GetAsync("/layers/zones")).GetProperty("features").EnumerateArray());
    }

    [SkippableFact]
    public async Task A_key_is_applied_once_and_is_refused_for_another_request()
    {
        await using var server = await StartAsync();
        string visit = Zone("yard") + Fix("a", 10, 0.5) + """{"layer":"zones","id":"yard","remove":true}""";

        var receipts = await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => server.UpdateAsync(visit, key: "k")));

        Assert.Equal(4, receipts.Count(receipt => receipt.GetProperty("repeated").GetBoolean()));
        await server.RefusalAsync(422, "POST", "/updates", Fix("b", 11, 0.5), ("Idempotency-Key", "k"));
        Assert.Equal(["In enter yard a", "In exit yard a"], await server.BriefsAsync());
    }

    [SkippableFact]
    public async Task Features_go_in_and_come_out_as_GeoJSON()
    {
        const string Shape = """{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,0]]]}""";
        const string Feature = $$"""{"type":"Feature","id":"a","properties":{"limit":30},"geometry":{{Shape}}}""";
        await using var server = await StartAsync();

        await server.TextAsync("POST", "/layers/zones", $$"""{"type":"FeatureCollection","features":[{{Feature}}]}""");
        await server.TextAsync("PUT", "/layers/zones/far", $$"""{"properties":{"limit":5},"geometry":"{{Square(40, 41)}}"}""");
        await server.TextAsync("PUT", "/layers/zones/far", Shape.Replace("1,", "179.5,").Replace("[0,", "[179,"));

        Assert.Equal(Feature, await server.TextAsync("GET", "/layers/zones/a"));
        Assert.Equal(
            $$"""{"type":"FeatureCollection","features":[{{Feature}}]}""",
            await server.TextAsync("GET", "/layers/zones?bbox=-1,-1,2,2")
        );
        var across = (await server.GetAsync("/layers/zones?bbox=170,-5,-170,5")).GetProperty("features");
        Assert.Equal(5, Assert.Single(across.EnumerateArray()).GetProperty("properties").GetProperty("limit").GetInt32());
        Assert.StartsWith(
            "Feature 2: the id 'a'",
            await server.RefusalAsync(400, "POST", "/layers/zones", $$"""{"features":[{{Feature}},{{Feature}}]}""")
        );
        await server.RefusalAsync(400, "PUT", "/layers/zones/b", Feature);
        await server.RefusalAsync(400, "GET", "/layers/zones?bbox=1,2,3");
        await server.RefusalAsync(404, "GET", "/layers/yards");
        await server.RefusalAsync(404, "DELETE", "/layers/zones/b");
    }

    [SkippableFact]
    public async Task Every_id_reaches_its_own_feature()
    {
        string[] ids = ["KA/12", "KA%2F12", "a b?c#d", "100%", "Åsa/", "<b>", "..", "."];
        await using var server = await StartAsync();
        await server.UpdateAsync(string.Concat(ids.Select(id => Fix(id, 1, 0.5))));
        Assert.Equal("KA/12", (await server.GetAsync("/layers/devices/KA/12")).GetProperty("id").GetString());

        foreach (string id in ids)
        {
            string path = id.StartsWith('.') ? $"/layers/devices?id={id}" : $"/layers/devices/{Uri.EscapeDataString(id)}";
            Assert.Equal(id, (await server.GetAsync(path)).GetProperty("id").GetString());
            await server.TextAsync("DELETE", path);
            await server.RefusalAsync(404, "GET", path);
        }
    }

    [SkippableFact]
    public async Task Matches_come_in_pages_and_a_large_layer_comes_whole()
    {
        string[] ids = [.. Enumerable.Range(0, 4500).Select(number => $"d {number}")];
        await using var server = await StartAsync();
        await server.UpdateAsync(Zone("yard") + Zone("lot", 2, 3) + string.Concat(ids.Select(id => Fix(id, 1, 0.5))) + Fix("b", 1, 2.5));

        List<string> found = [];
        for (string? page = "/rules/In/matches?source=yard"; page is not null;)
        {
            var answer = await server.GetAsync(page);
            found.AddRange(answer.GetProperty("matches").EnumerateArray().Select(match => match.GetProperty("target").GetString()!));
            page = answer.GetProperty("next").GetString();
        }

        Assert.Equal(ids.Order(StringComparer.Ordinal), found);
        Assert.Equal(
            """[{"source":"lot","target":"b"}]""",
            (await server.GetAsync("/rules/In/matches?target=b")).GetProperty("matches").GetRawText()
        );
        Assert.Equal("""[{"source":"yard"}]""", (await server.GetAsync("/rules/Crowded/matches")).GetProperty("matches").GetRawText());
        Assert.Equal(4501, (await server.GetAsync("/layers/devices")).GetProperty("features").GetArrayLength());
        Assert.Equal(3 * 4501, (await server.GetAsync("/map/points/devices")).GetProperty("points").GetArrayLength());
        Assert.Equal(
            [4501, 0, 0, 1],
            (await server.GetAsync("/rules")).GetProperty("rules").EnumerateArray().Select(rule => rule.GetProperty("matches").GetInt32())
        );
        await server.RefusalAsync(404, "GET", "/rules/Out/matches");
        await server.RefusalAsync(400, "GET", "/rules/Waiting/matches?source=north");
    }

    [SkippableFact]
    public async Task A_parameter_takes_effect_and_the_rule_says_why()
    {
        await using var server = await StartAsync();
        await server.UpdateAsync(Zone("yard") + Fix("a", 1, 0.5, speed: 60) + """{"params":{"allowance":15}}""");

        var why = await server.GetAsync("/rules/Speeding/why?source=yard&target=a");

        Assert.Equal("Speeding exit yard a", (await server.BriefsAsync())[^1]);
        Assert.Equal(15, (await server.GetAsync("/rules")).GetProperty("params").GetProperty("allowance").GetDouble());
        Assert.False(why.GetProperty("matches").GetBoolean());
        Assert.Contains("allowance is 15", why.GetProperty("clauses")[1].GetProperty("detail").GetString());
    }

    [SkippableFact]
    public async Task On_the_wall_clock_a_timer_fires_while_all_is_silent_and_reaches_a_stream()
    {
        await using var server = await StartAsync(options => options.Clock = ServerClock.Wall);
        using var stream = new StreamReader(await server.Http.GetStreamAsync("/events"));
        Assert.Equal("id: 0", await stream.ReadLineAsync());

        await server.UpdateAsync(
            $$"""{"layer":"depots","id":7,"geometry":"{{Square(0, 1)}}"} {"layer":"devices","id":"a","lon":0.5,"lat":0.5}"""
        );

        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        while (await stream.ReadLineAsync(patience.Token) is not ("id: 1" or null)) { }
        Assert.Equal("Waiting enter 7 a", Brief(JsonElement.Parse((await stream.ReadLineAsync(patience.Token))!["data: ".Length..])));
        await server.RefusalAsync(400, "GET", "/events?after=2");
    }

    [SkippableFact]
    public async Task With_no_key_a_page_from_another_site_can_neither_read_nor_write()
    {
        await using var server = await StartAsync();
        (string, string)[] signs =
        [
            ("Origin", "http://other.invalid"),
            ("Origin", "null"),
            ("Sec-Fetch-Site", "same-site"),
            ("Referer", "http://127.0.0.1:1/"),
            ("Host", "other.invalid"),
        ];

        foreach (var sign in signs)
        {
            await server.RefusalAsync(403, "POST", "/updates", Zone("yard"), sign);
            foreach (string path in (string[])["/osmand?id=a&lat=1&lon=1", "/layers/zones", "/events", "/metrics", "/backup"])
                await server.RefusalAsync(403, "GET", path, body: null, sign);
        }

        await server.TextAsync("POST", "/updates", Fix("a", 1, 1), ("Origin", server.Http.BaseAddress!.GetLeftPart(UriPartial.Authority)));
        await server.TextAsync("GET", "/", body: null, ("Sec-Fetch-Site", "cross-site"));
        Assert.Empty((await server.GetAsync("/layers/zones")).GetProperty("features").EnumerateArray());
    }

    [SkippableFact]
    public async Task A_request_past_a_limit_is_refused_and_the_others_go_on()
    {
        await using var server = await StartAsync(options =>
        {
            options.MaxRequestBytes = 1_000_000;
            options.MaxQueuedBytes = 200_000;
            options.MaxVertices = 4;
            options.MaxListeners = 1;
        });
        await using var listener = await server.Http.GetStreamAsync("/events");

        Assert.Contains("1000000 bytes", await server.RefusalAsync(413, "POST", "/updates", new string(' ', 1_000_001)));
        Assert.Contains("large requests", await server.RefusalAsync(429, "POST", "/updates", new string(' ', 300_000)));
        Assert.Contains("5 vertices", await server.RefusalAsync(413, "POST", "/updates", Zone("yard")));
        Assert.Contains("256 characters", await server.RefusalAsync(400, "POST", "/updates", Fix(new('a', 257), 1, 1)));
        await server.RefusalAsync(400, "POST", "/updates", $$"""{"layer":"depots","id":1,"geometry":{{new string('[', 5000)}}""");
        await server.RefusalAsync(429, "GET", "/events");

        await server.UpdateAsync(new string(' ', 100_000) + Fix("a", 1, 1));
        Assert.InRange(await server.MetricAsync("topologydsl_requests_refused_total", "413"), 2, double.MaxValue);
        Assert.Equal("Healthy", await server.TextAsync("GET", "/health"));
    }

    /// <summary>Adds <see cref="Yards"/>, with state of this test's own.</summary>
    protected abstract void AddServer(WebApplicationBuilder builder, Action<ServerOptions> configure);

    /// <summary>On the feed's clock, unless told otherwise.</summary>
    private protected Task<LoopbackApp> StartAsync(Action<ServerOptions>? configure = null, Action<IServiceCollection>? addMore = null) =>
        LoopbackApp.StartAsync(
            builder =>
            {
                AddServer(builder, options =>
                {
                    options.Clock = ServerClock.Feed;
                    configure?.Invoke(options);
                });
                addMore?.Invoke(builder.Services);
            },
            app => app.MapTopology()
        );
}
