namespace TopologyDsl;

/// <summary>Why a tracked layer ignored a fix.</summary>
public enum IgnoreReason
{
    /// <summary>It is older than the feature's latest judged fix, or than its removal.</summary>
    Late,

    /// <summary>It is dated too far past the evaluation's time.</summary>
    Ahead,

    /// <summary>The layer's <c>ignore when</c> holds for it.</summary>
    Filtered,

    /// <summary>It implies too high a speed.</summary>
    Jump,

    /// <summary>It leaves out fields that are needed, and the feature has none to keep: it is new, or has expired.</summary>
    Incomplete,
}

/// <summary>A fix of a tracked layer, with the values that it leaves out filled in from its feature.</summary>
/// <param name="Key">The feature's id.</param>
/// <param name="X">Its x or longitude; NaN if it has no position.</param>
/// <param name="Y">Its y or latitude; NaN if it has no position.</param>
/// <param name="Z">Its height; zero in a flat layer.</param>
/// <param name="Fields">Its fields.</param>
/// <param name="Time">Its time, in UTC; null if neither it nor the engine has one.</param>
public readonly record struct TrackedFix<TKey, TFields>(TKey Key, double X, double Y, double Z, TFields Fields, DateTimeOffset? Time);

/// <summary>A fix that a tracked layer did not accept.</summary>
/// <param name="Fix">The fix.</param>
/// <param name="Reason">Why.</param>
public readonly record struct IgnoredFix<TKey, TFields>(TrackedFix<TKey, TFields> Fix, IgnoreReason Reason);

/// <summary>How many fixes were ignored, by <see cref="IgnoreReason"/>.</summary>
/// <param name="Late">Older than their feature's latest.</param>
/// <param name="Ahead">Dated too far ahead.</param>
/// <param name="Filtered">Caught by <c>ignore when</c>.</param>
/// <param name="Jumps">Caught by <c>ignore jumps</c>.</param>
/// <param name="Incomplete">Without needed fields.</param>
public readonly record struct IgnoredCounts(long Late, long Ahead, long Filtered, long Jumps, long Incomplete)
{
    /// <summary>For all reasons together.</summary>
    public long Total => Late + Ahead + Filtered + Jumps + Incomplete;

    /// <summary>For one reason.</summary>
    public long this[IgnoreReason reason] =>
        reason switch
        {
            IgnoreReason.Late => Late,
            IgnoreReason.Ahead => Ahead,
            IgnoreReason.Filtered => Filtered,
            IgnoreReason.Jump => Jumps,
            IgnoreReason.Incomplete => Incomplete,
            _ => throw new ArgumentOutOfRangeException(nameof(reason)),
        };

    internal static IgnoredCounts From(ReadOnlySpan<long> byReason) => new(byReason[0], byReason[1], byReason[2], byReason[3], byReason[4]);

    internal IgnoredCounts Plus(in IgnoredCounts other) =>
        new(Late + other.Late, Ahead + other.Ahead, Filtered + other.Filtered, Jumps + other.Jumps, Incomplete + other.Incomplete);
}
