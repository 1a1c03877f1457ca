using System.Globalization;
using System.Text.RegularExpressions;

#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>Hours of the week, written as in OpenStreetMap's <c>opening_hours</c>.</summary>
internal sealed class Schedule
{
    public const int MinutesInWeek = 7 * MinutesInDay;

    private const int MinutesInDay = 24 * 60;
    private const int LongestText = 2000;
    private const string Example = "Write days and hours, such as \"Mo-Fr 07:00-09:00,16:00-18:00; Sa 10:00-14:00\".";
    private const string Day = "(?:mo|tu|we|th|fr|sa|su)";

    private static readonly string[] Days = ["mo", "tu", "we", "th", "fr", "sa", "su"];

    private static readonly string[] Contents = ["always", "from", "start", "off"];

    private static readonly Regex Part = new(
        $@"\G\s*(?:(?<always>24/7)|(?:(?<from>{Day})(?:\s*-\s*(?<to>{Day})|(?<to>))\b\s*(?:,\s*(?={Day}))?)*:?\s*"
            + @"(?:(?<start>[0-9]{1,2}:[0-9]{2})\s*-\s*(?<end>[0-9]{1,2}:[0-9]{2})\s*(?:,\s*(?=[0-9]))?)*)"
            + @"\s*(?:(?<off>off|closed)|open)?\s*(?<next>[;,]|\z)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    );

    private readonly bool _isOpenAtStart;

    /// <summary>The minutes from Monday 00:00 at which it opens or closes, in order.</summary>
    private readonly int[] _edges;

    private Schedule(bool[] isOpen)
    {
        _isOpenAtStart = isOpen[MinutesInWeek - 1];
        _edges =
        [
            .. Enumerable.Range(0, MinutesInWeek).Where(minute => isOpen[minute] != isOpen[(minute + MinutesInWeek - 1) % MinutesInWeek]),
        ];
    }

    /// <summary>After a semicolon, a part replaces what was said of its days. After a comma, it adds to it.</summary>
    /// <returns>Null, with the reason, if the text is no schedule.</returns>
    public static Schedule? TryParse(string text, out string? fault)
    {
        fault = text.Length > LongestText ? $"A schedule may have {LongestText} characters." : null;
        text = text.Replace('–', '-').Trim().TrimEnd(';');
        List<(int Start, int End)>[] ranges = [.. Days.Select(_ => new List<(int, int)>())];
        bool adds = false;
        for (int at = 0; fault is null && (at == 0 || at < text.Length || adds);)
        {
            var part = Part.Match(text, at);
            bool isEmpty = !Contents.Any(group => part.Groups[group].Success);
            fault = isEmpty ? $"\"{text.Substring(at).Split(';')[0].Trim()}\" is not a schedule. {Example}" : Apply(part, ranges, adds);
            adds = part.Groups["next"].Value == ",";
            at += part.Length;
        }
        return fault is null ? new(Fill(ranges)) : null;
    }

    /// <returns>
    /// Whether it is open in a minute of the week, and how many minutes from the start of that one it stays so; 0 for ever.
    /// </returns>
    public (bool IsOpen, int Minutes) At(int minute)
    {
        if (_edges.Length == 0)
            return (_isOpenAtStart, 0);

        int found = Array.BinarySearch(_edges, minute);
        int passed = found < 0 ? ~found : found + 1;
        return (_isOpenAtStart != (passed % 2 == 1), (passed < _edges.Length ? _edges[passed] : _edges[0] + MinutesInWeek) - minute);
    }

    private static string? Apply(Match part, List<(int Start, int End)>[] ranges, bool adds)
    {
        List<(int Start, int End)> hours = [];
        for (int i = 0; i < part.Groups["start"].Captures.Count; i++)
        {
            string first = part.Groups["start"].Captures[i].Value;
            string last = part.Groups["end"].Captures[i].Value;
            if (MinutesOf(first) is not (< MinutesInDay and var start) || MinutesOf(last) is not (<= 2 * MinutesInDay and var end))
                return $"\"{first}-{last}\" is not a range of hours. Write times from 00:00 to 24:00.";
            hours.Add((start, end <= start ? end + MinutesInDay : end));
        }

        bool isOff = part.Groups["off"].Success;
        if (isOff && hours.Count > 0)
            return "'off' takes whole days. List the hours that are open instead.";

        foreach (int day in DaysOf(part))
        {
            if (!adds || isOff)
                ranges[day].Clear();
            if (!isOff)
                ranges[day].AddRange(hours.Count == 0 ? [(0, MinutesInDay)] : hours);
        }
        return null;
    }

    private static IEnumerable<int> DaysOf(Match part)
    {
        var firsts = part.Groups["from"].Captures;
        return firsts.Count == 0
            ? Enumerable.Range(0, Days.Length)
            : from i in Enumerable.Range(0, firsts.Count)
              let first = IndexOf(firsts[i])
              let last = part.Groups["to"].Captures[i].Length == 0 ? first : IndexOf(part.Groups["to"].Captures[i])
              from step in Enumerable.Range(0, (last - first + 7) % 7 + 1)
              select (first + step) % 7;

        static int IndexOf(Capture day) => Array.IndexOf(Days, day.Value.ToLowerInvariant());
    }

    private static int MinutesOf(string time)
    {
        int[] numbers = Array.ConvertAll(time.Split(':'), number => int.Parse(number, CultureInfo.InvariantCulture));
        return numbers[1] < 60 ? numbers[0] * 60 + numbers[1] : int.MaxValue;
    }

    private static bool[] Fill(List<(int Start, int End)>[] ranges)
    {
        bool[] isOpen = new bool[MinutesInWeek];
        for (int day = 0; day < ranges.Length; day++)
        {
            foreach (var (start, end) in ranges[day])
            {
                for (int minute = start; minute < end; minute++)
                    isOpen[(day * MinutesInDay + minute) % MinutesInWeek] = true;
            }
        }
        return isOpen;
    }
}
