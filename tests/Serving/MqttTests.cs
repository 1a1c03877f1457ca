using static TopologyDsl.Tests.Serving.ServerClient;

namespace TopologyDsl.Tests.Serving;

/// <summary>Against Mosquitto on loopback, with its own clients on the other side.</summary>
public sealed class MqttTests : ServeTests
{
    [SkippableFact]
    public async Task Fixes_and_records_come_from_the_broker_and_events_go_to_it_through_kills_of_both()
    {
        const int Visitors = 3000;
        using var broker = new Broker(Write("mosquitto.conf", ""));
        string[] listening = ["-c", "-i", "reader", "-q", "1", "-t", "fleet/events/#"];
        broker.Run("mosquitto_sub", input: "", [.. listening, "-E"]);
        string option = $"--mqtt=mqtt://127.0.0.1:{broker.Port}/fleet";

        using (var killed = Serve(option))
        {
            await UntilAsync(() => killed.Log.Contains("Connected"), "the connection");
            broker.Publish("fleet/updates", Zone("yard") + "not JSON\n");
            broker.Publish("owntracks/ann/phone", """{"_type":"location","lat":0.5,"lon":0.5,"tst":1,"vel":36}""", "-r");
            await UntilAsync(async () => (await killed.EventsAsync()).Length == 1, "the fix");
            Assert.Contains("can never be used", killed.Log);

            // With no times, a record that was played twice would give its events twice.
            var visits = Enumerable
                .Range(0, Visitors)
                .Select(id => $$"""{"layer":"devices","id":{{id}},"x":0.5,"y":0.5} {"layer":"devices","id":{{id}},"remove":true}""");
            var publishing = Task.Run(() => broker.Publish("fleet/updates", string.Join('\n', visits)));
            await UntilAsync(async () => (await killed.GetAsync("/rules")).GetProperty("sequence").GetInt32() > 50, "some records");
            killed.Kill();
            await publishing;
        }

        using var server = Serve(option);
        await UntilAsync(async () => (await server.EventsAsync()).Length > 2 * Visitors, "the backlog");
        await UntilAsync(async () => await server.MetricAsync("topologydsl_delivery_lag") == 0, "the events to go out");
        string published = broker.Run("mosquitto_sub", input: "", [.. listening, "-W", "3"]);

        broker.Restart();
        await UntilAsync(() => server.Log.Split("Connected").Length > 2, "a new connection");
        broker.Publish("owntracks/ann/phone", """{"_type":"location","lat":5,"lon":5,"tst":2}""");
        await UntilAsync(async () => (await server.BriefsAsync())[^1] == "In exit yard ann/phone", "the exit");

        var logged = (await server.EventsAsync())[..^1];
        var expected = Enumerable.Range(0, Visitors).SelectMany(id => new[] { $"In enter yard {id}", $"In exit yard {id}" });
        Assert.Equal(expected.Prepend("In enter yard ann/phone"), logged.Select(Brief));
        Assert.Equal(10, logged[0].GetProperty("targetFields").GetProperty("speed").GetDouble());
        Assert.Equal(logged.Select(each => each.GetRawText()), published.Split('\n', StringSplitOptions.RemoveEmptyEntries).Distinct());
    }
}
