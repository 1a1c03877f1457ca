#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>Finds IANA time zones in the machine's own database.</summary>
internal static class TimeZones
{
    public static bool HasDatabase => Look("Europe/London") is not null;

    /// <returns>Null, with the reason, if there is no such zone.</returns>
    public static TimeZoneInfo? TryFind(string name, out string? fault)
    {
        var zone = name is "" or "UTC" ? TimeZoneInfo.Utc : Look(name);
        fault = null;
        if (zone is null)
        {
            fault = HasDatabase
                ? $"There is no time zone \"{name}\". Write an IANA name, such as \"Europe/Amsterdam\"."
                : $"This machine has no time zone database, so \"{name}\" is unknown. Install the package tzdata, "
                    + "or set TZDIR to its folder.";
        }
        return zone;
    }

    private static TimeZoneInfo? Look(string name)
    {
        if (name.Length > 64 || !name.All(c => char.IsLetterOrDigit(c) || c is '/' or '_' or '+' or '-') || name[0] == '/')
            return null;
        try
        {
            return TimeZoneInfo.FindSystemTimeZoneById(name);
        }
        catch (Exception fault) when (fault is TimeZoneNotFoundException or InvalidTimeZoneException or System.Security.SecurityException)
        {
            return null;
        }
    }
}
