using TopologyDsl.CompilerServices;

namespace TopologyDsl.Matching;

/// <summary>One <c>SIDE in RULE</c>.</summary>
internal readonly record struct MembershipPlan(Side Side, PlannedRule Rule);

/// <summary>A rule's <c>during</c>, <c>pick</c> and <c>in RULE</c>, as functions of the slots of a pair.</summary>
internal sealed record RefinementPlan
{
    public Func<int, int, Window>? Window { get; init; }

    /// <summary>The side of which each feature of the other keeps one.</summary>
    public Side? Picked { get; init; }

    /// <summary>The lowest wins, and NaN loses to any number.</summary>
    public Func<int, int, double>? Score { get; init; }

    public MembershipPlan[] Memberships { get; init; } = [];

    /// <summary>Given a pair and a bit for each membership that holds, whether the filter passes.</summary>
    public Func<int, int, int, bool>? Test { get; init; }

    /// <summary>The changes after which those functions must be asked again.</summary>
    public ValueNeeds Needs { get; init; }

    public bool IsEmpty => Window is null && Picked is null && Test is null;
}
