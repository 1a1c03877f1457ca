namespace TopologyDsl.Orleans;

/// <summary>Which layer is shared out, and among how many.</summary>
[GenerateSerializer, Immutable, Alias("topologydsl.layout")]
internal sealed record Layout(string PartitionedLayer, int Shards)
{
    public override string ToString() => $"by '{PartitionedLayer}' over {Shards} shards";
}

/// <summary>Which shard has which feature and which rule, and the rules that no shard can answer.</summary>
internal static class Partitioning
{
    /// <summary>
    /// FNV-1a over the id's text, then mixed so that every bit counts. Stored state depends on it, so it must never change.
    /// Using the text keeps a feature on its shard when its key is retyped.
    /// </summary>
    public static uint Hash<TKey>(TKey key)
        where TKey : notnull
    {
        Span<char> digits = stackalloc char[36];
        int length = 0;
        if (key is not string)
            ((ISpanFormattable)key).TryFormat(digits, out length, default, System.Globalization.CultureInfo.InvariantCulture);
        uint hash = 2166136261;
        foreach (char each in key is string text ? text : (ReadOnlySpan<char>)digits[..length])
            hash = (hash ^ each) * 16777619;
        return (hash ^ (hash >> 16)) * 0x9E3779B1;
    }

    public static int ShardOf(uint hash, int shards) => (int)((ulong)hash * (uint)shards >> 32);

    /// <summary>A rule on replicated layers alone would give the same answer everywhere, so only the first shard runs it.</summary>
    public static bool RunsOn(int shard, RuleInfo rule, string partitioned) =>
        shard == 0 || rule.Source.Name == partitioned || rule.Target?.Name == partitioned;

    public static List<string> FindRefusals(TopologyEngine engine, Layer partitioned) =>
        [
            .. from rule in engine.GetRules()
            let reason = WhyNot(rule, partitioned)
            where reason is not null
            select $"The rule '{rule.Name}' {reason}.",
        ];

    private static string? WhyNot(RuleInfo rule, Layer partitioned)
    {
        if (Array.Find([rule.Source, rule.Target], layer => (layer as PolygonizedLayer)?.Lines == partitioned) is { } faces)
            return $"reads '{faces.Name}', which is made from all of its lines";
        if (Array.Find([rule.Source, rule.Target], layer => (layer as GapLayer)?.Polygons == partitioned) is { } gaps)
            return $"reads '{gaps.Name}', which is made from all of its polygons";
        if (rule.Planned.OfPairs.Picked is not null || (rule.Planned.OfPairs.Test ?? rule.Planned.OfFeatures.Test) is not null)
            return "has 'pick' or tests another rule";
        if (rule.Source == partitioned && rule.Target == partitioned)
            return "pairs it with itself";
        if (rule.Planned.Condition is { Counted: { } counted } condition && rule.Planned.StoreOf(counted) == partitioned.Store)
            return condition.United is null ? "counts its features" : "takes its union";
        return rule.Source == partitioned && rule.Planned.Check is { } check && (check.FindsPlaces() || check == LayerCheck.Islands)
            ? $"looks for {check.ToString().ToLowerInvariant()} between its features"
            : null;
    }
}
