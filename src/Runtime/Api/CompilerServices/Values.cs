using System.ComponentModel;

namespace TopologyDsl.CompilerServices;

/// <summary>Operations of the rule language that differ from C#'s. In a filter, a missing number is NaN.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Values
{
    /// <summary>Unlike <c>!=</c>, false if either number is missing.</summary>
    public static bool Differ(double a, double b) => a < b || a > b;

    /// <summary>Unlike <c>!=</c>, false if either value is missing.</summary>
    public static bool Differ<T>(T? a, T? b)
        where T : struct, IEquatable<T> => a is { } left && b is { } right && !left.Equals(right);

    /// <summary>Unlike <c>==</c>, false if both values are missing.</summary>
    public static bool Same<T>(T? a, T? b)
        where T : struct, IEquatable<T> => a is { } left && b is { } right && left.Equals(right);

    /// <summary>The ordinal order of two texts as a number to compare with zero; NaN if either is missing.</summary>
    public static double Order(string? a, string? b) => a is null || b is null ? double.NaN : string.CompareOrdinal(a, b);

    /// <summary>The order of two ids as a number to compare with zero; NaN if either is missing.</summary>
    public static double Order(Guid? a, Guid? b) => a is { } left && b is { } right ? left.CompareTo(right) : double.NaN;

    /// <summary>The exact remainder of two integers; missing if either is, or if the divisor is zero.</summary>
    public static long? Remainder(long? a, long? b) =>
        b == 0 ? null
        : b == -1 ? a * 0
        : a % b;

    /// <summary>A time as a number to compare.</summary>
    public static long? Ticks(DateTimeOffset? time) => time?.UtcTicks;

    /// <summary>A time of no stated kind is UTC.</summary>
    public static DateTimeOffset? AsTime(DateTime? time) =>
        time is { } given ? new(given.Kind == DateTimeKind.Local ? given.ToUniversalTime().Ticks : given.Ticks, TimeSpan.Zero) : null;

    /// <summary>A list that is null is empty.</summary>
    public static bool In(string? value, IReadOnlyList<string?>? list) => value is not null && ItemsOf(list).Contains(value);

    /// <inheritdoc cref="In(string, IReadOnlyList{string})"/>
    public static bool In(long? value, IReadOnlyList<long>? list) => value is { } number && ItemsOf(list).Contains(number);

    /// <summary>Whether two lists have a member in common.</summary>
    public static bool Share(IReadOnlyList<string?>? a, IReadOnlyList<string?>? b)
    {
        foreach (string? member in ItemsOf(a))
        {
            if (In(member, b))
                return true;
        }
        return false;
    }

    /// <inheritdoc cref="Share(IReadOnlyList{string}, IReadOnlyList{string})"/>
    public static bool Share(IReadOnlyList<long>? a, IReadOnlyList<long>? b) => ItemsOf(a).ContainsAny(ItemsOf(b));

    /// <summary>As <see cref="In(string, IReadOnlyList{string})"/>, with no look at the list's type.</summary>
    public static bool In(string? value, string?[]? list)
    {
        foreach (string? member in list ?? [])
        {
            if (member == value && value is not null)
                return true;
        }
        return false;
    }

    /// <summary>A value that is worked out from the slots of a pair.</summary>
    public static RuleValue<T> BySlot<T>(ValueNeeds needs, Func<int, int, T> read) => new("…", needs, _ => read);

    private static ReadOnlySpan<T> ItemsOf<T>(IReadOnlyList<T>? list) =>
        list switch
        {
            null => [],
            T[] array => array,
            List<T> growable => System.Runtime.InteropServices.CollectionsMarshal.AsSpan(growable),
            _ => list.ToArray(),
        };
}
