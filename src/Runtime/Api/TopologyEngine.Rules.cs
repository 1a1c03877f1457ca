using TopologyDsl.CompilerServices;
using TopologyDsl.Evaluation;
using TopologyDsl.Matching;

namespace TopologyDsl;

// Adding, finding and removing rules, and one-shot queries.
public partial class TopologyEngine
{
    private readonly List<Rule> _rules = [];

    private long _rulesAdded;

    /// <summary>Adds a rule after the existing ones. Whatever matches it enters at the next evaluation.</summary>
    /// <exception cref="InvalidRuleException">The rule would not compile, or its name is taken.</exception>
    public RuleId AddRule(RuleDefinition definition) => Add(definition, compiled: null, planned => Interpret(definition, planned)).Id;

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
    /// <exception cref="InvalidOperationException">A later rule reads it.</exception>
    public bool RemoveRule(RuleId id)
    {
        using var _ = Gate.Enter();
        if (_rules.Find(rule => rule.Id == id) is not { } removed)
            return false;

        if (removed.Info.Planned.Readers is [var reader, ..])
            throw new InvalidOperationException($"The rule '{reader.ReaderName}' reads '{removed.Name}'. Remove that one first.");

        _rules.Remove(removed);
        Evaluator.Remove(removed.Live);
        DropPlacesOf(removed.Info);
        return true;
    }

    /// <summary>A snapshot of one rule; null if there is none with this id.</summary>
    public RuleInfo? GetRule(RuleId id)
    {
        using var _ = Gate.ReadRule();
        return _rules.Find(rule => rule.Id == id)?.Snapshot();
    }

    /// <summary>A snapshot of every rule, in the order in which they run.</summary>
    public IReadOnlyList<RuleInfo> GetRules()
    {
        using var _ = Gate.ReadRule();
        return _rules.ConvertAll(rule => rule.Snapshot()).ToArray();
    }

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
        RunOnce<PairRule<TSourceKey, TTargetKey>, Pair<TSourceKey, TTargetKey>>(definition, (rule, pair) => rule.Typed.KeysOf(pair));

    /// <summary>The single features that match a definition with a count or with one layer. No rule is disturbed.</summary>
    /// <exception cref="InvalidRuleException">The same rule would not compile.</exception>
    public IReadOnlyList<TKey> Query<TKey>(RuleDefinition definition)
        where TKey : notnull => RunOnce<FeatureRule<TKey>, TKey>(definition, (rule, match) => rule.Typed.KeyOf(match));

    internal Rule Add(RuleDefinition definition, CompiledRule? compiled, Func<PlannedRule, Matcher> createMatcher)
    {
        using var _ = Gate.Enter();
        var lowering = new RuleLowering(this, definition, compiled);
        if (definition.Name is not null && _rules.Exists(rule => rule.Name == definition.Name))
        {
            throw new InvalidRuleException(
                lowering.Name,
                new(ProblemKind.DuplicateName, "The engine already has a rule of this name. Choose another.")
            );
        }

        var added = lowering.CreateRule(new(++_rulesAdded), createMatcher);
        _rules.Add(added);
        Evaluator.Add(added.Live);
        return added;
    }

    internal Rule Find(RuleId id)
    {
        using var _ = Gate.ReadRule();
        return _rules[Evaluator.Find(id).Planned.Position];
    }

    private static Matcher Interpret(RuleDefinition definition, PlannedRule planned) =>
        Matchers.Interpreted(planned, definition.Where?.Bind(definition.Source, definition.Target));

    private static TRule As<TRule>(Rule rule)
        where TRule : Rule =>
        rule as TRule ?? throw new ArgumentException($"'{rule.Name}' matches {rule.DescribeMatches()}; ask for it with those key types.");

    private TMatch[] RunOnce<TRule, TMatch>(RuleDefinition definition, Func<TRule, SlotPair, TMatch> read)
        where TRule : Rule
    {
        using var _ = Gate.Enter();
        var lowering = new RuleLowering(this, definition, compiled: null);
        if (definition is not { For: null, Linger: null, Margin: null, Swept: false, ForFixes: null, LingerFixes: null, Accuracy: null })
        {
            throw new InvalidRuleException(
                lowering.Name,
                RuleChecks.DoesNotApply("A clause about time", "a rule, and not to a query, which looks once")
            );
        }

        Evaluator.FlushChanges();
        var rule = lowering.CreateRule(default, planned => Interpret(definition, planned), isQuery: true);
        try
        {
            var typed = As<TRule>(rule);
            return Array.ConvertAll(Evaluator.Query(rule.Live), match => read(typed, match));
        }
        finally
        {
            rule.Live.Detach();
            DropPlacesOf(rule.Info);
        }
    }
}
