using System.Globalization;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>What the sentences of one instant say together.</summary>
internal sealed class NmeaFix(TimeSpan timeOfDay, long line)
{
    private const double MetersPerSecondInKnot = 1852.0 / 3600;

    public TimeSpan TimeOfDay => timeOfDay;

    public long Line => line;

    public DateTime? Date { get; set; }

    /// <summary>Null while the receiver has no fix.</summary>
    public Coordinate? Position { get; private set; }

    public Dictionary<string, double?> Values { get; } = [];

    /// <returns>Null for a sentence that says nothing of place or date.</returns>
    /// <exception cref="FormatException">The time is damaged.</exception>
    public static TimeSpan? TimeIn(string[] sentence)
    {
        int index = KindOf(sentence) switch
        {
            "RMC" or "GGA" or "GNS" or "ZDA" => 1,
            "GLL" => 5,
            _ => -1,
        };
        if (sentence.ElementAtOrDefault(index) is not { Length: > 0 } text)
            return null;
        return TimeOnly.ParseExact(text, ["HHmmss", "HHmmss.FFFFFFF"], CultureInfo.InvariantCulture).ToTimeSpan();
    }

    /// <exception cref="FormatException">The sentence is damaged.</exception>
    public void Add(string[] sentence)
    {
        switch (KindOf(sentence), sentence)
        {
            case ("RMC", [_, _, var status, _, _, _, _, var knots, var course, var date, ..]):
                if (status != "A")
                    break;
                Date = DateTime.ParseExact(date, "ddMMyy", CultureInfo.InvariantCulture);
                Place(sentence.AsSpan(3));
                Values["speed"] = NumberIn(knots) * MetersPerSecondInKnot;
                Values["course"] = NumberIn(course);
                break;
            case ("GGA" or "GNS", [_, _, _, _, _, _, var quality, var satellites, var dilution, var altitude, ..]):
                if (quality.Trim('0', 'N').Length == 0)
                    break;
                Place(sentence.AsSpan(2));
                Values["satellites"] = NumberIn(satellites);
                Values["hdop"] = NumberIn(dilution);
                Values["altitude"] = NumberIn(altitude);
                break;
            case ("GLL", [_, _, _, _, _, _, var status, ..]):
                if (status == "A")
                    Place(sentence.AsSpan(1));
                break;
            case ("ZDA", [_, _, var day, var month, var year, ..]):
                if (year.Length > 0)
                    Date = DateTime.ParseExact($"{year}-{month}-{day}", "yyyy-M-d", CultureInfo.InvariantCulture);
                break;
            default:
                throw new FormatException("The sentence is cut short.");
        }
    }

    /// <summary>Two letters for the kind of receiver come first. A P starts a maker's own sentence.</summary>
    private static string KindOf(string[] sentence) => sentence[0] is [not 'P', _, _, _, _] ? sentence[0][2..] : "";

    private static double? NumberIn(string text) =>
        text.Length == 0 ? null : double.Parse(text, NumberStyles.Float, CultureInfo.InvariantCulture);

    /// <summary>Degrees and minutes are written as one number, such as 5209.60 for 52° 9.6'.</summary>
    private static double Degrees(string text, string side, string positive, string negative)
    {
        if (NumberIn(text) is not (>= 0 and <= 18_000 and var number) || number % 100 > 60 || (side != positive && side != negative))
            throw new FormatException("The position is damaged.");
        return (Math.Floor(number / 100) + number % 100 / 60) * (side == negative ? -1 : 1);
    }

    private void Place(ReadOnlySpan<string> fields) =>
        Position = new(Degrees(fields[2], fields[3], "E", "W"), Degrees(fields[0], fields[1], "N", "S"));
}
