using System.Text.Json;

namespace TopologyDsl.Cli;

/// <summary>All that a record holds beside its geometry, for writing in another format.</summary>
internal static class RecordValues
{
    public static IEnumerable<(string Name, object? Value)> Of(UpdateReader reader)
    {
        var source = reader.Source;
        List<(string Name, object? Value)> values = source is JsonSource json ? [.. OfJson(json.Record)] : [];
        for (int column = 0; source is not JsonSource && column < source.Columns.Count; column++)
        {
            if (column == reader.GeometryColumn || source.Columns[column].Length == 0)
                continue;
            var cell = source[column];
            values.Add((source.Columns[column], cell is { IsBlank: true, Typed: null } ? null : cell.Typed ?? cell.ToString()));
        }

        // A format's own id needs a column in the others, and must be the one that is found first.
        if (source.BuiltIn(Role.Id) is { IsBlank: false } id)
        {
            object own = id.Typed ?? id.ToString();
            values.RemoveAll(each => each.Name == "id" && own.Equals(each.Value));
            values = values.ConvertAll(each => each.Name == "id" ? ("id_2", each.Value) : each);
            values.Insert(0, ("id", own));
        }
        return values;
    }

    private static IEnumerable<(string, object?)> OfJson(JsonElement record) =>
        record
            .EnumerateObject()
            .SelectMany(member =>
                member.Name.ToLowerInvariant() switch
                {
                    "properties" or "attributes" when member.Value.ValueKind == JsonValueKind.Object => member
                        .Value.EnumerateObject()
                        .Select(Typed),
                    "type" or "id" or "geometry" or "coordinates" or "geometries" or "arcs" or "bbox" or "crs" or "properties" => [],
                    _ => [Typed(member)],
                }
            );

    private static (string, object?) Typed(JsonProperty member) =>
        (
            member.Name,
            member.Value.ValueKind switch
            {
                JsonValueKind.Null => null,
                JsonValueKind.True or JsonValueKind.False => member.Value.GetBoolean(),
                JsonValueKind.Number when member.Value.TryGetInt64(out long whole) => whole,
                JsonValueKind.Number when member.Value.GetRawText().AsSpan().ContainsAny(".eE") => member.Value.GetDouble(),
                _ => member.Value.ToString(),
            }
        );
}
