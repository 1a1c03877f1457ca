using TopologyDsl.Shapes;

namespace TopologyDsl.Hosting;

/// <summary>Answers questions about an engine's features and matches, on its thread.</summary>
internal static class FeatureReader
{
    private const int SlotsPerSlice = 20_000;
    private const int FeaturesPerSlice = 2_000;

    public static FeatureSlice ReadFeatures(this LiveTopology live, FeatureQuery query)
    {
        var schema = live.Schema.GetLayer(query.Layer, status: 404);
        var layer = live.Layers[schema.Number];
        if (query.Id is not null)
        {
            int only = schema.TryParseKey(query.Id) is { } key ? layer.LiveSlotOf(key) : -1;
            return new(schema, only < 0 ? [] : [layer.FeatureAt(only)], Next: null);
        }

        var store = layer.Layer.Store;
        var columns = store.Geometry;
        bool onlyPositions = query.OnlyPositions && schema.HoldsPoints;
        int most = onlyPositions ? SlotsPerSlice : FeaturesPerSlice;
        List<FeatureUpdate> features = [];
        int slot = (int)query.From;
        for (int end = Math.Min(store.SlotCount, slot + SlotsPerSlice); slot < end && features.Count < most; slot++)
        {
            if (!store.IsLive(slot) || (query.Boxes.Length > 0 && !MeetsAny(columns.BoxOf(slot), query.Boxes)))
                continue;

            if (!onlyPositions)
                features.Add(layer.FeatureAt(slot));
            else if (!double.IsNaN(columns.X[slot]))
                features.Add(new() { Key = layer.KeyAt(slot), Position = (columns.X[slot], columns.Y[slot], 0) });
        }
        return new(schema, features, slot < store.SlotCount ? slot : null);
    }

    public static UntypedMatch[] ReadMatches(this LiveTopology live, string name, string? source, string? target)
    {
        var (rule, schema) = Find(live, name);
        var (sourceKey, targetKey) = schema.ParseKeys(source, target, needsAll: false);
        return [.. rule.Matches(sourceKey, targetKey)];
    }

    public static Explanation Why(this LiveTopology live, string name, string source, string? target)
    {
        var (rule, schema) = Find(live, name);
        var (sourceKey, targetKey) = schema.ParseKeys(source, target, needsAll: true);
        return rule.Why(new(sourceKey!, targetKey));
    }

    private static (UntypedRule Rule, RuleSchema Schema) Find(LiveTopology live, string name)
    {
        var schema = live.Schema.GetRule(name);
        return (live.Rules[Array.IndexOf(live.Schema.Rules, schema)], schema);
    }

    private static bool MeetsAny(in Box own, Box[] boxes)
    {
        foreach (var box in boxes)
        {
            if (own.Meets(box))
                return true;
        }
        return false;
    }
}
