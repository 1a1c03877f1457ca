using TopologyDsl.CompilerServices;

namespace TopologyDsl;

/// <summary>The times in which a rule can match. A window includes its start and not its end.</summary>
public sealed class During
{
    private During() { }

    internal RuleValue<string?>? Schedule { get; private init; }

    internal RuleValue<string?>? Zone { get; private init; }

    internal RuleValue<DateTimeOffset?>? Start { get; private init; }

    internal RuleValue<DateTimeOffset?>? End { get; private init; }

    internal ValueNeeds Needs => (Schedule?.Needs | Zone?.Needs) ?? (Start!.Needs | End!.Needs);

    /// <summary>Hours of the week, such as <c>Mo-Fr 07:00-09:00</c>, in an IANA time zone or else in UTC.</summary>
    public static During Hours(string schedule, string? timeZone = null) =>
        Hours(RuleValue.Fixed<string?>(schedule), RuleValue.Fixed(timeZone));

    /// <summary>Likewise, from fields or parameters. A missing schedule means always, and a layer refuses a bad one.</summary>
    public static During Hours(RuleValue<string?> schedule, RuleValue<string?>? timeZone = null) =>
        new()
        {
            Schedule = schedule ?? throw new ArgumentNullException(nameof(schedule)),
            Zone = timeZone ?? RuleValue.Fixed<string?>(null),
        };

    /// <summary>From one time until another. A missing one is unbounded.</summary>
    public static During Between(RuleValue<DateTimeOffset?> start, RuleValue<DateTimeOffset?> end) =>
        new()
        {
            Start = start ?? throw new ArgumentNullException(nameof(start)),
            End = end ?? throw new ArgumentNullException(nameof(end)),
        };

    /// <inheritdoc/>
    public override string ToString() =>
        Schedule is null ? $"during {Start} to {End}" : $"during {Schedule}{(Zone!.Text == "\"\"" ? "" : $" timezone {Zone}")}";
}
