using System.Globalization;
using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>What a time that is a number counts.</summary>
internal enum TimeUnit
{
    /// <summary>Unix seconds or their thousandths, millionths or billionths, as its size shows.</summary>
    BySize,
    Milliseconds,
    Microseconds,
    Nanoseconds,
    SpreadsheetDays,
}

/// <summary>Reads the usual spellings of a time. With no zone, it is UTC.</summary>
/// <param name="numbers">Reads Unix times.</param>
/// <param name="orderOfFile">Settles day against month, given the first date that is in doubt.</param>
internal sealed partial class TimeParser(NumberParser numbers, Func<string, DateOrder> orderOfFile)
{
    private const DateTimeStyles AsUtc =
        DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal | DateTimeStyles.AllowWhiteSpaces;

    private static readonly string[] Compact = ["yyyyMMdd", "yyyyMMddHHmmss", "yyyyMMdd'T'HHmmssK", "yyyyMMdd HHmmss", "yyyyMMdd HH:mm:ss"];

    private string _lastText = "";
    private DateTimeOffset? _last;
    private DateOrder? _order;
    private bool _sawUnixTime;

    /// <summary>The order that a text must be in, if it is a date with a day past the twelfth.</summary>
    public static DateOrder? OrderShownBy(string text) =>
        DayAndMonth().Match(text) is not { Success: true } date ? null
        : int.Parse(date.Groups["first"].Value, null) > 12 ? DateOrder.Dmy
        : int.Parse(date.Groups["second"].Value, null) > 12 ? DateOrder.Mdy
        : null;

    public static bool IsTimeOfDay(ReadOnlySpan<char> text) => text.IndexOf(':') is 1 or 2;

    /// <summary>The time with the date before it, if it is only a time of day. A typed date comes with a midnight of its own.</summary>
    public static string Joined(string date, string time) => IsTimeOfDay(time) ? $"{date.Replace("T00:00:00Z", "")} {time}" : time;

    /// <summary>Null if the cell holds no time.</summary>
    public DateTimeOffset? Parse(in Cell cell, TimeUnit unit = TimeUnit.BySize)
    {
        if (cell.Typed is not (null or string))
            return cell.Typed as DateTimeOffset? ?? FromNumber(cell, unit);

        // Rows come in runs of one time.
        if (!cell.Text.SequenceEqual(_lastText))
        {
            _last = ParseText(cell, unit);
            _lastText = cell.Text.ToString();
        }
        return _last;
    }

    /// <summary>Each unit takes over where the one before would be past the year 5000.</summary>
    private DateTimeOffset? FromNumber(in Cell cell, TimeUnit unit)
    {
        if (numbers.Parse(cell) is not (> -6e10 and < 1e20 and var number))
            return null;
        if (unit == TimeUnit.SpreadsheetDays)
            return SpreadsheetDates.ToTime(number);

        decimal ticksPerUnit = (unit, number) switch
        {
            (TimeUnit.Nanoseconds, _) or (_, >= 1e17) => 0.01m,
            (TimeUnit.Microseconds, _) or (_, >= 1e14) => TimeSpan.TicksPerMicrosecond,
            (TimeUnit.Milliseconds, _) or (_, >= 1e11) => TimeSpan.TicksPerMillisecond,
            _ => TimeSpan.TicksPerSecond,
        };

        // A double has too few digits for the smaller units.
        decimal exact = number >= 1e14 && numbers.ParseInteger(cell) is { } whole ? whole : (decimal)number;
        return DateTimeOffset.UnixEpoch.AddTicks((long)(exact * ticksPerUnit));
    }

    [GeneratedRegex(@"^(?<first>[0-9]{1,2})(?<mark>[/.-]) ?(?<second>[0-9]{1,2})\k<mark> ?(?<year>[0-9]{4}|[0-9]{2})\b,?(?<rest>.*)$")]
    private static partial Regex DayAndMonth();

    [GeneratedRegex(@"\s*\b(UTC|GMT)\b(?=$|[+-])|(?<=:[0-9]{2}),(?=[0-9])|(?<=[0-9])(st|nd|rd|th)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Ornaments();

    [GeneratedRegex(@"[0-9]{4}|[0-9]{1,2}[ -][A-Za-z]{3,}[ -][0-9]{2}")]
    private static partial Regex Year();

    private DateTimeOffset? ParseText(in Cell cell, TimeUnit unit)
    {
        var text = cell.Text;
        if (text is [_, _, _, _, '-', _, _, '-', ..] && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, AsUtc, out var iso))
            return iso;
        if (
            !_sawUnixTime
            && unit == TimeUnit.BySize
            && text is ['1', '9', ..] or ['2', '0', ..]
            && DateTimeOffset.TryParseExact(text, Compact, CultureInfo.InvariantCulture, AsUtc, out var compact)
        )
        {
            return compact;
        }

        string plain = Ornaments().Replace(text.ToString(), ornament => ornament.Value == "," ? "." : "");
        if (DayAndMonth().Match(plain) is { Success: true } date)
        {
            plain = YearFirst(date, plain);
        }
        else if (numbers.Parse(cell) is not null)
        {
            _sawUnixTime = true;
            return FromNumber(cell, unit);
        }

        // Without a year, .NET would supply this one.
        return Year().IsMatch(plain) && DateTimeOffset.TryParse(plain, CultureInfo.InvariantCulture, AsUtc, out var time) ? time : null;
    }

    private string YearFirst(Match date, string text)
    {
        var (first, second, year) = (date.Groups["first"].Value, date.Groups["second"].Value, int.Parse(date.Groups["year"].Value, null));
        var order = first.TrimStart('0') == second.TrimStart('0') ? DateOrder.Dmy : _order ??= orderOfFile(text);
        var (day, month) = order == DateOrder.Dmy ? (first, second) : (second, first);
        return $"{CultureInfo.InvariantCulture.Calendar.ToFourDigitYear(year):D4}-{month}-{day} {date.Groups["rest"].Value.TrimStart('T')}";
    }
}
