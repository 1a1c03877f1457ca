using System.Globalization;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Oracle;

/// <summary>
/// However a tracked layer's fixes are batched, delayed, repeated, mixed or cut by restarts, each device has a punctual feed's events.
/// </summary>
public class PromiseTests
{
    private const int Cars = 8;
    private const int LongerThanAnySilence = 100_000;

    private static readonly LayerSpec Zones = new("Zones", ShapeKind.Polygon);
    private static readonly LayerSpec Gates = new("Gates", ShapeKind.Line);
    private static readonly LayerSpec Sites = new("Sites", ShapeKind.Point);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void Each_device_gets_the_events_of_a_punctual_feed(int seed)
    {
        var random = new Random(seed);
        var tracking = new TrackSpec(Wait: LongerThanAnySilence, Reorder: seed > 2 ? 20 : 0, TopSpeed: 9);
        var cars = new LayerSpec("Cars", ShapeKind.Point, Expire: seed % 2 == 0 ? 40 : null, tracking);
        var rules = Enumerable.Range(0, 20).Select(number => RandomRule(random, cars, kind: number % 10));
        var scenario = new Scenario(Space.PlanarMeters, [Zones, Gates, Sites, cars], rules);
        HashSet<string> rulesSeen = [];

        for (int history = 0; history < 6; history++)
        {
            var landmarks = scenario.Layers[..^1].ToDictionary(layer => layer, layer => RandomLandmarks(random, layer));
            List<Report>[] tracks = [.. Enumerable.Range(0, Cars).Select(car => RandomTrack(random, car))];
            var arrivals = tracks.SelectMany(track => Deliver(random, track, tracking.Reorder, isPunctual: history == 0));

            var seen = Play(scenario, landmarks, arrivals, random, form: history % 3).ToLookup(each => each.Target ?? each.Source);

            foreach (var (car, track) in tracks.Index())
                AssertSame(new TrackOracle(scenario, landmarks).Play(track), [.. seen[$"{car}"].Select(Described)]);
            rulesSeen.UnionWith(seen.SelectMany(events => events).Select(each => each.Rule));
        }
        Assert.Equal(20, rulesSeen.Count);
    }

    private static TrackEvent Described(Seen seen)
    {
        long? partner = seen.Target is null ? null : long.Parse(seen.Source, CultureInfo.InvariantCulture);
        return new(seen.Rule, partner, (seen.Time!.Value - DateTimeOffset.UnixEpoch).TotalSeconds, seen.Kind, seen.Reason);
    }

    /// <summary>Crossings are timed to the millisecond.</summary>
    private static void AssertSame(List<TrackEvent> expected, List<TrackEvent> actual) =>
        Assert.Equal(
            expected.OrderBy(each => (each.Rule, each.Partner)),
            actual.OrderBy(each => (each.Rule, each.Partner)),
            (first, second) => first with { Time = second.Time } == second && Math.Abs(first.Time - second.Time) < 0.002
        );

    private static RuleSpec RandomRule(Random random, LayerSpec cars, int kind)
    {
        var inZone = new RuleSpec(Zones, random.Next(2) == 0 ? Relation.Contains : Relation.Covers, cars);
        var atSite = new RuleSpec(Sites, Relation.WithinDistance, cars) { LengthFromSource = true };
        var atGate = new RuleSpec(Gates, Relation.Intersects, cars) { IsSwept = true };
        var rule = kind switch
        {
            0 or 1 => inZone,
            2 => atSite,
            3 => new RuleSpec(Gates, Relation.WithinDistance, cars) { Length = 6 },
            4 => new RuleSpec(Zones, Relation.WithinDistance, cars) { Length = 3 },
            5 => inZone with { Count = new(OfSource: true, Quantifier.Exactly(1), 1, 1) },
            6 => inZone with { IsSwept = true },
            7 => atSite with { IsSwept = true },
            8 => atGate,
            _ => atGate with { Direction = random.Next(2) == 0 ? CrossingDirection.Leftward : CrossingDirection.Rightward },
        };
        rule = rule with { For = kind < 8 && random.Next(3) == 0 ? 7 : 0, Linger = random.Next(3) == 0 ? 9 : 0 };
        return rule.IsSwept
            ? rule
            : rule with
            {
                IsFiltered = random.Next(3) == 0,
                Margin = random.Next(3) == 0 ? 2.5 : null,
                HasAccuracy = random.Next(2) == 0,
                ForFixes = rule.For == 0 ? random.Next(4) : 0,
                LingerFixes = rule.Linger == 0 ? random.Next(4) : 0,
            };
    }

    private static Coordinate Near(Random random, Coordinate place, double reach) =>
        new(place.X + reach * (2 * random.NextDouble() - 1), place.Y + reach * (2 * random.NextDouble() - 1));

    private static Coordinate Anywhere(Random random) => Near(random, new(0, 0), 50);

    private static Landmark[] RandomLandmarks(Random random, LayerSpec layer)
    {
        return [.. Enumerable.Range(0, 5).Select(key => new Landmark(ShapeAt(Anywhere(random)), new(V: key % 2, R: 8 + 3 * key)))];

        Geometry ShapeAt(Coordinate centre)
        {
            if (layer == Sites)
                return new Point(centre);
            if (layer == Gates)
                return new LineString([centre, Near(random, centre, 40), Near(random, centre, 40)]);

            var star = Enumerable.Range(0, 9).Select(corner => (Angle: corner * Math.Tau / 9, Radius: 8 + 25 * random.NextDouble()));
            Coordinate[] ring =
            [
                .. star.Select(at => new Coordinate(centre.X + at.Radius * Math.Cos(at.Angle), centre.Y + at.Radius * Math.Sin(at.Angle))),
            ];
            return new Polygon(new([.. ring, ring[0]]));
        }
    }

    /// <summary>It wanders, with silences, wild fixes, fixes to be ignored, and now and then a true leap.</summary>
    private static List<Report> RandomTrack(Random random, long car)
    {
        List<Report> track = [];
        var place = Anywhere(random);
        for (int time = 1000; track.Count < 70; time += random.Next(15) == 0 ? random.Next(35, 60) : random.Next(1, 6))
        {
            place =
                random.Next(25) == 0 ? Anywhere(random) : Near(random, new(0.97 * place.X, 0.97 * place.Y), random.Next(3) == 0 ? 12 : 2);
            var data = new Data(V: random.Next(12) == 0 ? -1 : random.Next(3), R: random.Next(4) == 0 ? null : 4 * random.NextDouble());
            track.Add(new(car, time, random.Next(20) == 0 ? Anywhere(random) : place, data));
        }
        return track;
    }

    /// <summary>Outages pile fixes up. Under <c>reorder</c> they also overtake one another, by less than it allows.</summary>
    private static List<(int Arrival, Report Report)> Deliver(Random random, List<Report> track, int reorder, bool isPunctual)
    {
        int arrival = 0;
        List<(int, Report)> deliveries = [];
        foreach (var (place, report) in track.Index())
        {
            int delay = isPunctual || random.Next(8) > 0 ? 0 : random.Next(120);
            arrival = Math.Max(arrival + (isPunctual ? 0 : random.Next(8) / 7), report.Time + delay);
            deliveries.Add((arrival + (isPunctual ? 0 : random.Next(reorder)), report));
            if (!isPunctual && random.Next(8) == 0)
                deliveries.Add((arrival + reorder + random.Next(2), track[Math.Max(0, place - random.Next(3))]));
        }
        return deliveries;
    }

    private static List<Seen> Play(
        Scenario scenario,
        Dictionary<LayerSpec, Landmark[]> landmarks,
        IEnumerable<(int Arrival, Report Report)> arrivals,
        Random random,
        int form
    )
    {
        Func<Driven>[] forms = [scenario.StartFromTopo, scenario.StartFromAttributes, scenario.StartAtRunTime];
        var world = forms[form]();
        foreach (var (layer, features) in landmarks)
        {
            foreach (var (key, landmark) in features.Index())
                world.Set(layer.Name, key, landmark.Shape, FieldsOf(landmark.Data));
        }

        List<Seen> seen = [];
        foreach (var batch in arrivals.GroupBy(each => each.Arrival, each => each.Report).OrderBy(batch => batch.Key))
        {
            foreach (var report in batch.OrderBy(_ => random.Next()))
            {
                world.Set(
                    "Cars",
                    report.Car,
                    new Point(report.Place),
                    FieldsOf(report.Data),
                    time: DateTimeOffset.FromUnixTimeSeconds(report.Time)
                );
                if (random.Next(150) == 0)
                    world = forms[random.Next(forms.Length)]().LoadedFrom(world);
            }
            seen.AddRange(world.Evaluate(new() { Time = DateTimeOffset.FromUnixTimeSeconds(batch.Key) }));
        }
        seen.AddRange(world.Evaluate(new() { Time = DateTimeOffset.FromUnixTimeSeconds(3 * LongerThanAnySilence) }));
        return seen;

        static Dictionary<string, object?> FieldsOf(Data data) => new() { ["v"] = data.V, ["r"] = data.R };
    }
}
