using System.Text.Json;
using System.Text.Json.Serialization;
using TopologyDsl;
using TopologyDsl.Hosting;

namespace FleetService;

internal sealed record Position(string Id, double Lon, double Lat, DateTimeOffset? Time = null);

internal sealed record PositionBatch(Position?[] Positions, DateTimeOffset? Time = null);

internal sealed record ZoneShape(string Type, JsonElement Coordinates);

internal sealed record Zone(ZoneShape Geometry, JsonElement Id = default, JsonElement Properties = default);

internal sealed record ZoneCollection(Zone?[] Features);

/// <param name="Late">Positions ignored because the truck already had a newer one.</param>
/// <param name="LastEventId">Every event that the request caused has this id or a lower one.</param>
/// <param name="Repeated">The idempotency key was known, so nothing was done.</param>
internal sealed record Answer(long Late, long LastEventId, bool Repeated);

internal sealed record ZoneEvent(DateTimeOffset? Time, string Rule, string Event, string Zone, string Truck, string? Reason)
{
    public static string Format(TopologyEvent told)
    {
        bool isEnter = told.Kind == TransitionKind.Enter;
        string? reason = isEnter ? null : told.Reason.ToString().ToLowerInvariant();
        var own = new ZoneEvent(told.Time, told.Rule, isEnter ? "enter" : "exit", told.Source, told.Target ?? "", reason);
        return JsonSerializer.Serialize(own, WireJson.Default.ZoneEvent);
    }
}

[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    Converters = [typeof(UtcTimeConverter)]
)]
[JsonSerializable(typeof(PositionBatch))]
[JsonSerializable(typeof(ZoneCollection))]
[JsonSerializable(typeof(Answer))]
[JsonSerializable(typeof(ZoneEvent))]
[JsonSerializable(typeof(string[]))]
internal sealed partial class WireJson : JsonSerializerContext;

/// <summary>Reads a time with no offset as UTC, so that the journal means the same in every time zone.</summary>
internal sealed class UtcTimeConverter : JsonConverter<DateTimeOffset>
{
    public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetDateTime() is { Kind: DateTimeKind.Unspecified } plain ? new(plain, TimeSpan.Zero) : reader.GetDateTimeOffset();

    public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value.UtcDateTime);
}
