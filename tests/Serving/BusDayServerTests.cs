using System.Globalization;
using System.Text.Json;
using static TopologyDsl.Tests.Serving.ServerClient;

namespace TopologyDsl.Tests.Serving;

public sealed class BusDayServerTests : ServeTests
{
    private const int Senders = 16;

    [Fact]
    public async Task The_bus_day_from_four_apps_through_three_kills_reaches_the_log_and_a_shaky_webhook()
    {
        Write(
            "rules.topo",
            """
            space geographic
            layer zones: polygon
            layer buses: point tracked wait 25 h { speed: number }
            rule In:    zones contains buses
            rule Dwell: zones contains buses for 5 min
            """
        );
        var random = new Random(17);
        await using var receiver = await Receiver.StartAsync();
        receiver.Answer = (attempt, response) => response.StatusCode = attempt % 1000 == 0 ? 500 : 200;
        var fixes = File.ReadLines(Repository.PathOf("data/buses.csv")).Skip(1).Select(row => row.Split(',')).OrderBy(TimeOf).ToList();
        Queue<string[]>[] queues = [.. fixes.GroupBy(fix => int.Parse(fix[0], null) % Senders, (_, own) => new Queue<string[]>(own))];
        string[] options =
        [
            $"--layer=zones={Repository.PathOf("data/bus-zones.geojson")}",
            $"--webhook={receiver.Url}",
            "--limit=SnapshotAfterBytes=2000000",
        ];

        for (int kills = 0; kills < 3; kills++)
        {
            using var doomed = Serve(options);
            var sending = Task.WhenAll(queues.Select(queue => SendAsync(doomed, queue)));
            int left = fixes.Count * (3 - kills) / 4 + random.Next(2000);
            await UntilAsync(() => sending.IsCompleted || queues.Sum(queue => queue.Count) < left, "the moment to kill");
            doomed.Kill();
            await Assert.ThrowsAsync<HttpRequestException>(() => sending);
        }

        using var server = Serve(options);
        await Task.WhenAll(queues.Select(queue => SendAsync(server, queue)));

        // Each bus's clock stands at its last fix, so the day's last timers need a sign of life at the day's end.
        long end = TimeOf(fixes[^1]).ToUnixTimeSeconds();
        foreach (string bus in fixes.Select(fix => fix[0]).Distinct())
            await server.TextAsync("POST", "/osmand", $"id={bus}&timestamp={end}");

        string[] expected = [.. File.ReadLines(Repository.PathOf("tests/Data/buses.csv")).Skip(1)];
        var logged = await server.EventsAsync();
        Assert.Equal(expected, logged.Select(RowOf).Order(StringComparer.Ordinal));
        await UntilAsync(() => receiver.Bodies.Count >= expected.Length, "the webhook");
        Assert.Equal(logged.Select(RowOf), receiver.Events.Select(RowOf));
    }

    private static DateTimeOffset TimeOf(string[] fix) => DateTimeOffset.Parse(fix[1], CultureInfo.InvariantCulture);

    private static string RowOf(JsonElement told) => $"{told.GetProperty("time")},{Brief(told).Replace(' ', ',')}";

    /// <summary>As an app does, it keeps a fix until that is acknowledged.</summary>
    private static async Task SendAsync(ServerClient server, Queue<string[]> queue)
    {
        for (; queue.TryPeek(out string[]? fix); queue.Dequeue())
        {
            var (path, body) = RequestOf(fix);
            await server.TextAsync("POST", path, body);
        }
    }

    private static (string Path, string Body) RequestOf(string[] fix)
    {
        if (fix is not [var id, var time, var lon, var lat, var speed, ..])
            throw new InvalidDataException("A row is cut short.");

        long seconds = TimeOf(fix).ToUnixTimeSeconds();
        return (int.Parse(id, null) % 4) switch
        {
            0 => ("/osmand", $"id={id}&lat={lat}&lon={lon}&timestamp={seconds}&speed={speed}&speedUnit=mps"),
            1 => (
                "/osmand",
                $$$"""{"device_id":"{{{id}}}","location":{"coords":{"latitude":{{{lat}}},"longitude":{{{lon}}},"speed":{{{speed}}}},"timestamp":"{{{time}}}"}}"""
            ),
            2 => ($"/owntracks?d={id}", $$"""{"_type":"location","lat":{{lat}},"lon":{{lon}},"tst":{{seconds}}}"""),
            _ => (
                $"/overland?id={id}",
                $$$"""{"locations":[{"geometry":{"coordinates":[{{{lon}}},{{{lat}}}]},"properties":{"timestamp":"{{{time}}}","speed":{{{speed}}}}}]}"""
            ),
        };
    }
}
