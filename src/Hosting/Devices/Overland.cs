using System.Text.Json;

namespace TopologyDsl.Hosting;

/// <summary>The batches of Overland. Their <c>current</c> fix is passed over, since it would make the backlog behind it late.</summary>
internal static class Overland
{
    public static JsonElement.ArrayEnumerator ItemsOf(JsonElement batch) =>
        batch.Part("locations") is { ValueKind: JsonValueKind.Array } items
            ? items.EnumerateArray()
            : throw new BadEditException("it has no locations");

    /// <param name="item">One of the locations.</param>
    /// <param name="named">The device, if the URL names it.</param>
    /// <returns>Null for a visit, a trip or an event of the app.</returns>
    public static DeviceFix? Read(JsonElement item, string? named)
    {
        var properties = item.Part("properties");
        if (properties.TextOf("action") is not null || properties.TextOf("type") == "trip")
            return null;

        string id = properties.TextOf("device_id")
            ?? named
            ?? properties.TextOf("unique_id")
            ?? throw new BadEditException("it has no device_id. Set one in the app, or add ?id=DEVICE");
        var position = item.Part("geometry").Part("coordinates");
        if (position.ValueKind != JsonValueKind.Array || position.GetArrayLength() < 2 || position.EnumerateArray().Any(IsNoNumber))
            throw new BadEditException($"a fix of {BadEditException.Quote(id)} has no place");

        return new(id, properties.TimeOf("timestamp"))
        {
            Place = (position[0].GetDouble(), position[1].GetDouble()),
            Speed = DeviceFix.IfKnown(properties.NumberOf("speed")),
            Heading = DeviceFix.IfKnown(properties.NumberOf("course")),
            Accuracy = DeviceFix.IfKnown(properties.NumberOf("horizontal_accuracy")),
            Altitude = properties.NumberOf("altitude"),
            Battery = DeviceFix.PercentOf(properties.NumberOf("battery_level")),
        };
    }

    private static bool IsNoNumber(JsonElement ordinate) => ordinate.ValueKind != JsonValueKind.Number;
}
