using System.Globalization;
using System.Text.Json;
using Microsoft.AspNetCore.WebUtilities;

namespace TopologyDsl.Hosting;

/// <summary>The OsmAnd protocol as Traccar reads it, and the JSON of Traccar Client 9.</summary>
internal static class OsmAnd
{
    private const double MetersPerSecondInKnot = 1852.0 / 3600;

    /// <param name="query">The URL's. It may hold only the key, with the fix in the form.</param>
    /// <param name="form">The body.</param>
    public static DeviceFix Read(string? query, string form)
    {
        var given = new Parameters();
        given.Add(query);
        given.Add(form.Trim());
        string id = given.Id ?? throw new BadEditException("it has no id");
        if (given.Valid is not (null or "1") && !given.Valid.Equals("true", StringComparison.OrdinalIgnoreCase))
            throw new BadEditException($"{BadEditException.Quote(id)} marks it as not valid");

        return new(id, given.Time is null ? null : TimeOf(given.Time))
        {
            Place = DeviceFix.PlaceOf(AppJson.Number(given.Longitude, "lon"), AppJson.Number(given.Latitude, "lat")),
            Speed = DeviceFix.IfKnown(TextValues.Number(given.Speed)) * MetersPerSecondIn(given.SpeedUnit),
            Heading = DeviceFix.IfKnown(TextValues.Number(given.Heading)),
            Accuracy = DeviceFix.IfKnown(TextValues.Number(given.Accuracy)),
            Altitude = TextValues.Number(given.Altitude),
            Battery = DeviceFix.IfKnown(TextValues.Number(given.Battery)),
        };
    }

    public static DeviceFix Read(JsonElement message)
    {
        var location = message.Part("location");
        var coordinates = location.Part("coords");
        return new(message.TextOf("device_id") ?? throw new BadEditException("it has no device_id"), location.TimeOf("timestamp"))
        {
            Place = DeviceFix.PlaceOf(coordinates.NumberOf("longitude"), coordinates.NumberOf("latitude")),
            Speed = DeviceFix.IfKnown(coordinates.NumberOf("speed")),
            Heading = DeviceFix.IfKnown(coordinates.NumberOf("heading")),
            Accuracy = DeviceFix.IfKnown(coordinates.NumberOf("accuracy")),
            Altitude = coordinates.NumberOf("altitude"),
            Battery = DeviceFix.PercentOf(location.Part("battery").NumberOf("level")),
        };
    }

    private static double MetersPerSecondIn(string? unit) =>
        unit switch
        {
            null or "kn" => MetersPerSecondInKnot,
            "mps" => 1,
            "kmh" => 1 / 3.6,
            "mph" => 0.44704,
            _ => throw new RequestRefusedException("The speedUnit is kn, mps, kmh or mph."),
        };

    private static DateTimeOffset TimeOf(string text)
    {
        if (long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long number) && number < 1e14)
            return number < int.MaxValue ? DateTimeOffset.FromUnixTimeSeconds(number) : DateTimeOffset.FromUnixTimeMilliseconds(number);
        if (
            DateTimeOffset.TryParseExact(
                text,
                "yyyy-MM-dd HH:mm:ss",
                CultureInfo.InvariantCulture,
                DateTimeStyles.AssumeLocal,
                out var local
            )
        )
        {
            return local;
        }

        // A plus that was not escaped has become a space.
        return TextValues.Time(text.Contains('T') ? text.Replace(' ', '+') : text)
            ?? throw new BadEditException($"its timestamp, {BadEditException.Quote(text)}, is not a time");
    }

    private sealed class Parameters
    {
        public string? Id { get; private set; }

        public string? Time { get; private set; }

        public string? Longitude { get; private set; }

        public string? Latitude { get; private set; }

        public string? Valid { get; private set; }

        public string? Speed { get; private set; }

        public string? SpeedUnit { get; private set; }

        public string? Heading { get; private set; }

        public string? Accuracy { get; private set; }

        public string? Altitude { get; private set; }

        public string? Battery { get; private set; }

        public void Add(string? pairs)
        {
            foreach (var pair in new QueryStringEnumerable(pairs))
            {
                if (!pair.EncodedValue.IsEmpty)
                    Set(pair.DecodeName().Span, pair.DecodeValue().ToString());
            }
        }

        private void Set(ReadOnlySpan<char> name, string value)
        {
            switch (name)
            {
                case "id" or "deviceid":
                    Id = value;
                    break;
                case "timestamp":
                    Time = value;
                    break;
                case "lon":
                    Longitude = value;
                    break;
                case "lat":
                    Latitude = value;
                    break;
                case "location":
                    string[] both = value.Split(',', count: 2);
                    Latitude = both[0];
                    Longitude = both.ElementAtOrDefault(1);
                    break;
                case "valid":
                    Valid = value;
                    break;
                case "speed":
                    Speed = value;
                    break;
                case "speedUnit":
                    SpeedUnit = value;
                    break;
                case "bearing" or "heading":
                    Heading = value;
                    break;
                case "accuracy":
                    Accuracy = value;
                    break;
                case "altitude":
                    Altitude = value;
                    break;
                case "batt":
                    Battery = value;
                    break;
            }
        }
    }
}
