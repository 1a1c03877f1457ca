using static TopologyDsl.Tests.Serving.ServerClient;

namespace TopologyDsl.Tests.Serving;

// What tracker apps send. Each sample is one fix: noon on 1 June 2026, at 10 m/s.
public abstract partial class RouteSuite
{
    private const string Form =
        "id=van-17&lat=52.3702&lon=4.8952&timestamp=1780315200&accuracy=8.0&altitude=3.0&speed=19.44&bearing=90.0&batt=81&charge=false";

    private const string TraccarJson = """
        {"device_id":"van-17","location":{"timestamp":"2026-06-01T12:00:00.000Z","coords":{"latitude":52.3702,"longitude":4.8952,
        "accuracy":8,"speed":10,"heading":90,"altitude":3},"is_moving":true,"battery":{"level":0.81,"is_charging":false},"extras":{}}}
        """;

    private const string OwnTracksJson = """
        {"_type":"location","topic":"owntracks/fleet/van-17","tid":"17","lat":52.3702,"lon":4.8952,"tst":1780315200,"acc":8,"alt":3,
        "vel":36,"cog":90,"batt":81}
        """;

    private const string OverlandFix = """
        {"type":"Feature","geometry":{"type":"Point","coordinates":[4.8952,52.3702]},"properties":{"timestamp":"2026-06-01T05:00:00-0700",
        "speed":10,"course":90,"altitude":3,"horizontal_accuracy":8,"battery_level":0.81,"device_id":"van-17"}}
        """;

    [SkippableTheory]
    [InlineData("GET", $"/osmand?{Form}&key=s3+cret", null, "", "van-17")]
    [InlineData("POST", "/osmand?key=s3%2Bcret", Form, "", "van-17")]
    [InlineData("POST", "/osmand?key=s3%2Bcret", TraccarJson, "", "van-17")]
    [InlineData("POST", "/owntracks", OwnTracksJson, "[]", "fleet/van-17")]
    [InlineData("POST", "/owntracks?u=ann&d=phone", OwnTracksJson, "[]", "ann/phone")]
    [InlineData("POST", "/overland", $$"""{"locations":[{{OverlandFix}}]}""", """{"result":"ok"}""", "van-17")]
    public async Task An_app_s_fix_fills_the_fields_in_our_units(string method, string path, string? body, string answer, string id)
    {
        await using var server = await StartAsync(options =>
        {
            options.ApiKey = "operator";
            options.DeviceKey = "s3+cret";
        });
        string authorization = path.Contains("owntracks") ? $"Basic {Convert.ToBase64String("ann:s3+cret"u8)}" : "Bearer s3+cret";

        await server.RefusalAsync(401, method, path.Replace("cret", "wrong"), body);
        Assert.Equal(answer, await server.TextAsync(method, path, body, path.Contains("key=") ? [] : [("Authorization", authorization)]));

        await server.RefusalAsync(401, "GET", "/layers/devices", body: null, ("Authorization", authorization));
        await server.RefusalAsync(401, "GET", "/layers/devices?key=operator");
        server.Http.DefaultRequestHeaders.Add("X-Api-Key", "operator");
        var device = await server.GetAsync($"/layers/devices/{id}");
        Assert.Equal("2026-06-01T12:00:00Z", device.GetProperty("time").GetString());
        Assert.Equal("[4.8952,52.3702]", device.GetProperty("geometry").GetProperty("coordinates").GetRawText());
        Assert.Equal(
            [10, 90, 8, 3, 81],
            device.GetProperty("properties").EnumerateObject().Select(field => Math.Round(field.Value.GetDouble(), 2))
        );
        Assert.DoesNotContain("cret", server.Log);
    }

    [SkippableFact]
    public async Task What_can_never_be_used_is_acknowledged_counted_and_logged()
    {
        await using var server = await StartAsync();
        (string Path, string Body, string Cause)[] messages =
        [
            ("/osmand", "lat=1&lon=1", "it has no id"),
            ("/osmand", "id=a&lat=91&lon=1", "latitude beyond"),
            ("/osmand", "id=a&lat=north%0Aerror&lon=1", "'north\uFFFDerror', is not a number"),
            ("/osmand", "id=a&lat=1&lon=1&valid=false", "not valid"),
            ("/osmand", "id=a&lat=1&lon=1&timestamp=4070908800000", "2099-01-01T00:00:00Z, in the future"),
            ("/osmand", """{"device_id":"a","location":{}}""", "it has no timestamp"),
            ("/owntracks", """{"_type":"location","lat":1,"lon":1,"tst":1}""", "does not name its device"),
            ("/owntracks", """{"_type":"encrypted","data":"x"}""", "encrypted"),
            ("/owntracks", "{", "cut short"),
            ("/overland", $$$"""{"locations":[{"properties":{"device_id":"b"}},{{{OverlandFix}}}]}""", "'b' has no place"),
        ];

        foreach (var (path, body, cause) in messages)
        {
            await server.TextAsync("POST", path, body);
            Assert.Contains(cause, server.Log);
        }

        Assert.InRange(await server.MetricAsync("topologydsl_device_unusable_total"), messages.Length, double.MaxValue);
        var only = Assert.Single((await server.GetAsync("/layers/devices")).GetProperty("features").EnumerateArray());
        Assert.Equal("van-17", only.GetProperty("id").GetString());
    }

    [SkippableFact]
    public async Task What_is_no_fix_is_passed_over_and_what_is_left_out_means_what_the_app_means()
    {
        await using var server = await StartAsync();
        await server.UpdateAsync(Zone("yard", 4, 53));
        string ahead = OverlandFix.Replace("05:00", "09:00");
        string earlier = OverlandFix.Replace("05:00", "04:00").Replace("4.8952", "1");

        await server.TextAsync(
            "POST",
            "/overland",
            $$$"""{"current":{{{ahead}}},"locations":[{{{OverlandFix}}},{"properties":{"action":"visit"}},{{{earlier}}}]}"""
        );
        await server.TextAsync("POST", "/osmand", "id=van-17&timestamp=2026-06-01T14:01:00+02:00&batt=70");
        await server.TextAsync("POST", "/owntracks", "");
        await server.TextAsync(
            "POST",
            "/owntracks",
            """{"_type":"transition","topic":"owntracks/a/b/event","lat":9,"lon":9,"tst":1780315200}"""
        );
        await server.TextAsync("POST", "/owntracks", OwnTracksJson);
        await server.TextAsync(
            "POST",
            "/owntracks",
            """{"_type":"location","lat":9,"lon":9,"tst":1780315300}""",
            ("X-Limit-U", "fleet"),
            ("X-Limit-D", "van-17")
        );

        var beating = await server.GetAsync("/layers/devices/van-17");
        Assert.Equal("2026-06-01T12:01:00Z", beating.GetProperty("time").GetString());
        Assert.Equal(
            """{"speed":10,"heading":90,"accuracy":8,"altitude":3,"battery":70}""",
            beating.GetProperty("properties").GetRawText()
        );
        Assert.Equal(
            """{"speed":0,"heading":0,"accuracy":0,"altitude":0,"battery":null}""",
            (await server.GetAsync("/layers/devices/fleet/van-17")).GetProperty("properties").GetRawText()
        );
        Assert.Equal(["In enter yard van-17", "In enter yard fleet/van-17"], await server.BriefsAsync());
        Assert.DoesNotContain("can never be used", server.Log);
    }
}
