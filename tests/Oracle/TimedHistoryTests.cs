using CsCheck;

namespace TopologyDsl.Tests.Oracle;

public class TimedHistoryTests : HistoryTests
{
    [Theory]
    [InlineData(null, null)]
    [InlineData(null, 9)]
    [InlineData(25, 12)]
    public void Clauses_about_time_give_the_oracles_events_and_a_run_cut_by_snapshots_gives_the_very_same(int? zonesExpire, int? carsExpire)
    {
        LayerSpec zones = new("Zones", ShapeKind.Polygon, zonesExpire),
            cars = new("Cars", ShapeKind.Point, carsExpire);
        RuleSpec[] conditions =
        [
            new(zones, Relation.Contains, cars),
            new(cars, Relation.CoveredBy, zones) { IsFiltered = true },
            new(cars, Relation.WithinDistance, zones) { Length = 0.7 },
            new(cars, Relation.WithinDistance, cars) { Length = 1.3 },
            new(cars, Relation.WithinDistance, cars) { Length = 1.3, IsFiltered = true },
            new(zones, Relation.Intersects, zones),
            new(zones, Relation.Covers, cars) { Count = new(true, Quantifier.No, 0, 0) },
            new(zones, Relation.Contains, cars) { Count = new(false, Quantifier.Exactly(1), 1, 1) },
        ];
        var scenario = new Scenario(
            Space.Planar,
            [zones, cars],
            from rule in conditions
            from clauses in Enumerable.Range(0, 16)
            where clauses < 8 || (rule.Count is null && rule.Target != rule.Source) || rule.Source == cars
            select rule with
            {
                For = (clauses & 1) * 3,
                Linger = (clauses & 2) * 2,
                Margin = (clauses & 4) == 0 ? null : 0.83,
                IsSwept = clauses >= 8,
            }
        );
        var steps = History.Steps(scenario, keys: 5, length: 130);

        var seen = Enumerable
            .Range(1, 10)
            .SelectMany(seed => Play(scenario, steps.Generate(new PCG((uint)seed, (ulong)seed), null, out _)))
            .ToList();

        Assert.Equal(scenario.Rules.Length, seen.DistinctBy(each => each.Rule).Count());
        Assert.Equal(carsExpire is not null, seen.Exists(each => each.Reason == ExitReason.Expired));
    }

    private static List<Seen> Play(Scenario scenario, Step[] steps)
    {
        var (oracle, all, now) = (new TimedOracle(scenario), new List<Seen>(), 1);
        var updates = new Dictionary<(LayerSpec, long), (Body?, Data)>();
        Driven[] engines =
        [
            scenario.StartFromTopo(),
            scenario.StartFromAttributes(),
            scenario.StartAtRunTime(),
            scenario.StartFromTopo(),
            scenario.StartFromAttributes(),
        ];
        foreach (var step in steps)
        {
            var time = DateTimeOffset.FromUnixTimeSeconds(now);
            if (step.Pick % 7 == 0)
            {
                (engines[3], engines[4]) = (
                    scenario.StartFromTopo().LoadedFrom(engines[4]),
                    scenario.StartFromAttributes().LoadedFrom(engines[3])
                );
            }

            if (step.Act <= Act.Remove)
            {
                updates[(step.Layer, step.Key)] = (step.Act == Act.Remove ? null : step.Body, step.Data);
                Array.ForEach(engines, engine => Apply(engine, step, time));
                continue;
            }

            List<Seen>[] actual =
            [
                .. engines.Select(engine => engine.Evaluate(new() { Time = time, Full = step.Act == Act.EvaluateInFull })),
            ];
            var expected = oracle.Evaluate(now, updates);
            var places = scenario.Rules.Index().ToDictionary(rule => rule.Item.Name, rule => rule.Index);
            Assert.Equal(ByPair(expected), ByPair(actual[0]));
            Assert.Equal(actual[0].OrderBy(each => each.Time).ThenBy(each => places[each.Rule]), actual[0]);
            Assert.All(actual, events => Assert.Equal(actual[0], events));
            all.AddRange(expected);
            updates.Clear();
            now += step.Pick % 6;
        }

        return all;

        IEnumerable<string> ByPair(List<Seen> events) =>
            events
                .OrderBy(each => (each.Rule, each.Source, each.Target))
                .Select(each =>
                    $"{each.Time!.Value.ToUnixTimeSeconds()} {each} {scenario.Rules.Single(rule => rule.Name == each.Rule).ToTopo()[14..]}"
                );
    }

    /// <summary>Each update is followed by a late one, which must change nothing.</summary>
    private static void Apply(Driven engine, Step step, DateTimeOffset time)
    {
        if (step.Act == Act.Remove)
        {
            engine.Remove(step.Layer.Name, step.Key);
            return;
        }

        engine.Set(step.Layer.Name, step.Key, step.Body.Geometry, new Dictionary<string, object?> { ["v"] = step.Data.V }, time: time);
        engine.Set(
            step.Layer.Name,
            step.Key,
            step.Body.Geometry.Factory.CreateEmpty(step.Body.Geometry.Dimension),
            time: time.AddTicks(-1)
        );
    }
}
