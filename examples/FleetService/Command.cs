using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace FleetService;

/// <summary>The numbers are stored in the journal.</summary>
internal enum CommandKind
{
    /// <summary>As 0.1.0 stored them. They are replayed as they were judged, by the latest of their own times.</summary>
    TrustedPositions = 1,
    Zones = 2,
    RemoveTruck = 3,
    RemoveZone = 4,
    Positions = 5,
}

/// <summary>A request as the journal keeps it. Playing the same commands always gives the same events.</summary>
internal sealed record Command(CommandKind Kind, byte[] Body, DateTimeOffset Received)
{
    private static readonly TimeSpan ClockSkew = TimeSpan.FromMinutes(5);

    /// <summary>
    /// Reads the body, away from the writer. The edit that it gives is all or nothing, and returns the time to evaluate at.
    /// </summary>
    public Func<Fleet, DateTimeOffset?> Parse() =>
        Kind switch
        {
            CommandKind.Positions or CommandKind.TrustedPositions => Move(Read(WireJson.Default.PositionBatch)),
            CommandKind.Zones => Untimed(GeoJsonZones.ToEdit(Read(WireJson.Default.ZoneCollection))),
            CommandKind.RemoveTruck => Untimed(fleet => fleet.Trucks.Remove(Encoding.UTF8.GetString(Body))),
            CommandKind.RemoveZone => Untimed(fleet => fleet.Zones.Remove(Encoding.UTF8.GetString(Body))),
            _ => throw new InvalidOperationException($"The journal has a command of kind {Kind}, from a newer build."),
        };

    /// <summary>Tells a retry from another request with the same idempotency key.</summary>
    public byte[] Fingerprint() => [(byte)Kind, .. SHA256.HashData(Body)];

    private static Func<Fleet, DateTimeOffset?> Untimed(Action<Fleet> edit) =>
        fleet =>
        {
            edit(fleet);
            return null;
        };

    private Func<Fleet, DateTimeOffset?> Move(PositionBatch batch)
    {
        int count = batch.Positions.Length;
        var (ids, x, y, times) = (new string[count], new double[count], new double[count], new DateTimeOffset[count]);
        var latest = batch.Time;
        for (int i = 0; i < count; i++)
        {
            if (batch.Positions[i] is not { Id.Length: > 0 and <= 256 } position)
                throw new Refusal($"positions[{i}] needs an id of 1 to 256 characters.");
            (ids[i], x[i], y[i], times[i]) = (position.Id, position.Lon, position.Lat, position.Time ?? batch.Time ?? Received);
            latest = latest > times[i] ? latest : times[i];
        }

        if (latest > Received + ClockSkew)
            throw new Refusal($"The time {latest:O} is more than {ClockSkew.TotalMinutes} minutes in the future.");

        // A device whose clock is fast must not fire the timers of others.
        var now = latest is { } time && (time < Received || Kind == CommandKind.TrustedPositions) ? time : Received;
        return fleet =>
        {
            fleet.Trucks.SetRange(ids, x, y, times: times);
            return now;
        };
    }

    private T Read<T>(JsonTypeInfo<T> type)
    {
        try
        {
            var json = Body.AsSpan();
            return JsonSerializer.Deserialize(json.StartsWith(Encoding.UTF8.Preamble) ? json[3..] : json, type)
                ?? throw new Refusal("The body is null.");
        }
        catch (JsonException fault)
        {
            throw new Refusal($"The body is wrong at {fault.Path}, line {fault.LineNumber + 1}. {fault.Message}");
        }
    }
}
