using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Oracle;

/// <summary>The plain meaning of the clauses about time: step through every second, and test all pairs at each.</summary>
internal sealed class TimedOracle(Scenario scenario)
{
    private readonly SlowGeometry _geometry = new();
    private readonly Dictionary<(LayerSpec Layer, long Key), (Body Body, Data Data, int Heard)> _features = [];
    private readonly Dictionary<RuleSpec, HashSet<(long, long)>> _pairs = scenario.Rules.ToDictionary(
        rule => rule,
        _ => new HashSet<(long, long)>()
    );

    /// <summary>For each match that holds or is still shown: whether it holds, since when, and whether users have been told.</summary>
    private readonly Dictionary<(RuleSpec Rule, long Source, long? Target), (bool Holds, int Since, bool IsShown)> _matches = [];

    private readonly List<Seen> _events = [];
    private int _now;

    public bool Has(LayerSpec layer, long key) => _features.ContainsKey((layer, key));

    /// <summary>A null body removes the feature.</summary>
    public List<Seen> Evaluate(int time, Dictionary<(LayerSpec Layer, long Key), (Body? Body, Data Data)> updates)
    {
        _events.Clear();
        while (_now < time)
        {
            _now++;
            var expired = _features
                .Where(feature => feature.Value.Heard + feature.Key.Layer.Expire == _now)
                .Select(feature => feature.Key)
                .ToList();
            expired.ForEach(feature => _features.Remove(feature));
            if (expired.Count > 0)
                Retest(ExitReason.Expired, []);
            FireTimers();
        }

        var before = _features.ToDictionary(feature => feature.Key, feature => feature.Value.Body);
        foreach (var (feature, (body, data)) in updates)
        {
            _features.Remove(feature);
            if (body is not null)
                _features[feature] = (body, data, _now);
        }

        Retest(ExitReason.Removed, before);
        return [.. _events];
    }

    private static (long, long) Reported(RuleSpec rule, long source, long target) =>
        rule.Source == rule.Target && rule.Count is null && OracleWorld.IsSymmetric(rule) && source > target
            ? (target, source)
            : (source, target);

    private IEnumerable<long> KeysOf(LayerSpec layer) =>
        _features.Keys.Where(feature => feature.Layer == layer).Select(feature => feature.Key);

    private void Retest(ExitReason whenLost, Dictionary<(LayerSpec, long), Body> before)
    {
        foreach (var rule in scenario.Rules)
        {
            HashSet<(long, long)> pairs = [],
                passes = [];
            foreach (
                var (source, target) in KeysOf(rule.Source).SelectMany(source => KeysOf(rule.Target).Select(target => (source, target)))
            )
            {
                var (a, b, pair) = (_features[(rule.Source, source)], _features[(rule.Target, target)], Reported(rule, source, target));
                if ((rule.Source == rule.Target && source == target) || (rule.IsFiltered && a.Data.V >= b.Data.V))
                    continue;
                double? length = rule.LengthFromSource is { } fromSource ? (fromSource ? a : b).Data.R : rule.Length;
                if (rule.Relation == Relation.WithinDistance && !(length >= 0))
                    continue;

                bool wasIn = _pairs[rule].Contains(pair),
                    isIn = _geometry.Holds(rule, a.Body, b.Body, length);
                bool passed =
                    rule.IsSwept
                    && !wasIn
                    && !isIn
                    && Passed(
                        rule with
                        {
                            Length = length,
                        },
                        before.GetValueOrDefault((rule.Source, source)),
                        a.Body,
                        before.GetValueOrDefault((rule.Target, target)),
                        b.Body
                    );
                bool isHeld =
                    (wasIn || passed)
                    && rule.Margin is { } margin
                    && _geometry.Holds(rule with { Relation = Relation.WithinDistance }, a.Body, b.Body, (length ?? 0) + margin);
                (
                    isIn || isHeld ? pairs
                    : passed ? passes
                    : []
                ).Add(pair);
            }

            _pairs[rule] = pairs;
            foreach (var (source, target) in passes)
                Set(rule, source, target, holds: true, whenLost);
            Show(rule, whenLost);
        }
    }

    private void Show(RuleSpec rule, ExitReason whenLost)
    {
        HashSet<(long, long?)> holding = rule.Count is not { } count
            ? [.. _pairs[rule].Select(pair => (pair.Item1, (long?)pair.Item2))]
            :
            [
                .. KeysOf(count.OfSource ? rule.Target : rule.Source)
                    .Where(key =>
                        _pairs[rule].Count(pair => (count.OfSource ? pair.Item2 : pair.Item1) == key) is var partners
                        && partners >= count.Least
                        && partners <= count.Most
                    )
                    .Select(key => (key, (long?)null)),
            ];
        foreach (
            var (source, target) in _matches
                .Keys.Where(match => match.Rule == rule)
                .Select(match => (match.Source, match.Target))
                .Union(holding)
                .ToList()
        )
        {
            Set(rule, source, target, holding.Contains((source, target)), whenLost);
        }
    }

    private void Set(RuleSpec rule, long source, long? target, bool holds, ExitReason whenLost)
    {
        var old = _matches.GetValueOrDefault((rule, source, target));
        bool isLost =
            !Has(rule.Count is { OfSource: true } ? rule.Target : rule.Source, source) || (target is { } key && !Has(rule.Target, key));
        bool isShown = holds ? old.IsShown || rule.For == 0 : old.IsShown && rule.Linger > 0 && !isLost;
        _matches[(rule, source, target)] = (holds, holds == old.Holds ? old.Since : _now, isShown);
        if (isShown != old.IsShown)
        {
            Report(
                rule,
                source,
                target,
                isShown ? ExitReason.None
                    : isLost ? whenLost
                    : ExitReason.Changed
            );
        }

        if (!holds && !isShown)
            _matches.Remove((rule, source, target));
    }

    private void FireTimers()
    {
        foreach (var (match, state) in _matches.Where(each => each.Value.Holds != each.Value.IsShown).ToList())
        {
            if (state.Since + (state.Holds ? match.Rule.For : match.Rule.Linger) != _now)
                continue;
            _matches[match] = state with { IsShown = state.Holds };
            Report(match.Rule, match.Source, match.Target, state.Holds ? ExitReason.None : ExitReason.Changed);
        }
    }

    private void Report(RuleSpec rule, long source, long? target, ExitReason reason) =>
        _events.Add(
            new(
                rule.Name,
                reason == ExitReason.None ? TransitionKind.Enter : TransitionKind.Exit,
                $"{source}",
                target?.ToString(null as IFormatProvider),
                reason,
                DateTimeOffset.FromUnixTimeSeconds(_now)
            )
        );

    private bool Passed(RuleSpec rule, Body? sourceBefore, Body source, Body? targetBefore, Body target)
    {
        var (sourcePath, targetPath) = (PathOf(sourceBefore, source), PathOf(targetBefore, target));
        if (sourcePath is not null && targetPath is not null)
        {
            Coordinate[] apart =
            [
                .. sourcePath.Geometry.Coordinates.Zip(targetPath.Geometry.Coordinates, (a, b) => new Coordinate(b.X - a.X, b.Y - a.Y)),
            ];
            return NetTopologySuite.Algorithm.DistanceComputer.PointToSegment(new(0, 0), apart[0], apart[1]) <= rule.Length;
        }

        var alongPath = rule.Relation switch
        {
            Relation.Contains or Relation.Within => rule with { Relation = Relation.Relates, Pattern = "T********" },
            Relation.WithinDistance => rule,
            _ => rule with { Relation = Relation.Intersects },
        };
        return (sourcePath ?? targetPath) is not null
            && _geometry.Holds(alongPath, sourcePath ?? source, targetPath ?? target, rule.Length);

        static Body? PathOf(Body? from, Body to) =>
            from?.Geometry is Point { IsEmpty: false } start && to.Geometry is Point { IsEmpty: false } end && !start.EqualsExact(end)
                ? new(Wkt.Factory.CreateLineString([start.Coordinate, end.Coordinate]))
                : null;
    }
}
