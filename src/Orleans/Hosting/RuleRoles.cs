using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl.Orleans;

/// <summary>Where a rule is decided.</summary>
internal enum RuleRole
{
    /// <summary>On the hub, since it does not read the partitioned layer.</summary>
    Common,

    /// <summary>On the shard that has the match's partitioned feature, or that has them all.</summary>
    Sharded,

    /// <summary>On the hub, from the counts that the shards find.</summary>
    Summed,
}

/// <summary>Sorts rules by where they are decided, and finds those that several shards would get wrong.</summary>
internal sealed class RuleRoles(Layer partitioned)
{
    /// <summary>A rule's role follows from those of the rules that it asks about, and many may ask about one.</summary>
    private readonly Dictionary<PlannedRule, RuleRole> _known = [];

    private FeatureStore Shared => partitioned.Store;

    public RuleRole RoleOf(PlannedRule rule) =>
        _known.TryGetValue(rule, out var role) ? role : _known[rule] = WhyOneShard(rule) is null ? UsualRoleOf(rule) : RuleRole.Sharded;

    /// <summary>A sentence for each rule that relates partitioned features to each other.</summary>
    public List<string> FindRefusals(TopologyEngine engine) => Word(engine, WhyRefused);

    /// <summary>A sentence for each rule that is right only while one shard has the whole layer.</summary>
    public List<string> FindUnsplittable(TopologyEngine engine) => Word(engine, rule => WhyOneShard(rule.Planned));

    private static List<string> Word(TopologyEngine engine, Func<RuleInfo, string?> reasonOf) =>
        [.. from rule in engine.GetRules() let reason = reasonOf(rule) where reason is not null select $"The rule '{rule.Name}' {reason}."];

    private RuleRole UsualRoleOf(PlannedRule rule)
    {
        if (rule.Condition is { Counted: { } counted } && rule.StoreOf(counted) == Shared)
            return RuleRole.Summed;
        return rule.Source == Shared || rule.Target == Shared ? RuleRole.Sharded : RuleRole.Common;
    }

    private string? WhyRefused(RuleInfo info)
    {
        var rule = info.Planned;
        if (Array.Find([info.Source, info.Target], layer => (layer as PolygonizedLayer)?.Lines == partitioned) is { } faces)
            return $"reads '{faces.Name}', which is made from all of its lines";
        if (Array.Find([info.Source, info.Target], layer => (layer as GapLayer)?.Polygons == partitioned) is { } gaps)
            return $"reads '{gaps.Name}', which is made from all of its polygons";
        if (rule.Source == Shared && rule.Target == Shared)
            return "pairs it with itself";
        if (UsualRoleOf(rule) == RuleRole.Summed && rule.Condition!.United is not null)
            return "takes its union";
        if (rule.Source == Shared && rule.Check is { } check && (check.FindsPlaces() || check == LayerCheck.Islands))
            return $"looks for {check.ToString().ToLowerInvariant()} between its features";
        return null;
    }

    private string? WhyOneShard(PlannedRule rule)
    {
        if (rule.OfPairs.Picked is { } picked && rule.StoreOf(picked) == Shared)
            return $"picks among all the {partitioned.Name}";
        if (UsualRoleOf(rule) == RuleRole.Summed && rule.TrackUse.IsPerFix)
            return $"counts {partitioned.Name} at each fix of another layer";
        return FindUnknowable(rule) is { } earlier ? $"asks who is in '{earlier.Name}', which depends on all the {partitioned.Name}" : null;
    }

    /// <summary>An earlier rule whose answer for a replicated feature is not to be had where this one needs it.</summary>
    private PlannedRule? FindUnknowable(PlannedRule rule)
    {
        var role = UsualRoleOf(rule);
        foreach (var test in rule.Memberships.Where(test => rule.StoreOf(test.Side) != Shared))
        {
            bool isAskedOnShards = role == RuleRole.Sharded || (role == RuleRole.Summed && rule.OfPairs.Memberships.Contains(test));
            if (RoleOf(test.Rule) == RuleRole.Sharded || (isAskedOnShards && NeedsSums(test.Rule, seen: [])))
                return test.Rule;
        }
        return null;
    }

    private bool NeedsSums(PlannedRule rule, HashSet<PlannedRule> seen) =>
        seen.Add(rule) && (RoleOf(rule) == RuleRole.Summed || rule.Memberships.Any(test => NeedsSums(test.Rule, seen)));
}
