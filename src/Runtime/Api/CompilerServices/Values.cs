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
}
