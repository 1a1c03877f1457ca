using static TopologyDsl.Tests.Cluster.Sending;

namespace TopologyDsl.Tests.Cluster;

/// <summary>A batch is dealt out as it is built, for the shards that its client knew of then.</summary>
public class LargeBatchTests
{
    private const int Vans = 3000;

    [Theory]
    [InlineData(false, 2)]
    [InlineData(true, 2)]
    [InlineData(true, 5)]
    [InlineData(true, 1)]
    public async Task Each_edit_counts_in_its_order_whatever_shards_the_batch_was_built_for(bool knowsShards, int shardsWhenSent)
    {
        await using var silo = await TestSilo.StartAsync(new(), (Depot world) => world.Vans, new() { Shards = 2 });
        var client = new TopologyClient<Depot>(silo.Grains);
        if (knowsShards)
            await client.SendAsync(0);

        using var engine = new Depot();
        var batch = client.CreateBatch(At(100));
        Fill(batch, engine);
        engine.Evaluate(At(100));
        await client.ReshardAsync(shardsWhenSent);
        await client.SendAsync(batch);

        var vans = await client.GetFeaturesAsync(world => world.Vans).ToListAsync();
        var inside = await client.GetTargetsAsync(world => world.Inside, "yard");
        Assert.InRange(inside.Count, Vans / 10, Vans / 2);
        Assert.Equal(engine.Inside.Transitions.ToArray().Select(each => each.Target).Order(), inside.Order());
        Assert.Equal(engine.Vans.Count, vans.Count);
        Assert.All(vans, van => Assert.Equal(engine.Vans.GetFields(van.Key), van.Fields));
    }

    /// <summary>Long stretches of one kind of edit, with a few of other kinds among them.</summary>
    private static void Fill(TopologyBatch<Depot> batch, Depot engine)
    {
        var random = new Random(1);
        batch.Set(world => world.Yards, "yard", Square(0, 0, 50));
        engine.Yards.Set("yard", Square(0, 0, 50));
        for (int step = 0; step < 4 * Vans; step++)
        {
            long van = step < Vans ? step : random.Next(Vans);
            double x = random.Next(100);
            double y = random.Next(100);
            DateTimeOffset? time = step < 3 * Vans ? null : At(random.Next(100));
            bool isOdd = step > Vans && random.Next(1000) == 0;
            if (isOdd && step % 2 == 0)
            {
                batch.Remove(world => world.Vans, van);
                engine.Vans.Remove(van);
            }
            else if (isOdd && engine.Vans.Contains(van))
            {
                batch.SetFields(world => world.Vans, van, new(Speed: step));
                engine.Vans.SetFields(van, new(Speed: step));
            }
            else if (step / Vans == 2 && engine.Vans.Contains(van))
            {
                batch.Move(world => world.Vans, van, x, y);
                engine.Vans.Move(van, x, y);
            }
            else
            {
                batch.Set(world => world.Vans, van, x, y, new(Speed: step), time);
                engine.Vans.Set(van, x, y, new(Speed: step), time);
            }
        }
    }
}
