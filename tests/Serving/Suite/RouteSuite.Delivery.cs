using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using TopologyDsl.Hosting;
using static TopologyDsl.Tests.Serving.ServerClient;

namespace TopologyDsl.Tests.Serving;

// Webhooks and handlers.
public abstract partial class RouteSuite
{
    [SkippableFact]
    public async Task Each_webhook_gets_signed_events_in_order_and_a_dead_one_delays_no_other()
    {
        await using var shaky = await Receiver.StartAsync();
        await using var dead = await Receiver.StartAsync();
        await using var elsewhere = await Receiver.StartAsync();
        shaky.Answer = (attempt, response) => response.StatusCode = attempt % 5 == 0 ? 500 : 200;
        dead.Answer = (_, response) => response.Redirect(elsewhere.Url.AbsoluteUri);
        await using var server = await StartAsync(options =>
        {
            options.Webhooks.Add(new(dead.Url, Receiver.Secret));
            options.Webhooks.Add(new(shaky.Url, $"{Receiver.Secret} whsec_{Convert.ToBase64String(new byte[24])}"));
        });

        await server.UpdateAsync(Zone("yard") + Visits(from: 0, count: 20));

        await UntilAsync(() => shaky.Bodies.Count == 20 && dead.Attempts > 1, "the events");
        Assert.Equal((await server.EventsAsync()).Select(each => each.GetRawText()), shaky.Events.Select(each => each.GetRawText()));
        Assert.StartsWith("""{"type":"In.enter","timestamp":"1970-01-01T00:00:00Z","data":{""", shaky.Bodies.First().GetRawText());
        Assert.Equal(20, await server.MetricAsync("topologydsl_delivery_lag", $"at {dead.Url.Authority}"));
        Assert.Equal(0, elsewhere.Attempts);
        Assert.Contains("redirects are not followed", server.Log);
        Assert.DoesNotContain("t0ken", server.Log + await server.TextAsync("GET", "/metrics"));
    }

    [SkippableFact]
    public async Task An_endpoint_is_heeded_when_it_asks_for_a_pause_or_for_no_more()
    {
        await using var receiver = await Receiver.StartAsync();
        receiver.Answer = (attempt, response) =>
        {
            response.StatusCode = attempt == 1 ? 503 : 410;
            response.Headers.RetryAfter = "2";
        };
        await using var server = await StartAsync(options => options.Webhooks.Add(new(receiver.Url, Receiver.Secret)));

        await server.UpdateAsync(Zone("yard") + Visits(from: 0, count: 2));

        await UntilAsync(async () => await server.TextAsync("GET", "/health") == "Degraded", "the endpoint to be disabled");
        Assert.Contains("goes again in 2 s", server.Log);
        Assert.Equal(2, receiver.Attempts);
    }

    [SkippableFact]
    public async Task A_handler_may_await_and_fail_and_goes_on_from_its_place_after_a_restart()
    {
        ConcurrentQueue<long> handled = [];
        int attempts = 0;
        long stuckAt = 4;
        await using (var first = await StartAsync(addMore: AddHandler))
        {
            await first.UpdateAsync(Zone("yard") + Visits(from: 0, count: 6));
            await UntilAsync(() => first.Log.Contains("Event 4 did not reach handler texts"), "the failure");
        }

        stuckAt = 0;
        await using var second = await StartAsync(addMore: AddHandler);
        await UntilAsync(() => handled.Count >= 6, "the rest");
        Assert.Equal([1, 2, 3, 4, 5, 6], handled);

        void AddHandler(IServiceCollection services) => services.AddTopologyHandler("texts", async (told, _, cancellation) =>
            {
                await Task.Delay(1, cancellation);
                if (++attempts == 2 || told.Sequence == stuckAt)
                    throw new IOException("The gateway is down.");
                handled.Enqueue(told.Sequence);
            });
    }

    /// <summary>Fixes of one device that each give an event.</summary>
    private protected static string Visits(int from, int count) =>
        string.Concat(Enumerable.Range(from, count).Select(time => Fix("a", time, time % 2 == 0 ? 0.5 : 5)));
}
