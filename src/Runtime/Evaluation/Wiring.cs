using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl.Evaluation;

/// <summary>Who reads each layer, worked out once for a set of rules, so that an evaluation goes from a change straight to them.</summary>
internal sealed class Wiring
{
    private static readonly Readers Nobody = new([], [], []);

    private readonly Readers[] _readers;

    public Wiring(LiveRule[] rules)
    {
        Rules = rules;
        Steps = [.. rules.Select(rule => rule.Planned.InStep?.Step).OfType<Step>().Distinct()];
        Timed = [.. rules.Where(rule => rule.Timeline?.Timers is not null)];
        PerFix = [.. rules.Select(rule => rule.Timeline).OfType<TrackedTimeline>()];
        Linked = [.. rules.Where(rule => rule.Timeline is not null && rule.Planned.Refinements.Length + rule.Planned.Readers.Length > 0)];
        BeforeFixes = PerFix.Length == 0 ? [] : [.. UnmovedByFixes(rules).Where(rule => rule.Planned.Readers.Length > 0)];
        var byLayer = rules.SelectMany(LayersOf, (rule, layer) => (rule, layer)).ToLookup(each => each.layer.Number, each => each.rule);
        _readers = new Readers[byLayer.Select(group => group.Key + 1).DefaultIfEmpty().Max()];
        for (int layer = 0; layer < _readers.Length; layer++)
            _readers[layer] = ReadersAmong([.. byLayer[layer]]);
    }

    public LiveRule[] Rules { get; }

    public Step[] Steps { get; }

    /// <summary>The rules that have timers.</summary>
    public LiveRule[] Timed { get; }

    /// <summary>The timelines of the rules that judge each fix of a tracked layer.</summary>
    public TrackedTimeline[] PerFix { get; }

    /// <summary>The rules that can change between evaluations by a window or an earlier rule, and those earlier rules.</summary>
    public LiveRule[] Linked { get; }

    /// <summary>
    /// The rules that others ask about and that no fix can change. They run first, so that fixes meet their present matches.
    /// </summary>
    public LiveRule[] BeforeFixes { get; }

    public Readers ReadersOf(FeatureStore layer) => layer.Number < _readers.Length ? _readers[layer.Number] : Nobody;

    /// <summary>Tells the layers of a rule that has come or gone whether all their rules only validate.</summary>
    public static void NoteValidators(PlannedRule changed, LiveRule[] rules)
    {
        foreach (var layer in new[] { changed.Source, changed.Target }.OfType<FeatureStore>())
        {
            var readers = Array.FindAll(rules, rule => rule.Planned.Reads(layer));
            layer.IsOnlyValidated = readers.Length > 0 && Array.TrueForAll(readers, rule => rule.Planned.OnlyValidates);
        }
    }

    /// <summary>A rule asks only about earlier ones, so one pass is enough.</summary>
    private static IEnumerable<LiveRule> UnmovedByFixes(LiveRule[] rules)
    {
        HashSet<PlannedRule> moved = [];
        foreach (var rule in rules)
        {
            var planned = rule.Planned;
            bool isTracked = (planned.Source.Tracker ?? planned.Target?.Tracker) is not null;
            if (isTracked || planned.Memberships.Any(test => moved.Contains(test.Rule)))
                moved.Add(planned);
            else
                yield return rule;
        }
    }

    private static IEnumerable<FeatureStore> LayersOf(LiveRule rule) =>
        new[] { rule.Planned.Source, rule.Planned.Target, rule.Planned.Subject }.OfType<FeatureStore>().Distinct();

    private Readers ReadersAmong(LiveRule[] rules)
    {
        var shares = rules
            .Select(rule => rule.Planned.InStep)
            .OfType<StepMatcher>()
            .GroupBy(matcher => matcher.Step)
            .Select(step => new StepShare(Array.IndexOf(Steps, step.Key), step.Aggregate(0UL, (bits, matcher) => bits | matcher.Bit)));
        var eager = rules.Where(rule =>
            rule.Planned is { InStep: null } or { IsSwept: true } or { ReadAccuracy: not null } or { Refinements.Length: > 0 }
        );
        return new(rules, [.. eager.Select(rule => rule.Planned.Position)], [.. shares]);
    }

    /// <param name="All">Every rule that reads the layer.</param>
    /// <param name="OfAnyChange">
    /// The positions of those that must be visited after any change. The others are in a step, and are visited only if that finds
    /// something, or a feature comes or goes.
    /// </param>
    /// <param name="Steps">The steps that have such rules.</param>
    internal sealed record Readers(LiveRule[] All, int[] OfAnyChange, StepShare[] Steps);

    /// <summary>A step's place in <see cref="Steps"/>, and a bit for each of its rules that read one layer.</summary>
    internal readonly record struct StepShare(int Step, ulong Rules);
}
