using TopologyDsl.Collections;

namespace TopologyDsl.Matching;

/// <summary>
/// A schedule in a time zone. It is open whenever the zone's clocks show one of its hours, also in an hour that they show twice.
/// </summary>
internal sealed class Hours(Schedule schedule, TimeZoneInfo zone, string scheduleText, string zoneName)
{
    /// <summary>Leaves room for a week and an offset within the range of dates.</summary>
    private static readonly long Latest = DateTime.MaxValue.Ticks - 30 * TimeSpan.TicksPerDay;

    // The last answer, which holds from the time asked to its edge.
    private long _askedAt = long.MaxValue;
    private (bool IsOpen, long Edge) _answer;

    public string ScheduleText => scheduleText;

    public string ZoneName => zoneName;

    /// <returns>Whether it is open, and when that next changes.</returns>
    public (bool IsOpen, long Edge) At(long time)
    {
        if (time >= _askedAt && time < _answer.Edge)
            return _answer;

        var (isOpen, edge) = UntilNextStep(time);
        while (edge != DueTimes.NeverDue && UntilNextStep(edge) is var next && next.IsOpen == isOpen)
            edge = next.Step;
        _askedAt = time;
        return _answer = (isOpen, edge);
    }

    /// <summary>A step is the schedule's next edge, or a change of the clocks before that.</summary>
    private (bool IsOpen, long Step) UntilNextStep(long time)
    {
        long offset = OffsetAt(time);

        // The first day of the calendar is a Monday.
        long minutes = Math.Max(0, time + offset) / TimeSpan.TicksPerMinute;
        var (isOpen, lasts) = schedule.At((int)(minutes % Schedule.MinutesInWeek));
        if (lasts == 0 || time > Latest)
            return (isOpen, DueTimes.NeverDue);

        long edge = (minutes + lasts) * TimeSpan.TicksPerMinute - offset;
        for (long same = time; same < edge; same += TimeSpan.TicksPerDay)
        {
            long later = Math.Min(edge, same + TimeSpan.TicksPerDay);
            if (OffsetAt(later) != offset)
                return (isOpen, FindChange(same, later, offset));
        }
        return (isOpen, edge);
    }

    private long FindChange(long before, long after, long offset)
    {
        while (after - before > 1)
        {
            long middle = before + (after - before) / 2;
            if (OffsetAt(middle) == offset)
                before = middle;
            else
                after = middle;
        }

        // .NET places some changes a millisecond early or late.
        long rounded = (after + TimeSpan.TicksPerSecond / 2) / TimeSpan.TicksPerSecond * TimeSpan.TicksPerSecond;
        return Math.Max(after, rounded);
    }

    private long OffsetAt(long time) => zone.GetUtcOffset(new DateTime(time, DateTimeKind.Utc)).Ticks;
}

/// <summary>The hours that an engine has met, so that each text is parsed once.</summary>
internal sealed class HoursCache
{
    private const int MostKept = 50_000;

    private readonly Dictionary<(string Schedule, string Zone), Hours> _known = [];

    /// <param name="schedule">Null or blank for always.</param>
    /// <param name="zone">Null or empty for UTC.</param>
    /// <param name="fault">Set if either is bad.</param>
    public Hours? Find(string? schedule, string? zone, out string? fault)
    {
        fault = null;
        (string Schedule, string Zone) key = (string.IsNullOrWhiteSpace(schedule) ? "24/7" : schedule, zone ?? "");
        if (_known.TryGetValue(key, out var hours))
            return hours;
        if (Schedule.TryParse(key.Schedule, out fault) is not { } parsed || TimeZones.TryFind(key.Zone, out fault) is not { } found)
            return null;

        if (_known.Count == MostKept)
            _known.Clear();
        return _known[key] = new(parsed, found, key.Schedule, key.Zone);
    }
}
