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

    private SlotSet Members => ((FeatureMatcher?)Matcher)?.Members ?? new();

    /// <summary>A copy of the ids of all the features that match.</summary>
    public IReadOnlyList<TKey> GetMatches()
    {
        using var _ = _layer.Engine.Gate.Enter();
        var keys = new List<TKey>();
        foreach (int slot in Members)
            keys.Add(_layer.KeyColumn[slot]);
        return keys;
    }

    /// <summary>Whether one feature matches.</summary>
    public bool IsMatch(TKey key) => _layer.Find(key) is var slot and >= 0 && Members.Contains(slot);

    /// <summary>Describes a match as a fault, from the features as they stand now. Null if it does not match, or is gone.</summary>
    public Violation? GetViolation(TKey key)
    {
        using var _ = _layer.Engine.Gate.Enter();
        return _layer.FindLive(key) is var slot and >= 0 && Members.Contains(slot) ? new Quality.ViolationWriter(Planned).OfFeature(slot, Matcher!) : null;
    }

    internal TKey KeyOf(SlotPair match) => _layer.KeyColumn[match.Source];

    internal override string DescribeMatches() => $"single features keyed by {typeof(TKey).Name}";

    internal override void ClearTransitions() => _transitions.Clear();

    internal override void Publish(DateTimeOffset? time)
    {
        foreach (var (slot, _) in Matcher!.Exits.Items)
            _transitions.Add(new(_layer.KeyColumn[slot], new(time, _layer.Store.IsLive(slot) || _layer.Role == LayerRole.Places ? ExitReason.Changed : ExitReason.Removed)));
        foreach (var (slot, _) in Matcher.Enters.Items)
            _transitions.Add(new(_layer.KeyColumn[slot], new(time, ExitReason.None)));
    }

    internal override void RaiseEvents(FaultLog faults)
    {
        for (int i = 0; i < _transitions.Count && (Entered ?? Exited) is not null; i++)
            Raise(_transitions[i].Kind == TransitionKind.Enter ? Entered : Exited, _transitions[i], faults);
    }
}
