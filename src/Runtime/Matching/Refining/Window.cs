using TopologyDsl.Collections;
using TopologyDsl.Features;

namespace TopologyDsl.Matching;

/// <summary>When one pair may match: in some hours of the week, or else from one time until another.</summary>
internal readonly record struct Window(Hours? Hours, long From, long Until)
{
    public static Window Always => new(null, FeatureClock.Never, DueTimes.NeverDue);

    public static Window Shut => new(null, FeatureClock.Never, FeatureClock.Never);

    /// <summary>With no time yet, only a window that never closes is open, and any other wants a look at the first time.</summary>
    /// <returns>Whether it is open, and when that next changes.</returns>
    public (bool IsOpen, long Edge) At(long time)
    {
        if (time == FeatureClock.Never)
            return (Hours is null ? this == Always : Hours.At(0) is (true, DueTimes.NeverDue)) ? (true, DueTimes.NeverDue) : (false, 0);
        if (Hours is not null)
            return Hours.At(time);
        if (time >= Until || From >= Until)
            return (false, DueTimes.NeverDue);
        return time < From ? (false, From) : (true, Until);
    }
}
