using System.Globalization;
using System.Text;
using System.Text.Json;

namespace TopologyDsl.Hosting;

/// <summary>Reads the value at which a reader stands as an id, a time or a field, or says why it is none.</summary>
internal static class JsonValues
{
    private static readonly object True = true;
    private static readonly object False = false;

    public static string Text(ref Utf8JsonReader reader) =>
        reader.TokenType switch
        {
            JsonTokenType.String or JsonTokenType.PropertyName => reader.GetString()!,
            JsonTokenType.StartArray or JsonTokenType.StartObject => JsonElement.ParseValue(ref reader).GetRawText(),
            _ => Encoding.UTF8.GetString(reader.ValueSpan),
        };

    public static object Key(ref Utf8JsonReader reader, LayerSchema layer)
    {
        if (layer.Key == KeyKind.Long && reader.TokenType == JsonTokenType.Number && reader.TryGetInt64(out long number))
            return number;
        return reader.TokenType is JsonTokenType.String or JsonTokenType.Number
            ? layer.ParseKey(Text(ref reader))
            : throw new BadEditException("its id is neither text nor a number");
    }

    public static double Number(ref Utf8JsonReader reader, string what) =>
        TryNumber(ref reader) ?? throw new BadEditException($"its {what}, {BadEditException.Quote(Text(ref reader))}, is not a number");

    public static DateTimeOffset Time(ref Utf8JsonReader reader) =>
        TryTime(ref reader)
        ?? throw new BadEditException(
            $"{BadEditException.Quote(Text(ref reader))} is not a time. Use ISO 8601, such as 2024-01-31T12:00:00Z, or Unix seconds"
        );

    public static object? Field(ref Utf8JsonReader reader, Field field)
    {
        if (reader.TokenType == JsonTokenType.Null && field.Type < FieldType.TextList)
        {
            return field.IsOptional
                ? null
                : throw new BadEditException($"'{field.Name}' has no value. If that is allowed, declare it as '{NameOf(field.Type)}?'");
        }

        var start = reader;
        object? value = field.Type switch
        {
            FieldType.Number => TryNumber(ref reader),
            FieldType.Integer => TryInteger(ref reader),
            FieldType.Bool => TryTruth(ref reader),
            FieldType.Text => FeatureUpdate.AsTyped(Text(ref reader)),
            FieldType.Time => TryTime(ref reader),
            _ => TryList(ref reader, field.Type),
        };
        return value
            ?? throw new BadEditException(
                $"'{field.Name}' is declared as {NameOf(field.Type)}, but its value is {BadEditException.Quote(Text(ref start))}"
            );
    }

    /// <summary>As the language writes it.</summary>
    public static string NameOf(FieldType type) => type.ToString().ToLowerInvariant().Replace("list", "[]");

    public static void Write(Utf8JsonWriter json, object? value)
    {
        switch (value)
        {
            case string text:
                json.WriteStringValue(text);
                break;
            case long whole:
                json.WriteNumberValue(whole);
                break;
            case int whole:
                json.WriteNumberValue(whole);
                break;
            case double number when double.IsFinite(number):
                json.WriteNumberValue(number);
                break;
            case bool truth:
                json.WriteBooleanValue(truth);
                break;
            case Guid guid:
                json.WriteStringValue(guid);
                break;
            case DateTimeOffset time:
                json.WriteStringValue(time.UtcDateTime);
                break;
            case Array list:
                json.WriteStartArray();
                foreach (object? member in list)
                    Write(json, member);
                json.WriteEndArray();
                break;
            default:
                json.WriteNullValue();
                break;
        }
    }

    public static void WriteValue(this Utf8JsonWriter json, string name, object? value)
    {
        json.WritePropertyName(name);
        Write(json, value);
    }

    public static void WriteFields(this Utf8JsonWriter json, string name, IReadOnlyList<Field> fields, object?[] values)
    {
        json.WriteStartObject(name);
        for (int i = 0; i < values.Length; i++)
            json.WriteValue(fields[i].Name, values[i]);
        json.WriteEndObject();
    }

    private static double? TryNumber(ref Utf8JsonReader reader) =>
        reader.TokenType switch
        {
            JsonTokenType.Number => reader.TryGetDouble(out double number) && double.IsFinite(number) ? number : null,
            JsonTokenType.String => TextValues.Number(reader.GetString()),
            _ => null,
        };

    private static long? TryInteger(ref Utf8JsonReader reader)
    {
        if (reader.TokenType == JsonTokenType.Number && reader.TryGetInt64(out long whole))
            return whole;
        if (reader.TokenType == JsonTokenType.String && long.TryParse(reader.GetString(), CultureInfo.InvariantCulture, out whole))
            return whole;
        return TryNumber(ref reader) is { } number && double.IsInteger(number) && Math.Abs(number) < 1e15 ? (long)number : null;
    }

    private static object? TryTruth(ref Utf8JsonReader reader) =>
        reader.TokenType switch
        {
            JsonTokenType.True => True,
            JsonTokenType.False => False,
            _ => Text(ref reader).ToLowerInvariant() switch
            {
                "true" or "yes" or "1" => True,
                "false" or "no" or "0" => False,
                _ => null,
            },
        };

    private static DateTimeOffset? TryTime(ref Utf8JsonReader reader)
    {
        if (reader.TokenType == JsonTokenType.Number)
            return reader.TryGetDecimal(out decimal number) ? TextValues.UnixTime(number) : null;
        if (reader.TokenType != JsonTokenType.String)
            return null;
        return reader.ValueSpan is [.., (byte)'Z'] && reader.TryGetDateTimeOffset(out var time)
            ? time
            : TextValues.Time(reader.GetString()!);
    }

    private static Array? TryList(ref Utf8JsonReader reader, FieldType type)
    {
        if (reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.Null))
            return null;

        List<string> texts = [];
        List<long> integers = [];
        bool hasMembers = reader.TokenType == JsonTokenType.StartArray;
        while (hasMembers && reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            if (reader.TokenType == JsonTokenType.Null)
                continue;
            if (type == FieldType.TextList)
                texts.Add(FeatureUpdate.AsTyped(Text(ref reader)));
            else if (TryInteger(ref reader) is { } whole)
                integers.Add(whole);
            else
                return null;
        }
        return type == FieldType.TextList ? texts.ToArray() : integers.ToArray();
    }
}
