namespace TopologyDsl.Tests.Oracle;

/// <summary>The slow, plain meaning of the rules: test all pairs, and take set differences for the transitions.</summary>
internal sealed class OracleWorld(Scenario scenario)
{
    private readonly SlowGeometry _geometry = new();
    private readonly Dictionary<string, HashSet<(long Source, long? Target)>> _matched = [];

    public Dictionary<LayerSpec, Dictionary<long, (Body Body, Data Data)>> Layers { get; } =
        scenario.Layers.ToDictionary(layer => layer, _ => new Dictionary<long, (Body, Data)>());

    public void Forget(RuleSpec rule) => _matched.Remove(rule.Name);

    public IEnumerable<Seen> Evaluate(RuleSpec rule)
    {
        var before = _matched.GetValueOrDefault(rule.Name, []);
        var now = _matched[rule.Name] = Matches(rule);
        var subjects = Layers[rule.Count is { OfSource: true } ? rule.Target : rule.Source];
        return
        [
            .. before
                .Except(now)
                .Select(match => new Seen(
                    rule.Name,
                    TransitionKind.Exit,
                    $"{match.Source}",
                    match.Target?.ToString(null as IFormatProvider),
                    subjects.ContainsKey(match.Source) && (match.Target is not { } target || Layers[rule.Target].ContainsKey(target))
                        ? ExitReason.Changed
                        : ExitReason.Removed
                )),
            .. now.Except(before)
                .Select(match => new Seen(
                    rule.Name,
                    TransitionKind.Enter,
                    $"{match.Source}",
                    match.Target?.ToString(null as IFormatProvider)
                )),
        ];
    }

    public HashSet<(long Source, long? Target)> Matches(RuleSpec rule)
    {
        (long Source, long Target)[] pairs =
        [
            .. from source in Layers[rule.Source]
            from target in Layers[rule.Target]
            where rule.Source != rule.Target || source.Key != target.Key
            where !rule.IsFiltered || source.Value.Data.V < target.Value.Data.V
            let length = rule.LengthFromSource is { } fromSource ? (fromSource ? source : target).Value.Data.R : rule.Length
            where _geometry.Holds(rule, source.Value.Body, target.Value.Body, length)
            select (source.Key, target.Key),
        ];
        if (rule.Count is { } count)
        {
            return
            [
                .. from key in Layers[count.OfSource ? rule.Target : rule.Source].Keys
                let partners = pairs.Count(pair => (count.OfSource ? pair.Target : pair.Source) == key)
                where partners >= count.Least && partners <= count.Most
                select (key, (long?)null),
            ];
        }

        return rule.Source == rule.Target && IsSymmetric(rule)
            ? [.. pairs.Select(pair => (Math.Min(pair.Source, pair.Target), (long?)Math.Max(pair.Source, pair.Target)))]
            : [.. pairs.Select(pair => (pair.Source, (long?)pair.Target))];
    }

    public static bool IsSymmetric(RuleSpec rule) =>
        rule.Relation switch
        {
            Relation.WithinDistance => rule.LengthFromSource is null,
            Relation.Relates => Enumerable.Range(0, 9).All(cell => rule.Pattern![cell] == rule.Pattern[cell % 3 * 3 + cell / 3]),
            _ => rule.Relation
                is Relation.Intersects
                    or Relation.Disjoint
                    or Relation.Touches
                    or Relation.Crosses
                    or Relation.Overlaps
                    or Relation.Equals,
        };
}
