using System.Text.Json;

namespace TopologyDsl.Cli;

/// <summary>Looks into JSON of any form without throwing. What is not there is undefined.</summary>
internal static class JsonMembers
{
    public static JsonElement Member(this JsonElement json, string name) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty(name, out var value) ? value : default;

    public static bool IsPresent(this JsonElement json) => json.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    /// <summary>For a string or a number.</summary>
    public static string? Text(this JsonElement json) =>
        json.ValueKind is JsonValueKind.String or JsonValueKind.Number ? json.ToString() : null;
}
