using static TopologyDsl.Tests.Cluster.Sending;

namespace TopologyDsl.Tests.Cluster;

/// <summary>A fixture of stored records depends on its edits, so they must stay as they are.</summary>
internal sealed class HarbourHistory(int seed) : History<Harbour>(seed)
{
    protected override void Begin(TopologyBatch<Harbour> batch)
    {
        if (Random.Next(15) == 0)
            Enclose(batch);
    }

    protected override void Edit(TopologyBatch<Harbour> batch)
    {
        var (ship, zone, buoy, x, y) = (Random.Next(30), $"zone{Random.Next(5)}", $"buoy{Random.Next(8)}", Place(), Place());
        DateTimeOffset? time = Random.Next(3) == 0 ? null : At(Now - Random.Next(20));
        switch (Random.Next(20))
        {
            case 0:
                SetZone(batch, zone, Square(x, y, 40), Random.Next(30));
                break;
            case 1 when Random.Next(3) == 0:
                batch.Remove(world => world.Zones, zone);
                Engine.Zones.Remove(zone);
                break;
            case 2 or 3:
                batch.Set(world => world.Buoys, buoy, x, y, new(Reach: x / 4), time);
                Engine.Buoys.Set(buoy, x, y, new(Reach: x / 4), time);
                break;
            case 4:
                batch.Remove(world => world.Ships, ship, time);
                Engine.Ships.Remove(ship, time);
                break;
            case < 10:
                batch.Move(world => world.Ships, ship, x, y, time);
                Engine.Ships.SetRange([ship], [x], [y], times: time is null ? [] : [time.Value]);
                break;
            default:
                var fields = new Harbour.ShipsFields(Random.Next(40), Random.GetItems(["NL", "DE", null], 1)[0]);
                batch.Set(world => world.Ships, ship, x, y, fields, time);
                Engine.Ships.Set(ship, x, y, fields, time);
                break;
        }
    }

    /// <summary>Puts a zone with a hole somewhere, which is a gap.</summary>
    private void Enclose(TopologyBatch<Harbour> batch) =>
        SetZone(batch, "ring", Square(200, 0, 200).Difference(Square(210 + Place(), 10, 5)), limit: 0);

    private void SetZone(TopologyBatch<Harbour> batch, string id, NetTopologySuite.Geometries.Geometry shape, double limit)
    {
        batch.Set(world => world.Zones, id, shape, new(limit));
        Engine.Zones.Set(id, shape, new(limit));
    }
}
