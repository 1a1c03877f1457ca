namespace TopologyDsl;

/// <summary>Keeps one absurd time from moving the clock, which would expire every feature and make every later row late.</summary>
internal static class ClockGuard
{
    private static readonly TimeSpan LongestLeap = TimeSpan.FromDays(30);

    /// <summary>
    /// Whether a time lies so far past the machine's that, with no clock yet, only the next record can say if it is meant.
    /// </summary>
    public static bool IsDoubtful(DateTimeOffset time) => time - DateTimeOffset.UtcNow > LongestLeap;

    /// <returns>Why a record's time cannot follow another, or null.</returns>
    public static string? FaultOf(DateTimeOffset? time, DateTimeOffset? clock) =>
        (time, clock) is ({ } to, { } from) && to - from > LongestLeap && to > DateTimeOffset.UtcNow
            ? $"its time, {to.UtcDateTime:s}Z, lies in the future and more than 30 days past the clock's, {from.UtcDateTime:s}Z"
            : null;
}
