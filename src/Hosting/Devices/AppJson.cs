using System.Text.Json;

namespace TopologyDsl.Hosting;

/// <summary>Reads members of an app's message. One that is absent or null gives null, and one of the wrong kind is a fault.</summary>
internal static class AppJson
{
    public static JsonElement Parse(ReadOnlyMemory<byte> body)
    {
        try
        {
            var json = JsonElement.Parse(RequestReader.AsUtf8(body).Span);
            return json.ValueKind == JsonValueKind.Object ? json : throw new BadEditException("it is not a JSON object");
        }
        catch (JsonException)
        {
            throw new BadEditException("it is not good JSON, or is cut short");
        }
    }

    /// <summary>The default element if there is none.</summary>
    public static JsonElement Part(this JsonElement json, string name)
    {
        try
        {
            JsonElement part = default;
            bool isThere = json.ValueKind == JsonValueKind.Object && json.TryGetProperty(name, out part);
            return isThere && part.ValueKind != JsonValueKind.Null ? part : default;
        }
        catch (InvalidOperationException)
        {
            throw new BadEditException("it holds a name that is not valid UTF-8");
        }
    }

    public static string? TextOf(this JsonElement json, string name)
    {
        try
        {
            return json.Part(name).ToString() is { Length: > 0 } text ? text : null;
        }
        catch (InvalidOperationException)
        {
            throw new BadEditException($"its {name} is not valid UTF-8");
        }
    }

    public static double? NumberOf(this JsonElement json, string name) => Number(json.TextOf(name), name);

    public static DateTimeOffset TimeOf(this JsonElement json, string name) =>
        json.TextOf(name) is { } text
            ? TextValues.Time(text) ?? throw new BadEditException($"its {name}, {BadEditException.Quote(text)}, is not a time")
            : throw new BadEditException($"it has no {name}");

    public static double? Number(string? text, string name) =>
        string.IsNullOrEmpty(text)
            ? null
            : TextValues.Number(text) ?? throw new BadEditException($"its {name}, {BadEditException.Quote(text)}, is not a number");
}
