using static TopologyDsl.Tests.Cluster.Sending;

namespace TopologyDsl.Tests.Cluster;

internal sealed class ConvoyHistory(int seed) : History<Convoy>(seed)
{
    private const int Trucks = 24;

    /// <summary>Open for two minutes in every five of the first two hours.</summary>
    private static readonly string Hours = string.Join(
        ',',
        Enumerable.Range(0, 24).Select(each => $"{Clock(5 * each)}-{Clock(5 * each + 2)}")
    );

    protected override void Begin(TopologyBatch<Convoy> batch)
    {
        if (Random.Next(12) == 0)
        {
            Engine.Allowance = Random.Next(15);
            batch.SetParameters(world => world.Allowance = Engine.Allowance);
        }

        // A batch this large goes straight to its shards.
        for (int fixes = Random.Next(10) == 0 ? 400 : 0; fixes > 0; fixes--)
            SetTruck(batch, Random.Next(Trucks), At(Now - Random.Next(12)));
    }

    protected override void Edit(TopologyBatch<Convoy> batch)
    {
        var (truck, zone, post, x, y) = (Random.Next(Trucks), $"zone{Random.Next(5)}", $"post{Random.Next(4)}", Place(), Place());
        DateTimeOffset? time = Random.Next(4) == 0 ? null : At(Now - Random.Next(12));
        switch (Random.Next(24))
        {
            case 0:
                var (shape, fields) = (
                    Square(x - 20, y - 20, 30 + Random.Next(30)),
                    new Convoy.ZonesFields(Random.Next(30), x < 70 ? Hours : null)
                );
                batch.Set(world => world.Zones, zone, shape, fields);
                Engine.Zones.Set(zone, shape, fields);
                break;
            case 1 when Random.Next(4) == 0:
                batch.Remove(world => world.Zones, zone);
                Engine.Zones.Remove(zone);
                break;
            case 2:
                batch.Set(world => world.Posts, post, x, y);
                Engine.Posts.Set(post, x, y);
                break;
            case 3:
                batch.Remove(world => world.Trucks, truck, time);
                Engine.Trucks.Remove(truck, time);
                break;
            case 4 when Engine.Zones.Contains(zone):
                batch.SetFields(world => world.Zones, zone, new(Limit: x / 3, Hours));
                Engine.Zones.SetFields(zone, new(Limit: x / 3, Hours));
                break;
            case < 8:
                batch.Move(world => world.Trucks, truck, x, y, time);
                Engine.Trucks.SetRange([truck], [x], [y], times: time is null ? [] : [time.Value]);
                break;
            default:
                SetTruck(batch, truck, time);
                break;
        }
    }

    private static string Clock(int minutes) => FormattableString.Invariant($"{minutes / 60:00}:{minutes % 60:00}");

    private void SetTruck(TopologyBatch<Convoy> batch, int truck, DateTimeOffset? time)
    {
        var (x, y, fields) = (Place(), Place(), new Convoy.TrucksFields(Random.Next(40), Random.Next(3) == 0 ? null : Random.Next(15)));
        batch.Set(world => world.Trucks, truck, x, y, fields, time);
        Engine.Trucks.Set(truck, x, y, fields, time);
    }
}
