using System.Text.Json;

namespace TopologyDsl.Cli;

/// <summary>Reads a list as JSON or PostgreSQL writes it, or as people do in one cell: a;b, a|b or a, b.</summary>
internal static class ListText
{
    public static string[] Split(string text)
    {
        text = text.Trim();
        if (text is ['[' or '{', .., ']' or '}'])
        {
            text = text[1..^1];
            if (AsJson($"[{text}]") is { } members)
                return members;
        }

        char separator = ";|,".FirstOrDefault(text.Contains, ',');
        return
        [
            .. text.Split(separator, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Select(member => member.Trim('"', '\'')),
        ];
    }

    private static string[]? AsJson(string text)
    {
        try
        {
            return [.. JsonElement.Parse(text).EnumerateArray().Where(member => member.IsPresent()).Select(member => member.ToString())];
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
