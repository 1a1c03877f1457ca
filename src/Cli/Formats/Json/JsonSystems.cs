using System.Text;
using System.Text.Json;

namespace TopologyDsl.Cli;

/// <summary>Finds the coordinate system that GeoJSON or Esri JSON states.</summary>
internal static class JsonSystems
{
    private const int TailLength = 1 << 14;

    /// <param name="name">That of a member of the outermost object.</param>
    /// <param name="value">Its value.</param>
    public static string? In(string name, JsonElement value)
    {
        var properties = value.Member("properties");
        return name switch
        {
            "crs" => value.Text()
                ?? properties.Member("name").Text()
                ?? properties.Member("code").Text()
                ?? properties.Member("href").Text(),
            "spatialReference" => value.Member("latestWkid").Text() ?? value.Member("wkid").Text() ?? value.Member("wkt").Text(),
            _ => null,
        };
    }

    /// <summary>Looks for one that follows the features, without reading through them.</summary>
    public static string? AtEndOf(string path)
    {
        using var file = Files.Open(path);
        byte[] bytes = new byte[Math.Min(TailLength, file.Length)];
        file.Position = file.Length - bytes.Length;
        file.ReadExactly(bytes);
        string tail = Encoding.Latin1.GetString(bytes).Replace("\0", "");
        return Last("crs", tail) ?? Last("spatialReference", tail);
    }

    /// <summary>Only for a member of the outermost object does the text from there on close exactly one brace.</summary>
    private static string? Last(string name, string tail)
    {
        int start = tail.LastIndexOf($"\"{name}\"", StringComparison.Ordinal);
        try
        {
            return start < 0 ? null : In(name, JsonElement.Parse($"{{{tail[start..]}", new() { AllowTrailingCommas = true }).Member(name));
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            return null;
        }
    }
}
