using Cluster;
using static TopologyDsl.Tests.Cluster.Sending;

namespace TopologyDsl.Tests.Cluster;

/// <summary>What a real storage can do to an instance, and what one bad batch can.</summary>
public class RedisFaultTests
{
    private static readonly string[] SmallRecords = ["--proto-max-bulk-len", "1mb"];

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task After_the_storage_steps_back_senders_and_readers_are_told_and_the_next_batch_is_applied(bool restarts)
    {
        using var redis = new RedisServer();
        await using var first = await StartAsync(redis);
        await first.Client<Depot>().SendAsync(0, batch => Park(batch, from: 1, vans: 1));
        var copy = redis.CopyKeys();
        await first.Client<Depot>().PlayAsync(1, batch => Park(batch, from: 2, vans: 1));
        string history = await first.Client<Depot>().GetHistoryAsync();
        redis.PutBack(copy);

        // A silo that has forgotten the lost batch learns of it from a client who has not.
        await using var second = restarts ? await StartAsync(redis) : null;
        var silo = second ?? first;
        var client = silo.Client<Depot>();
        if (restarts)
            client.Connection.Sender.Hear(await first.Client<Depot>().Connection.GetStandingAsync(CancellationToken.None));
        var refusal = await Assert.ThrowsAsync<TopologyClusterException>(() => client.SendAsync(2, batch => Park(batch, from: 3, vans: 1)));
        var receipt = await client.SendAsync(2, batch => Park(batch, from: 3, vans: 1));

        var reader = new TopologyClient<Depot>(silo.Grains) { History = history };
        Assert.Contains("has gone back", refusal.Message);
        Assert.Contains(silo.Warnings, warning => warning.Contains("has lost acknowledged batches"));
        Assert.Equal(new(Transitions: 1, Through: 2, IsRepeat: false), receipt);
        Assert.Contains("up to 1 still mean the same", await RefusalOfReadAsync(reader, after: 2));
        Assert.Equal(3, (await reader.ReadAsync(world => world.Inside, 1, (long?)2).SingleAsync()).Target);
        Assert.Equal([1, 3], (await client.GetTargetsAsync(world => world.Inside, "yard")).Order());
    }

    [SkippableFact]
    public async Task Transitions_past_the_largest_record_are_stored_and_the_next_batch_goes_on()
    {
        using var redis = new RedisServer(SmallRecords);
        await using (var silo = await StartAsync(redis))
        {
            await silo.Client<Depot>()
                .SendAsync(0, batch =>
                {
                    Park(batch, from: 0, vans: 3000);
                    for (int yard = 1; yard < 100; yard++)
                        batch.Set(world => world.Yards, $"yard{yard}", Square(0, 0, 10));
                });
        }

        await using var restarted = await StartAsync(redis);
        var client = restarted.Client<Depot>();
        Assert.Equal(
            new(Transitions: 100, Through: 300_100, IsRepeat: false),
            await client.SendAsync(1, batch => batch.Remove(world => world.Vans, 7))
        );
        Assert.Equal(300_000, await client.ReadAsync(through: 300_000).Select(each => (each.Source, each.Target)).Distinct().CountAsync());
    }

    [SkippableFact]
    public async Task A_snapshot_past_the_largest_record_is_taken_and_the_journal_stays_short()
    {
        using var redis = new RedisServer(SmallRecords);
        await using (var silo = await StartAsync(redis))
        {
            var client = silo.Client<Depot>();
            for (int part = 0; part < 8; part++)
                await client.SendAsync(0, batch => Park(batch, from: 10_000 * part, vans: 10_000));
            for (int step = 8; step < 45; step++)
                Assert.False((await client.SendAsync(0, batch => batch.Move(world => world.Vans, step, 50, 50))).IsRepeat);
            Assert.Empty(silo.Warnings);
        }

        await using var restarted = await StartAsync(redis);
        var store = RecordStore.For("Depot/default", restarted.Services);
        var head = Head.Read((await store.ReadAsync(Head.Name))!.Content);
        Assert.Equal(5, head.Inputs.Tail.Length + head.Inputs.Pages);
        Assert.DoesNotContain(redis.CopyKeys().Keys, key => key.EndsWith("piece-0-0", StringComparison.Ordinal));
        Assert.Equal(80_000 - 37, (await restarted.Client<Depot>().GetMatchesAsync(world => world.Inside)).Count);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Resuming_after_the_storage_is_emptied_throws(bool restarts)
    {
        using var redis = new RedisServer();
        await using var first = await StartAsync(redis);
        await first.Client<Depot>().PlayAsync(0, batch => Park(batch, from: 0, vans: 3));
        string history = await first.Client<Depot>().GetHistoryAsync();
        redis.PutBack([]);

        await using var second = restarts ? await StartAsync(redis) : null;
        var grains = (second ?? first).Grains;
        var newcomer = new TopologyClient<Depot>(grains);
        if (!restarts)
            await Assert.ThrowsAsync<TopologyClusterException>(() => newcomer.SendAsync(1));
        await newcomer.SendAsync(1, batch => Park(batch, from: 10, vans: 5));

        var resumed = new TopologyClient<Depot>(grains) { History = history };
        Assert.Contains("it has been emptied", await RefusalOfReadAsync(resumed, after: 3));
        Assert.Contains("it has been emptied", await RefusalOfReadAsync(restarts ? resumed : first.Client<Depot>(), after: 1));
        await Assert.ThrowsAsync<TopologyClusterException>(() => resumed.SendAsync(2));
        Assert.Equal(
            [10, 11, 12, 13, 14],
            await newcomer.ReadAsync(world => world.Inside, through: 5).Select(each => each.Target).Order().ToListAsync()
        );
    }

    [SkippableFact]
    public async Task A_batch_from_the_far_future_is_refused_and_the_clock_stays()
    {
        using var redis = new RedisServer();
        await using var silo = await StartAsync(redis);
        var client = silo.Client<Depot>();
        await client.SendAsync(0, batch => Park(batch, from: 0, vans: 1));

        var refusal = await Assert.ThrowsAsync<TopologyClusterException>(() =>
            client.SendAsync(client.CreateBatch(new(2099, 1, 1, 0, 0, 0, TimeSpan.Zero)))
        );

        Assert.Contains("2099-01-01T00:00:00Z, lies in the future and more than 30 days past", refusal.Message);
        Assert.Empty(await client.PlayAsync(59));
        Assert.Equal(["Parked Enter yard 0"], await client.PlayAsync(60));
    }

    private static async Task<string> RefusalOfReadAsync(TopologyClient<Depot> client, long after) =>
        (await Assert.ThrowsAsync<TopologyClusterException>(() => client.ReadAsync(after).FirstAsync().AsTask())).Message;

    private static void Park(TopologyBatch<Depot> batch, int from, int vans)
    {
        batch.Set(world => world.Yards, "yard", Square(0, 0, 10));
        for (int van = from; van < from + vans; van++)
            batch.Move(world => world.Vans, van, 5, 5);
    }

    private static Task<TestSilo> StartAsync(RedisServer redis) =>
        TestSilo.StartAsync(silo =>
            TestSilo
                .UseFreePorts(silo)
                .StoreInRedis(redis.Address)
                .AddTopology((Depot world) => world.Vans, new() { Shards = 2, BatchesPerSnapshot = 20 })
        );
}
