using System.Text.Json;

namespace TopologyDsl.Cli;

/// <summary>Looks at the time of a line of JSON without parsing the rest.</summary>
internal static class LineTimes
{
    /// <summary>Whether the line is due at a time that is written just so. In doubt, it is not.</summary>
    public static bool IsDueAt(ReadOnlySpan<byte> line, ReadOnlySpan<byte> time)
    {
        if (line.IndexOf("eceived"u8) >= 0 || line.IndexOf("ECEIVED"u8) >= 0)
            return false;

        try
        {
            var reader = new Utf8JsonReader(line, JsonCursor.Lenient);
            while (reader.Read())
            {
                if (reader is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 } && reader.ValueSpan.SequenceEqual("time"u8))
                    return reader.Read() && line[(int)reader.TokenStartIndex..(int)reader.BytesConsumed].SequenceEqual(time);
            }
            return false;
        }
        catch (JsonException)
        {
            return false;
        }
    }
}
