using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using static TopologyDsl.Tests.Cluster.Sending;

namespace TopologyDsl.Tests.Cluster;

public class RefusalTests
{
    [Fact]
    public async Task Rules_that_shards_would_get_wrong_are_refused_at_start_up_by_name_and_with_the_reason() =>
        Assert.Equal(
            "Unshardable cannot be partitioned by 'roads', since each shard sees only some of that layer. "
                + "The rule 'Crossing' pairs it with itself. "
                + "The rule 'Bounded' takes its union. The rule 'Loose' looks for dangles between its features. "
                + "The rule 'Block' reads 'blocks', which is made from all of its lines. Run such rules in a single engine.",
            await RefusalOf(silo => silo.AddTopology((Unshardable world) => world.Roads))
        );

    [Fact]
    public async Task The_same_rules_are_judged_by_which_layer_is_partitioned()
    {
        Assert.Matches(
            "layer. The rule 'Shared' pairs.*'Gap' looks for gaps",
            await RefusalOf(silo => silo.AddTopology((Harbour world) => world.Zones))
        );
        Assert.Contains("not a derived one", await RefusalOf(silo => silo.AddTopology((Unshardable world) => world.Blocks)));
    }

    [Fact]
    public async Task A_silo_whose_state_would_not_be_safe_does_not_start()
    {
        Assert.Contains(
            "needs grain storage",
            await RefusalOf(silo => TestSilo.UseFreePorts(silo).AddTopology((Depot world) => world.Vans))
        );
        Assert.Contains(
            "Call AddTopology last",
            await RefusalOf(silo => TestSilo.UseFreePorts(silo.AddTopology((Depot world) => world.Vans)))
        );
        Assert.Contains(
            "storage 'fleet'",
            await RefusalOf(silo => silo.AddTopology((Depot world) => world.Vans, new() { StorageName = "fleet" }))
        );
        Assert.Contains(
            "already hosts",
            await RefusalOf(silo => silo.AddTopology((Depot world) => world.Vans).AddTopology((Later.Depot world) => world.Vans))
        );
        Assert.Contains("Set the layer's FieldMap", await RefusalOf(silo => silo.AddTopology((Opaque world) => world.GetLayers()[0])));
    }

    [Fact]
    public async Task A_bad_edit_is_refused_as_it_is_added_and_the_rest_of_the_batch_is_good()
    {
        await using var silo = await TestSilo.StartAsync(new(), (Depot world) => world.Vans);
        var (batch, sky) = (silo.Client<Depot>().CreateBatch(), new TopologyClient<Sky>(silo.Grains).CreateBatch());
        var bowTie = new WKTReader().Read("POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))");
        batch.Set(world => world.Vans, 1, 0, 0, new(Speed: 90));

        Assert.Equal(2L, Assert.Throws<InvalidFeatureException>(() => batch.Move(world => world.Vans, 2, double.NaN, 0)).Key);
        Assert.Equal(
            "yards",
            Assert.Throws<InvalidFeatureException>(() => batch.Set(world => world.Yards, "dot", new Point(1, 1))).LayerName
        );
        Assert.Throws<ArgumentNullException>(() => batch.Remove(world => world.Yards, null!));
        Assert.Contains(
            "64 MB",
            Assert.Throws<InvalidOperationException>(() => batch.Remove(world => world.Yards, new string('x', 1 << 25))).Message
        );
        Assert.Contains(
            "strict",
            Assert
                .Throws<InvalidFeatureException>(() => sky.Set(world => world.Airspace, new(1, bowTie, default) { Floor = 0, Ceiling = 1 }))
                .Reason
        );
        Assert.Contains("floor", Assert.Throws<InvalidFeatureException>(() => sky.Set(world => world.Airspace, 1, Square(0, 0, 1))).Reason);
        Assert.Contains(
            "needs its fields",
            Assert.Throws<InvalidFeatureException>(() => sky.Move(world => world.Drones, Guid.Empty, 0, 0, 0)).Reason
        );
        Assert.Throws<ArgumentException>(() => batch.SetParameters(world => world.Yards.Set("lost", Square(0, 0, 1))));
        Assert.Throws<ArgumentException>(() =>
            new TopologyClient<Convoy>(silo.Grains).CreateBatch().SetParameters(world => world.Allowance = double.NaN)
        );
        batch.Set(world => world.Vans, 3, 0, 0, new(Speed: 90));
        Assert.Equal((2, 2), (batch.Count, (await silo.Client<Depot>().SendAsync(batch)).Transitions));
        Assert.Contains("has been sent", Assert.Throws<InvalidOperationException>(() => batch.Move(world => world.Vans, 1, 0, 0)).Message);
    }

    [Fact]
    public async Task A_client_from_other_rules_is_refused_before_anything_is_stored()
    {
        var storage = new FaultyStorage();
        await using var silo = await TestSilo.StartAsync(storage, (Depot world) => world.Vans);

        var mismatch = await Assert.ThrowsAsync<TopologyClusterException>(() =>
            new TopologyClient<Lossy.Depot>(silo.Grains).SendAsync(0, batch => batch.Set(world => world.Vans, 1, 0, 0))
        );
        Assert.Contains(
            "`vans: planar point key Int64 {  }`, but the silo has `vans: planar point key Int64 { speed: number }`",
            mismatch.Message
        );
        Assert.Contains(
            "Call AddTopology<Sky>",
            (await Assert.ThrowsAsync<TopologyClusterException>(() => new TopologyClient<Sky>(silo.Grains).SendAsync(0))).Message
        );
        Assert.Throws<ArgumentException>(() => new TopologyClient<Depot>(silo.Grains, "a/b"));
        Assert.Empty(storage.Written);
    }

    private static async Task<string> RefusalOf(Action<ISiloBuilder> configure) =>
        (await Assert.ThrowsAsync<TopologyClusterException>(() => TestSilo.StartAsync(configure))).Message;

    private sealed class Opaque : TopologyEngine
    {
        public Opaque()
            : base(Space.Planar) => _ = new PointLayer<int, Stream>(this, "things");
    }
}
