using System.Runtime.InteropServices;
using TopologyDsl.Evaluation;
using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>A rule that matches pairs of features, such as <c>zones contains trucks</c>.</summary>
public sealed class PairRule<TSourceKey, TTargetKey> : Rule
    where TSourceKey : notnull
    where TTargetKey : notnull
{
    internal PairRule(RuleInfo info, Matcher matcher)
        : base(info) => Typed = new(info.Id, info.Planned, matcher);

    /// <summary>Raised for each pair that begins to match, once the evaluation's state is committed.</summary>
    public event Action<Transition<TSourceKey, TTargetKey>>? Entered
    {
        add => Typed.Entered += value;
        remove => Typed.Entered -= value;
    }

    /// <summary>Raised for each pair that ceases to match, once the evaluation's state is committed.</summary>
    public event Action<Transition<TSourceKey, TTargetKey>>? Exited
    {
        add => Typed.Exited += value;
        remove => Typed.Exited -= value;
    }

    /// <summary>The last evaluation's transitions, in the order of their events. The next evaluation overwrites them.</summary>
    public ReadOnlySpan<Transition<TSourceKey, TTargetKey>> Transitions
    {
        get
        {
            using var _ = Gate.ReadRule();
            return Typed.Transitions.Items;
        }
    }

    internal LivePairRule<TSourceKey, TTargetKey> Typed { get; }

    internal override LiveRule Live => Typed;

    /// <summary>A copy of all the pairs that match.</summary>
    public IReadOnlyList<Pair<TSourceKey, TTargetKey>> GetMatches()
    {
        using var _ = Gate.Enter();
        return [.. Typed.Matches().Select(Typed.KeysOf)];
    }

    /// <summary>
    /// The sources that match one target: for <c>zones contains trucks</c>, the zones that a truck is in.
    /// Where a self-join reports each pair once, all of the feature's partners.
    /// </summary>
    public IReadOnlyList<TSourceKey> GetSources(TTargetKey target)
    {
        using var _ = Gate.Enter();
        return Copy(SourcesOf(target), Typed.Sources.KeyColumn);
    }

    /// <summary>Replaces a list's contents with the sources that match one target. It allocates only if the list has to grow.</summary>
    public void GetSources(TTargetKey target, List<TSourceKey> sources)
    {
        ArgumentNullException.ThrowIfNull(sources);
        using var _ = Gate.Enter();
        Fill(sources, SourcesOf(target), Typed.Sources.KeyColumn);
    }

    /// <summary>Writes the sources that match one target to the start of a buffer, without allocating.</summary>
    /// <param name="target">The target's id.</param>
    /// <param name="sources">The buffer.</param>
    /// <param name="count">How many there are, whether or not they fit.</param>
    /// <returns>False, with nothing written, if the buffer is too short.</returns>
    public bool TryGetSources(TTargetKey target, Span<TSourceKey> sources, out int count)
    {
        using var _ = Gate.Enter();
        return TryFill(sources, SourcesOf(target), Typed.Sources.KeyColumn, out count);
    }

    /// <summary>
    /// The targets that match one source: for <c>zones contains trucks</c>, the trucks in a zone.
    /// Where a self-join reports each pair once, all of the feature's partners.
    /// </summary>
    public IReadOnlyList<TTargetKey> GetTargets(TSourceKey source)
    {
        using var _ = Gate.Enter();
        return Copy(TargetsOf(source), Typed.Targets.KeyColumn);
    }

    /// <summary>Replaces a list's contents with the targets that match one source. It allocates only if the list has to grow.</summary>
    public void GetTargets(TSourceKey source, List<TTargetKey> targets)
    {
        ArgumentNullException.ThrowIfNull(targets);
        using var _ = Gate.Enter();
        Fill(targets, TargetsOf(source), Typed.Targets.KeyColumn);
    }

    /// <summary>Writes the targets that match one source to the start of a buffer, without allocating.</summary>
    /// <param name="source">The source's id.</param>
    /// <param name="targets">The buffer.</param>
    /// <param name="count">How many there are, whether or not they fit.</param>
    /// <returns>False, with nothing written, if the buffer is too short.</returns>
    public bool TryGetTargets(TSourceKey source, Span<TTargetKey> targets, out int count)
    {
        using var _ = Gate.Enter();
        return TryFill(targets, TargetsOf(source), Typed.Targets.KeyColumn, out count);
    }

    /// <summary>Describes a match as a fault, from the two features as they stand now. Null if they do not match, or one is gone.</summary>
    public Violation? GetViolation(TSourceKey source, TTargetKey target)
    {
        using var _ = Gate.Enter();
        int sourceSlot = Typed.Sources.FindLive(source);
        int targetSlot = Typed.Targets.FindLive(target);
        return Typed.PartnersOf(Side.Target, targetSlot).Contains(sourceSlot)
            ? new ViolationWriter(Typed.Planned).OfPair(sourceSlot, targetSlot)
            : null;
    }

    /// <summary>Says why a pair does or does not match: which clause fails, with the distance, the values or the running timer.</summary>
    public Explanation Why(TSourceKey source, TTargetKey target)
    {
        using var _ = Gate.Enter();
        return Explain().OfPair(new(Typed.Sources.Find(source), Typed.Targets.Find(target)), source, target);
    }

    internal override IEnumerable<Finding> Findings() =>
        from pair in GetMatches()
        let violation = GetViolation(pair.Source, pair.Target)
        where violation is not null
        select Finding.Of(Name, pair.Source, pair.Target, violation);

    internal override UntypedRule Untyped() => new UntypedPairRule<TSourceKey, TTargetKey>(this);

    internal override string DescribeMatches() => $"pairs of {typeof(TSourceKey).Name} and {typeof(TTargetKey).Name}";

    private static TKey[] Copy<TKey>(ReadOnlySpan<int> slots, TKey[] keys)
    {
        var copy = new TKey[slots.Length];
        TryFill(copy, slots, keys, out _);
        return copy;
    }

    private static void Fill<TKey>(List<TKey> list, ReadOnlySpan<int> slots, TKey[] keys)
    {
        CollectionsMarshal.SetCount(list, slots.Length);
        TryFill(CollectionsMarshal.AsSpan(list), slots, keys, out _);
    }

    private static bool TryFill<TKey>(Span<TKey> buffer, ReadOnlySpan<int> slots, TKey[] keys, out int count)
    {
        count = slots.Length;
        if (count > buffer.Length)
            return false;

        for (int i = 0; i < slots.Length; i++)
            buffer[i] = keys[slots[i]];
        return true;
    }

    private ReadOnlySpan<int> SourcesOf(TTargetKey target) => Typed.PartnersOf(Side.Target, Typed.Targets.Find(target));

    private ReadOnlySpan<int> TargetsOf(TSourceKey source) => Typed.PartnersOf(Side.Source, Typed.Sources.Find(source));
}
