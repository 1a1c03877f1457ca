namespace TopologyDsl.Hosting;

/// <summary>OwnTracks, over HTTP and MQTT. A device's id is <c>USER/DEVICE</c>, since many users call theirs the same.</summary>
internal static class OwnTracks
{
    private const string TopicRoot = "owntracks/";

    /// <param name="body">One message.</param>
    /// <param name="named">The device, if the topic, the headers or the URL name it.</param>
    /// <param name="layer">Where it goes. If that has no text ids, the user's name is left out.</param>
    /// <returns>Null for a message that is no fix.</returns>
    public static DeviceFix? Read(ReadOnlyMemory<byte> body, string? named, LayerSchema layer)
    {
        if (body.Span.Trim(" \r\n"u8).IsEmpty)
            return null;

        var message = AppJson.Parse(body);
        string? type = message.TextOf("_type");
        if (type == "encrypted")
            throw new BadEditException("it is encrypted. Clear the encryption key in the app");
        if (type != "location")
            return type is null ? throw new BadEditException("it has no _type") : null;

        string id = named
            ?? IdIn(message.TextOf("topic"))
            ?? throw new BadEditException("it does not name its device. Add ?u=USER&d=DEVICE");

        // The app leaves these four out when they are zero.
        return new(layer.Key == KeyKind.Text ? id : id[(id.LastIndexOf('/') + 1)..], message.TimeOf("tst"))
        {
            Place = DeviceFix.PlaceOf(message.NumberOf("lon"), message.NumberOf("lat")) ?? throw new BadEditException("it has no place"),
            Speed = DeviceFix.IfKnown(message.NumberOf("vel") ?? 0) / 3.6,
            Heading = DeviceFix.IfKnown(message.NumberOf("cog") ?? 0),
            Accuracy = DeviceFix.IfKnown(message.NumberOf("acc") ?? 0),
            Altitude = message.NumberOf("alt") ?? 0,
            Battery = DeviceFix.IfKnown(message.NumberOf("batt")),
        };
    }

    public static string? IdOf(string? user, string? device) =>
        string.IsNullOrEmpty(device) ? null
        : string.IsNullOrEmpty(user) ? device
        : $"{user}/{device}";

    public static string? IdIn(string? topic) =>
        topic?.StartsWith(TopicRoot, StringComparison.Ordinal) == true ? topic[TopicRoot.Length..] : topic;
}
