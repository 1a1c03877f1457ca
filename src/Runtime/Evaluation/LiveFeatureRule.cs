using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl.Evaluation;

/// <summary>A live rule that matches single features.</summary>
internal sealed class LiveFeatureRule<TKey>(RuleId id, PlannedRule planned, Matcher matcher)
    : LiveRule<Transition<TKey>>(id, planned, matcher)
    where TKey : notnull
{
    public KeyedStore<TKey> Features { get; } = (KeyedStore<TKey>)planned.Subject!;

    public TKey KeyOf(SlotPair match) => Features.KeyColumn[match.Source];

    /// <summary>Whether users have been told that it matches. The slot may be -1.</summary>
    public bool IsMatch(int slot) => slot >= 0 && (Timeline?.Shown?.Contains(new(slot, 0)) ?? Matcher?.Contains(new(slot, 0)) == true);

    protected override Stamp StampOf(in Transition<TKey> transition) => transition.Stamp;

    protected override void Publish(SlotPair match, Stamp stamp) => Transitions.Add(new(KeyOf(match), stamp));
}
