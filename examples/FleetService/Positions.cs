using NetTopologySuite.Geometries;
using TopologyDsl.Hosting;

namespace FleetService;

/// <summary>Makes one evaluation of a batch of positions.</summary>
internal static class Positions
{
    private static readonly TimeSpan ClockSkew = TimeSpan.FromMinutes(5);

    public static EditBatch ToBatch(PositionBatch batch)
    {
        var received = DateTimeOffset.UtcNow;
        var edits = batch.Positions.Select((position, i) => ToEdit(position, i, batch.Time ?? received)).ToList();
        var latest = edits.Select(edit => edit.Time).Append(batch.Time).Max();
        if (latest > received + ClockSkew)
            throw new RequestRefusedException($"The time {latest:O} is more than {ClockSkew.TotalMinutes} minutes in the future.");

        // A device whose clock is fast must not fire the timers of others.
        return new(edits) { Time = latest < received ? latest : received };
    }

    private static FeatureEdit ToEdit(Position? position, int index, DateTimeOffset otherwise) =>
        position is { Id.Length: > 0 and <= 256 }
            ? new("trucks", position.Id) { Geometry = new Point(position.Lon, position.Lat), Time = position.Time ?? otherwise }
            : throw new RequestRefusedException($"positions[{index}] needs an id of 1 to 256 characters.");
}
