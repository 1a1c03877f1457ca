using TopologyDsl.Collections;
using TopologyDsl.Rules;

namespace TopologyDsl;

/// <summary>A rule that matches single features, such as <c>no zones covers trucks</c> or <c>trucks where speed &gt; 90</c>.</summary>
public sealed class FeatureRule<TKey> : Rule
    where TKey : notnull
{
    private readonly Layer<TKey> _layer;
    private readonly Buffer<Transition<TKey>> _transitions = new();

    internal FeatureRule(RuleInfo info, FeatureMatcher matcher, Layer<TKey> layer)
        : base(info, matcher) => _layer = layer;

    /// <summary>Raised for each feature that begins to match, once the evaluation's state is committed.</summary>
    public event Action<Transition<TKey>>? Entered;

    /// <summary>Raised for each feature that ceases to match, once the evaluation's state is committed.</summary>
    public event Action<Transition<TKey>>? Exited;

    /// <summary>The last evaluation's transitions, in the order of their events. The next evaluation overwrites them.</summary>
    public ReadOnlySpan<Transition<TKey>> Transitions => _transitions.Items;

    /// <summary>A copy of the ids of all the features that match.</summary>
    public IReadOnlyList<TKey> GetMatches()
    {
        using var _ = _layer.Engine.Gate.Enter();
        return [.. VisibleMatches().Select(KeyOf)];
    }

    /// <summary>Whether one feature matches.</summary>
    public bool IsMatch(TKey key) => IsVisible(_layer.Find(key));

    /// <summary>Describes a match as a fault, from the features as they stand now. Null if it does not match, or is gone.</summary>
    public Violation? GetViolation(TKey key)
    {
        using var _ = _layer.Engine.Gate.Enter();
        return _layer.FindLive(key) is var slot && IsVisible(slot) ? new Quality.ViolationWriter(Planned).OfFeature(slot, Matcher!) : null;
    }

    internal TKey KeyOf(SlotPair match) => _layer.KeyColumn[match.Source];

    internal override string DescribeMatches() => $"single features keyed by {typeof(TKey).Name}";

    internal override long? NextEventTime =>
        EventsRaised < _transitions.Count && (Entered ?? Exited) is not null ? _transitions[EventsRaised].Ticks : null;

    internal override void RaiseEvents(long until, FaultLog faults)
    {
        while (NextEventTime <= until)
        {
            var transition = _transitions[EventsRaised++];
            Raise(transition.Kind == TransitionKind.Enter ? Entered : Exited, transition, faults);
        }
    }

    private protected override void ClearTransitions() => _transitions.Clear();

    private protected override void Publish(SlotPair match, Stamp stamp) => _transitions.Add(new(KeyOf(match), stamp));

    private bool IsVisible(int slot) =>
        slot >= 0 && (Timeline?.Delays?.IsVisible(new(slot, 0)) ?? ((FeatureMatcher?)Matcher)?.Members.Contains(slot) == true);
}
