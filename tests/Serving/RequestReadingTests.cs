using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using TopologyDsl.Hosting;
using TopologyDsl.Tests.Cli;

namespace TopologyDsl.Tests.Serving;

/// <summary>The server has a reader of its own, which must agree with the tool's and bear any input.</summary>
public sealed class RequestReadingTests : ToolTests
{
    private const string AllKinds = """
        space geographic
        param names: text[] = ["a"]
        layer air: volume { open: bool, from: time?, tags: text[], ranks: integer[] }
        layer craft: point3d key guid { count: integer, name: text }
        layer things: geometry key integer
        layer phones: point tracked { speed: number? }
        rule In: air contains craft in 3d
        forbid Clash: things as a intersects things as b
        """;

    private const string AllRecords = """
        {"layer":"air","id":"a","geometry":"POLYGON ((0 0,2 0,2 2,0 2))","floor":30,"ceiling":120,"properties":{"open":"yes","from":1e9,"tags":["é",2],"ranks":[1]}}
        {"properties":{"count":2.0,"Name":7,"other":{}},"geometry":{"coordinates":[1,1,50],"type":"Point"},"id":"7f9619ff-8b86-d011-b42d-00c04fc964ff","layer":"craft","time":"2024-01-01 12:00"}
        {"layer":"craft","id":"7f9619ff-8b86-d011-b42d-00c04fc964ff","lon":1.5,"lat":1,"remark":"x","time":1704110460000}
        {"layer":"air","id":"a","ceiling":40,"from":NaN,"time":"2024-01-01T14:02:00+02:00"}
        {"layer":"things","id":1,"geometry":{"type":"GeometryCollection","geometries":[{"type":"MultiLineString","coordinates":[[[0,0],[2,2]]]}]}}
        {"layer":"things","id":"2","geometry":{"type":"MultiPolygon","coordinates":[[[[1,0],[3,0],[3,3],[1,3],[1,0]]]]}}
        {"params":{"names":["b"]}}
        {"layer":"things","id":1,"remove":true}
        """;

    private static readonly Dictionary<string, JsonElement> Cases = Directory
        .GetFiles(Repository.PathOf("tests/Data"), "*-cases.jsonl")
        .Append(Repository.PathOf("tests/Data/business.jsonl"))
        .SelectMany(File.ReadLines)
        .Select(line => JsonElement.Parse(line))
        .ToDictionary(each => each.GetProperty("name").GetString()!);

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_case_gives_the_objects_of_topo_run_with_details(string name) =>
        AssertAgree(Cases[name].GetProperty("rules").GetString()!, string.Join('\n', Cases[name].GetProperty("feed").EnumerateArray()));

    [Fact]
    public void So_does_every_kind_of_shape_and_field() => AssertAgree(AllKinds, AllRecords);

    [Theory]
    [InlineData("""{"layer":"air","id":"new","geometry":"POLYGON ((0 0,1 0,1 1,0 0))","open":true}""", "needs a floor and a ceiling")]
    [InlineData("""{"layer":"air","id":"a","floor":41}""", "above its ceiling")]
    [InlineData("""{"layer":"air","id":"a","remove":true} {"layer":"air","id":"a","floor":1}""", "'open' is missing")]
    [InlineData("""{"layer":"craft","id":"00000000-8b86-d011-b42d-00c04fc964ff","x":1,"y":1,"count":1,"name":""}""", "no altitude")]
    public void What_only_the_state_shows_to_be_wrong_is_refused_before_anything_changes(string line, string says)
    {
        using var desk = new Desk(PathOf("data"), AllKinds);

        Assert.Contains(says, Assert.Throws<RequestRefusedException>(() => desk.Send($"{AllRecords}\n{line}")).Message);
        Assert.All(desk.Live.Layers, layer => Assert.Equal(0, layer.Layer.Count));
        desk.Send(AllRecords);
        Assert.Contains(says, Assert.Throws<RequestRefusedException>(() => desk.Send(line)).Message);
    }

    [Fact]
    public void Damaged_records_are_taken_or_refused_and_what_was_taken_replays_the_same()
    {
        var random = new Random(3);
        string[] lines = AllRecords.Split('\n');
        int refused = 0;
        List<TopologyEvent> events;
        using (var desk = new Desk(PathOf("data"), AllKinds))
        {
            desk.Send(AllRecords);
            for (int round = 0; round < 4000; round++)
            {
                byte[] body = Damage(lines[random.Next(lines.Length)], random);
                try
                {
                    desk.Send(round % 3 == 0 ? desk.Reader.ReadGeoJson(body, "things") : desk.Reader.ReadFeed(body));
                }
                catch (RequestRefusedException)
                {
                    refused++;
                }
            }
            events = desk.Events();
        }

        using var again = new Desk(PathOf("data"), AllKinds);
        again.Send("""{"params":{"names":[]}}""");
        Assert.InRange(refused, 1000, 3700);
        Assert.Equal(events.Count, again.Events().Count);
    }

    [Fact]
    public async Task No_damaged_message_of_an_app_is_refused()
    {
        (string Path, string Type, string Body)[] messages =
        [
            ("/osmand", "application/x-www-form-urlencoded", "id=a&location=1.5,2&timestamp=1780315200&speed=3&batt=4&valid=true"),
            (
                "/osmand",
                "application/json",
                """{"device_id":"a","location":{"timestamp":"2026-06-01T12:00:00Z","coords":{"latitude":1,"longitude":2}}}"""
            ),
            (
                "/owntracks",
                "application/json",
                """{"_type":"location","topic":"owntracks/a/b","lat":1,"lon":2,"tst":1780315200,"batt":3}"""
            ),
            (
                "/overland",
                "application/json",
                """{"locations":[{"geometry":{"coordinates":[1,2]},"properties":{"timestamp":"2026-06-01","device_id":"a"}}]}"""
            ),
        ];
        var random = new Random(4);
        await using var server = await LoopbackApp.StartAsync(
            builder => builder.Services.AddTopologyServer<Yards>(options => options.Data = PathOf("data")),
            app => app.MapTopology()
        );

        for (int round = 0; round < 3000; round++)
        {
            var (path, type, body) = messages[round % messages.Length];
            byte[] damaged = Damage(body, random);
            using var content = new ByteArrayContent(damaged) { Headers = { ContentType = new(type) } };
            using var response = await server.Http.PostAsync(path, content);
            Assert.True(response.IsSuccessStatusCode, Encoding.Latin1.GetString(damaged));
        }
    }

    private static byte[] Damage(string text, Random random)
    {
        string[] pieces =
        [
            "null",
            "[",
            "]",
            "{}",
            "\"",
            ",",
            "-",
            "1e999",
            "99999999999999",
            "\\ud800",
            "(",
            ")",
            " EMPTY",
            "NaN",
            "true",
            "%",
            "\"\"",
        ];
        if (random.Next(3) > 0)
        {
            // A whole name or value gives way to another, which mostly leaves good JSON.
            string[] values = ["null", "[]", "{}", "-1", "0", "1e999", "1e300", "99999999999999", "true", "\"\"", "\"\\ud800\"", "[[1,2]]"];
            var tokens = Regex.Matches(text, "\"[^\"]*\"|[0-9.]+");
            var token = tokens[random.Next(tokens.Count)];
            string other = random.Next(2) == 0 ? values[random.Next(values.Length)] : tokens[random.Next(tokens.Count)].Value;
            return Encoding.UTF8.GetBytes(text[..token.Index] + other + text[(token.Index + token.Length)..]);
        }

        List<byte> bytes = [.. Encoding.UTF8.GetBytes(text)];
        for (int left = random.Next(1, 3); left > 0; left--)
        {
            int at = random.Next(bytes.Count);
            bytes.RemoveRange(at, Math.Min(random.Next(4), bytes.Count - at));
            bytes.InsertRange(
                at,
                random.Next(3) == 0 ? [(byte)random.Next(256)] : Encoding.UTF8.GetBytes(pieces[random.Next(pieces.Length)])
            );
        }
        return [.. bytes];
    }

    private void AssertAgree(string rules, string feed)
    {
        using var desk = new Desk(PathOf("data"), rules);
        desk.Send(feed);

        var expected = Lines(TopoWithInput(feed, "run", Write("r.topo", rules), "--feed=-", "--details", $"--state={PathOf("state")}"));
        Assert.Equal(
            expected.Select(each => each.GetRawText()),
            desk.Events().Select(told => Regex.Replace(told.ToString(), "\"sequence\":\\d+,", ""))
        );
    }
}
