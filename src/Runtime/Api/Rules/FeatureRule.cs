using TopologyDsl.Evaluation;
using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>A rule that matches single features, such as <c>no zones covers trucks</c> or <c>trucks where speed &gt; 90</c>.</summary>
public sealed class FeatureRule<TKey> : Rule
    where TKey : notnull
{
    internal FeatureRule(RuleInfo info, Matcher matcher)
        : base(info) => Typed = new(info.Id, info.Planned, matcher);

    /// <summary>Raised for each feature that begins to match, once the evaluation's state is committed.</summary>
    public event Action<Transition<TKey>>? Entered
    {
        add => Typed.Entered += value;
        remove => Typed.Entered -= value;
    }

    /// <summary>Raised for each feature that ceases to match, once the evaluation's state is committed.</summary>
    public event Action<Transition<TKey>>? Exited
    {
        add => Typed.Exited += value;
        remove => Typed.Exited -= value;
    }

    /// <summary>The last evaluation's transitions, in the order of their events. The next evaluation overwrites them.</summary>
    public ReadOnlySpan<Transition<TKey>> Transitions
    {
        get
        {
            using var _ = Gate.ReadRule();
            return Typed.Transitions.Items;
        }
    }

    internal LiveFeatureRule<TKey> Typed { get; }

    internal override LiveRule Live => Typed;

    /// <summary>A copy of the ids of all the features that match.</summary>
    public IReadOnlyList<TKey> GetMatches()
    {
        using var _ = Gate.Enter();
        return [.. Typed.Matches().Select(Typed.KeyOf)];
    }

    /// <summary>Whether one feature matches.</summary>
    public bool IsMatch(TKey key)
    {
        using var _ = Gate.ReadRule();
        return Typed.IsMatch(Typed.Features.Find(key));
    }

    /// <summary>Describes a match as a fault, from the features as they stand now. Null if it does not match, or is gone.</summary>
    public Violation? GetViolation(TKey key)
    {
        using var _ = Gate.Enter();
        int slot = Typed.Features.FindLive(key);
        return Typed.IsMatch(slot) ? new ViolationWriter(Typed.Planned).OfFeature(slot, Matchers.Unrefined(Typed.Matcher!)) : null;
    }

    /// <summary>Says why a feature does or does not match: which clause fails, with the count, the values or the running timer.</summary>
    public Explanation Why(TKey key)
    {
        using var _ = Gate.Enter();
        return Explain().OfFeature(Typed.Features.Find(key), key);
    }

    internal override IEnumerable<Finding> Findings() =>
        from key in GetMatches()
        let violation = GetViolation(key)
        where violation is not null
        select Finding.Of(Name, key, null, violation);

    internal override UntypedRule Untyped() => new UntypedFeatureRule<TKey>(this);

    internal override string DescribeMatches() => $"single features keyed by {typeof(TKey).Name}";
}
