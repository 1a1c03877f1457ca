using static TopologyDsl.Tests.Cluster.Sending;

namespace TopologyDsl.Tests.Cluster;

/// <summary>
/// Stored state meets another build. With a snapshot every batch it is all in snapshots, and with one every 1,000 all in journals.
/// </summary>
public class UpgradeTests
{
    private readonly FaultyStorage _storage = new();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(1000)]
    public async Task Changed_rules_report_just_the_difference_and_only_once(int batchesPerSnapshot)
    {
        await FillAsync(batchesPerSnapshot);
        await using (var silo = await TestSilo.StartAsync(_storage, (Later.Depot world) => world.Vans))
        {
            Assert.Equal(["Fast Exit 2", "Stray Enter 3"], await silo.Client<Later.Depot>().PlayAsync(10));
            Assert.Equal(
                ["Fast Exit 3", "Stray Exit 3"],
                await silo.Client<Later.Depot>().PlayAsync(11, batch => batch.Remove(world => world.Vans, "3"))
            );
        }

        await using var again = await TestSilo.StartAsync(_storage, (Later.Depot world) => world.Vans);
        Assert.Empty(await again.Client<Later.Depot>().PlayAsync(12));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1000)]
    public async Task A_build_that_would_lose_data_is_refused_until_that_is_allowed(int batchesPerSnapshot)
    {
        await FillAsync(batchesPerSnapshot);
        await using (var silo = await TestSilo.StartAsync(_storage, (Lossy.Depot world) => world.Vans))
        {
            var refusal = await Assert.ThrowsAsync<TopologyClusterException>(() => silo.Client<Lossy.Depot>().SendAsync(10));
            Assert.Contains(
                "The field 'speed' of layer 'vans' no longer exists. Restore the declarations, or set AllowLoss.",
                refusal.Message
            );
        }

        await using var allowed = await TestSilo.StartAsync(
            _storage,
            (Lossy.Depot world) => world.Vans,
            new() { Shards = 3, AllowLoss = true }
        );
        Assert.Equal(
            ["Inside Exit yard 1", "Inside Exit yard 2"],
            await allowed.Client<Lossy.Depot>().PlayAsync(11, batch => batch.Remove(world => world.Yards, "yard"))
        );
        Assert.Contains(allowed.Warnings, warning => warning.Contains("Stored data was dropped: The field 'speed'"));
    }

    [Fact]
    public async Task The_option_for_the_number_of_shards_counts_only_for_a_new_instance()
    {
        await FillAsync(batchesPerSnapshot: 1000);
        await using var silo = await TestSilo.StartAsync(_storage, (Depot world) => world.Vans, new() { Shards = 4 });

        Assert.Equal(["Fast Exit 3"], await silo.Client<Depot>().PlayAsync(10, batch => batch.Remove(world => world.Vans, 3)));
        Assert.Equal(3, await silo.Client<Depot>().GetShardsAsync());
        Assert.Equal(4, await new TopologyClient<Depot>(silo.Grains, "new").GetShardsAsync());
    }

    [Fact]
    public async Task Rules_that_need_the_whole_layer_run_on_one_shard_and_say_so()
    {
        await FillAsync(batchesPerSnapshot: 1000);
        await using (var early = await TestSilo.StartAsync(_storage, (Taxis.Depot world) => world.Vans))
        {
            var refusal = await Assert.ThrowsAsync<TopologyClusterException>(() => early.Client<Taxis.Depot>().SendAsync(10));
            Assert.Matches("has 3 shards.*'Slowest' picks among all the vans.*'Used' asks.*'Jammed' asks.*ReshardAsync", refusal.Message);
        }

        await using (var old = await TestSilo.StartAsync(_storage, (Depot world) => world.Vans))
            await old.Client<Depot>().ReshardAsync(1);
        await using var silo = await TestSilo.StartAsync(_storage, (Taxis.Depot world) => world.Vans);
        var client = silo.Client<Taxis.Depot>();

        Assert.Equal(["Slowest Enter yard 1", "Used Enter yard"], await client.PlayAsync(10));
        Assert.Equal(
            ["Full Enter yard", "Inside Enter yard 3", "Jammed Enter yard 3", "Slowest Enter yard 3", "Slowest Exit yard 1"],
            await client.PlayAsync(11, batch =>
            {
                batch.SetFields(world => world.Vans, 1, new(Speed: 20));
                batch.Set(world => world.Vans, 3, 5, 5, new(Speed: 5));
            })
        );
        Assert.Equal(["yard"], await client.GetMatchesAsync(world => world.Used));
        Assert.Equal(1, await new TopologyClient<Taxis.Depot>(silo.Grains, "new").GetShardsAsync());
        Assert.Contains("only one shard", (await Assert.ThrowsAsync<TopologyClusterException>(() => client.ReshardAsync(2))).Message);
        Assert.Contains(silo.Warnings, warning => warning.Contains("runs on one shard"));
    }

    [Fact]
    public async Task Records_that_the_storage_has_lost_are_noticed() =>
        Assert.Contains(
            "Shard 1 of Depot/default cannot open its stored state. The record 'piece-1-0' is missing",
            await RefusalAfterAsync(() => _storage.Records.Remove("Depot/default/piece-1-0"))
        );

    [Fact]
    public async Task Each_damaged_record_is_refused_by_name()
    {
        await FillAsync(batchesPerSnapshot: 2);
        var random = new Random(3);
        foreach (var (name, (whole, tag)) in _storage.Records.ToList())
        {
            byte[] content = random.Next(3) == 0 ? whole.Content![..^1] : [.. whole.Content!];
            content[random.Next(content.Length)] ^= (byte)(1 << random.Next(8));
            _storage.Records[name] = (
                new()
                {
                    Version = whole.Version,
                    Content = content,
                    Mark = whole.Mark,
                    Check = whole.Check,
                },
                tag
            );

            await using var silo = await TestSilo.StartAsync(_storage, (Depot world) => world.Vans);
            var refusal = await Assert.ThrowsAsync<TopologyClusterException>(() => silo.Client<Depot>().SendAsync(10));

            Assert.Contains($"'{name.Split('/')[^1]}' of Depot/default is damaged", refusal.Message);
            _storage.Records[name] = (whole, tag);
        }

        Assert.Equal(6, _storage.Records.Count);
    }

    [Fact]
    public async Task A_record_from_a_newer_release_is_refused() =>
        Assert.Contains(
            "'head' of Depot/default has format version 3",
            await RefusalAfterAsync(() => _storage.Records["Depot/default/head"] = (new() { Version = 3, Content = [] }, "tag"))
        );

    /// <summary>
    /// The fixture holds what <see cref="FillAsync"/> stores, then 32 batches with no transitions, and one that only some shards applied.
    /// </summary>
    [Theory]
    [InlineData(0)]
    [InlineData(0.03)]
    public async Task The_records_of_format_version_1_open_whole(double failureRate)
    {
        var storage = FaultyStorage.Holding("tests/Cluster/Data/records-v1.json");
        storage.FailureRate = failureRate;
        await using var silo = await TestSilo.StartAsync(storage, (Depot world) => world.Vans);
        var client = silo.Client<Depot>();

        Assert.Equal(new(Transitions: 2, Through: 6, IsRepeat: true), await client.SendAsync(4, id: "pending"));
        Assert.Equal([2, 3, 3], await client.ReadAsync(world => world.Fast, through: 6).Select(each => each.Source).ToListAsync());
        Assert.Equal(
            [
                "Fast Exit 2",
                "Inside Exit yard 2",
                "Parked Enter yard 1",
                "Parked Enter yard 2",
                "Parked Enter yard 4",
                "Parked Exit yard 2",
            ],
            await client.PlayAsync(70, batch => batch.Remove(world => world.Vans, 2))
        );
    }

    /// <summary>The expected shards were worked out from the formula in docs/cluster.md, by a separate program.</summary>
    [Fact]
    public void Ids_keep_their_shards_and_spread_evenly()
    {
        Assert.Equal(
            [209, 837, 181, 680],
            new[] { Partitioning.Hash(7L), Partitioning.Hash(-7), Partitioning.Hash("Zürich"), Partitioning.Hash(Guid.AllBitsSet) }.Select(
                hash => Partitioning.ShardOf(hash, 1024)
            )
        );
        Assert.All(Enumerable.Range(0, 160_000).CountBy(id => Partitioning.ShardOf(Partitioning.Hash(id * 16), 16)), shard =>
            Assert.InRange(shard.Value, 9500, 10_500)
        );
    }

    private async Task FillAsync(int batchesPerSnapshot)
    {
        await using var silo = await TestSilo.StartAsync(
            _storage,
            (Depot world) => world.Vans,
            new() { Shards = 3, BatchesPerSnapshot = batchesPerSnapshot }
        );
        await silo.Client<Depot>().SendAsync(0, batch => batch.Set(world => world.Yards, "yard", Square(0, 0, 10)));
        await silo.Client<Depot>()
            .SendAsync(1, batch =>
            {
                batch.Set(world => world.Vans, 1, 5, 5, new(Speed: 0));
                batch.Set(world => world.Vans, 2, 5, 5, new(Speed: 60));
            });
        await silo.Client<Depot>().SendAsync(2, batch => batch.Set(world => world.Vans, 3, 50, 50, new(Speed: 90)));
    }

    private async Task<string> RefusalAfterAsync(Action harm)
    {
        await FillAsync(batchesPerSnapshot: 2);
        harm();
        await using var silo = await TestSilo.StartAsync(_storage, (Depot world) => world.Vans);
        return (await Assert.ThrowsAsync<TopologyClusterException>(() => silo.Client<Depot>().SendAsync(10))).Message;
    }
}
