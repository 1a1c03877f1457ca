namespace TopologyDsl;

/// <summary>The ids of a match. One of a single feature has no target.</summary>
internal readonly record struct UntypedMatch(object Source, object? Target);

internal readonly record struct UntypedTransition(UntypedMatch Match, TransitionKind Kind, ExitReason Reason, DateTimeOffset? Time);

/// <summary>A rule, for hosts that cannot name its key types. It needs no reflection.</summary>
internal abstract class UntypedRule(Rule rule)
{
    public Rule Rule => rule;

    public abstract void Listen(Action<UntypedTransition> onTransition);

    /// <summary>An id that is null stands for any.</summary>
    public abstract IEnumerable<UntypedMatch> Matches(object? source = null, object? target = null);

    public abstract Explanation Why(UntypedMatch match);

    public abstract Violation? Describe(UntypedMatch match);
}

internal sealed class UntypedPairRule<TSource, TTarget>(PairRule<TSource, TTarget> rule) : UntypedRule(rule)
    where TSource : notnull
    where TTarget : notnull
{
    public override void Listen(Action<UntypedTransition> onTransition)
    {
        rule.Entered += Forward;
        rule.Exited += Forward;

        void Forward(Transition<TSource, TTarget> each) =>
            onTransition(new(new(each.Source, each.Target), each.Kind, each.Reason, each.Time));
    }

    public override IEnumerable<UntypedMatch> Matches(object? source = null, object? target = null)
    {
        if (target is not null)
        {
            return rule.GetSources(UntypedLayer.KeyAs<TTarget>(target))
                .Where(each => source is null || each.Equals(UntypedLayer.KeyAs<TSource>(source)))
                .Select(each => new UntypedMatch(each, target));
        }

        return source is null
            ? rule.GetMatches().Select(pair => new UntypedMatch(pair.Source, pair.Target))
            : rule.GetTargets(UntypedLayer.KeyAs<TSource>(source)).Select(each => new UntypedMatch(source, each));
    }

    public override Explanation Why(UntypedMatch match) =>
        rule.Why(UntypedLayer.KeyAs<TSource>(match.Source), UntypedLayer.KeyAs<TTarget>(match.Target!));

    public override Violation? Describe(UntypedMatch match) =>
        rule.GetViolation(UntypedLayer.KeyAs<TSource>(match.Source), UntypedLayer.KeyAs<TTarget>(match.Target!));
}

internal sealed class UntypedFeatureRule<TKey>(FeatureRule<TKey> rule) : UntypedRule(rule)
    where TKey : notnull
{
    public override void Listen(Action<UntypedTransition> onTransition)
    {
        rule.Entered += Forward;
        rule.Exited += Forward;

        void Forward(Transition<TKey> each) => onTransition(new(new(each.Source, null), each.Kind, each.Reason, each.Time));
    }

    public override IEnumerable<UntypedMatch> Matches(object? source = null, object? target = null)
    {
        if (source is null)
            return rule.GetMatches().Select(key => new UntypedMatch(key, null));
        return rule.IsMatch(UntypedLayer.KeyAs<TKey>(source)) ? [new(source, null)] : [];
    }

    public override Explanation Why(UntypedMatch match) => rule.Why(UntypedLayer.KeyAs<TKey>(match.Source));

    public override Violation? Describe(UntypedMatch match) => rule.GetViolation(UntypedLayer.KeyAs<TKey>(match.Source));
}
