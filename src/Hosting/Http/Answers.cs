using System.Globalization;
using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace TopologyDsl.Hosting;

/// <summary>Writes JSON answers.</summary>
internal static class Answers
{
    public static Utf8JsonWriter BeginJson(this HttpResponse response, string contentType = "application/json")
    {
        response.ContentType = contentType;
        response.Headers.XContentTypeOptions = "nosniff";
        return new(response.BodyWriter, GeoJsonWriter.Options);
    }

    /// <param name="response">The answer.</param>
    /// <param name="writeMembers">Writes those of its one object.</param>
    /// <param name="contentType">Its type.</param>
    public static async Task WriteJsonAsync(
        this HttpResponse response,
        Action<Utf8JsonWriter> writeMembers,
        string contentType = "application/json"
    )
    {
        using (var json = response.BeginJson(contentType))
        {
            json.WriteStartObject();
            writeMembers(json);
            json.WriteEndObject();
        }
        await response.CompleteAsync();
    }

    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeMembers)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            writeMembers(item);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }

    /// <summary>Null if it is absent or empty.</summary>
    public static string? Parameter(this HttpRequest request, string name) =>
        request.Query[name] switch
        {
            [] or [""] => null,
            [var only] => only,
            _ => throw new RequestRefusedException($"Give {name} only once."),
        };

    public static long? Number(string? text, string name, long least, long most)
    {
        if (text is null)
            return null;
        return long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long number) && number >= least && number <= most
            ? number
            : throw new RequestRefusedException($"The {name} must be a number from {least} to {most}.");
    }
}
