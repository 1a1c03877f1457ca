using TopologyDsl.Rules;

namespace TopologyDsl;

// Adding, finding and removing rules, and one-shot queries.
public partial class TopologyEngine
{
    /// <summary>Replaced rather than edited, so that a handler can add or remove rules while events are being raised.</summary>
    private Rule[] _rules = [];

    private long _rulesAdded;

    /// <summary>Adds a rule after the existing ones. Whatever matches it enters at the next evaluation.</summary>
    /// <exception cref="InvalidRuleException">The rule would not compile, or its name is taken.</exception>
    public RuleId AddRule(RuleDefinition definition) => Add(definition, planned => planned.Interpreted(), compiled: null).Id;

    /// <summary>Adds the rule <c>containers contains contents</c>.</summary>
    /// <inheritdoc cref="AddRule"/>
    public RuleId AddContainmentRule(string name, Layer containers, Layer contents, bool in3D = false) =>
        AddRule(new(containers, Relation.Contains, contents) { Name = name, In3D = in3D });

    /// <summary>Adds the rule <c>source within distance of target</c>.</summary>
    /// <inheritdoc cref="AddRule"/>
    public RuleId AddDistanceRule(string name, Layer source, Layer target, Distance distance, bool in3D = false) =>
        AddRule(
            new(source, Relation.WithinDistance, target)
            {
                Name = name,
                Distance = distance,
                In3D = in3D,
            }
        );

    /// <summary>Removes a rule, compiled or not, and drops its matches without reporting exits.</summary>
    /// <returns>False if there was no such rule.</returns>
    public bool RemoveRule(RuleId id)
    {
        using var _ = Gate.Enter();
        var rule = Array.Find(_rules, rule => rule.Id == id);
        rule?.Detach();
        _rules = Array.FindAll(_rules, other => other != rule);
        return rule is not null;
    }

    /// <summary>A snapshot of one rule; null if there is none with this id.</summary>
    public RuleInfo? GetRule(RuleId id) => Array.Find(_rules, rule => rule.Id == id)?.Snapshot();

    /// <summary>A snapshot of every rule, in the order in which they run.</summary>
    public IReadOnlyList<RuleInfo> GetRules() => Array.ConvertAll(_rules, rule => rule.Snapshot());

    /// <summary>The live form of a rule on pairs, with its events, transitions and matches.</summary>
    /// <exception cref="ArgumentException">There is no such rule, or it is of another type.</exception>
    public PairRule<TSourceKey, TTargetKey> GetPairRule<TSourceKey, TTargetKey>(RuleId id)
        where TSourceKey : notnull
        where TTargetKey : notnull => As<PairRule<TSourceKey, TTargetKey>>(Find(id));

    /// <summary>The live form of a rule on single features, with its events, transitions and matches.</summary>
    /// <exception cref="ArgumentException">There is no such rule, or it is of another type.</exception>
    public FeatureRule<TKey> GetFeatureRule<TKey>(RuleId id)
        where TKey : notnull => As<FeatureRule<TKey>>(Find(id));

    /// <summary>The pairs that stand in a relation now, edits since the last evaluation included. No rule is disturbed.</summary>
    /// <exception cref="InvalidRuleException">The same rule would not compile.</exception>
    public IReadOnlyList<Pair<TSourceKey, TTargetKey>> Query<TSourceKey, TTargetKey>(
        Layer<TSourceKey> source,
        Relation relation,
        Layer<TTargetKey> target
    )
        where TSourceKey : notnull
        where TTargetKey : notnull => Query<TSourceKey, TTargetKey>(new(source, relation, target));

    /// <summary>The pairs that match a definition now, edits since the last evaluation included. No rule is disturbed.</summary>
    /// <exception cref="InvalidRuleException">The same rule would not compile.</exception>
    public IReadOnlyList<Pair<TSourceKey, TTargetKey>> Query<TSourceKey, TTargetKey>(RuleDefinition definition)
        where TSourceKey : notnull
        where TTargetKey : notnull =>
        RunOnce<PairRule<TSourceKey, TTargetKey>, Pair<TSourceKey, TTargetKey>>(definition, (rule, pair) => rule.KeysOf(pair));

    /// <summary>The single features that match a definition with a count or with one layer. No rule is disturbed.</summary>
    /// <exception cref="InvalidRuleException">The same rule would not compile.</exception>
    public IReadOnlyList<TKey> Query<TKey>(RuleDefinition definition)
        where TKey : notnull => RunOnce<FeatureRule<TKey>, TKey>(definition, (rule, match) => rule.KeyOf(match));

    internal Rule Add(RuleDefinition definition, Func<PlannedRule, Matcher> createMatcher, CompilerServices.CompiledRule? compiled)
    {
        using var _ = Gate.Enter();
        var planned = new PlannedRule(this, definition, compiled);
        if (definition.Name is not null && Array.Exists(_rules, rule => rule.Name == definition.Name))
        {
            throw new InvalidRuleException(
                planned.Name,
                new(ProblemKind.DuplicateName, "The engine already has a rule of this name. Choose another.")
            );
        }

        var added = planned.CreateRule(new(++_rulesAdded), createMatcher(planned));
        added.LastEvaluation = EvaluationCount;
        _rules = [.. _rules, added];
        return added;
    }

    private static TRule As<TRule>(Rule rule)
        where TRule : Rule =>
        rule as TRule ?? throw new ArgumentException($"'{rule.Name}' matches {rule.DescribeMatches()}; ask for it with those key types.");

    internal Rule Find(RuleId id)
    {
        foreach (var rule in _rules)
        {
            if (rule.Id == id)
                return rule;
        }

        throw new ArgumentException($"The engine has no rule {id}.", nameof(id));
    }

    private TMatch[] RunOnce<TRule, TMatch>(RuleDefinition definition, Func<TRule, SlotPair, TMatch> read)
        where TRule : Rule
    {
        using var _ = Gate.Enter();
        var planned = new PlannedRule(this, definition);
        if (definition is not { For: null, Linger: null, Margin: null, Swept: false })
        {
            throw new InvalidRuleException(
                planned.Name,
                RuleChecks.DoesNotApply("A clause about time", "a rule, and not to a query, which looks once")
            );
        }

        FlushChanges();
        using var matcher = planned.Interpreted();
        var rule = As<TRule>(planned.CreateRule(default, matcher));

        // A handler may be asking, and what other handlers have thrown is not this query's to report.
        var (faults, work) = (Faults, default(Work));
        Faults = new();
        try
        {
            matcher.Run(ref work);
            return Faults.Take() is { } thrown
                ? throw thrown
                : Array.ConvertAll(matcher.Enters.Items.ToArray(), match => read(rule, match));
        }
        finally
        {
            Faults = faults;
        }
    }
}
