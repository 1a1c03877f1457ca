#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>What <c>during</c>, <c>pick</c> and <c>in RULE</c> cannot be combined with.</summary>
internal static class RefinementChecks
{
    /// <summary>Each pair keeps its answer for every combination of them, in 64 bits.</summary>
    public const int MostMemberships = 6;

    /// <param name="clause">One of the three, in quotes.</param>
    /// <param name="pair">Null for a rule on one layer.</param>
    /// <param name="check">What a rule on one layer checks.</param>
    public static Problem? Check(string clause, PairCondition? pair, LayerCheck? check)
    {
        if (check is { } kind && (kind.FindsPlaces() || kind.FindsPairs() || kind == LayerCheck.Islands))
            return RuleChecks.DoesNotApply(clause, $"single features and relations, and not to '{kind.Keyword()}'");
        if (pair is { IsSwept: true })
            return RuleChecks.DoesNotApply(clause, "rules that are not swept");
        if (pair?.United is not null)
            return RuleChecks.DoesNotApply(clause, "rules with no union");
        return clause == "'pick'" && pair is null ? RuleChecks.NeedsTwoOperands(clause) : null;
    }

    /// <summary>Where a pair is tried both ways round, each test counts twice.</summary>
    public static Problem? CheckMemberships(int count, PairCondition? pair) =>
        (pair is not null && PairPlan.For(pair).Unordered ? MostMemberships / 2 : MostMemberships) is var most && count > most
            ? new(ProblemKind.LimitExceeded, $"This rule can test {most} other rules. Gather some of them in a rule of their own.")
            : null;
}
