using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Business;

/// <summary>The rules of Compiled.topo, worked out afresh for every pair in every minute.</summary>
internal sealed class MinuteOracle
{
    public static readonly (string? Text, Func<DateTimeOffset, bool> IsOpen)[] Hours =
    [
        (null, _ => true),
        ("00:10-00:50,01:00-13:30", time => time.TimeOfDay.TotalMinutes is (>= 10 and < 50) or (>= 60 and < 810)),
        ("Mo-Su 23:00-02:15", time => time.TimeOfDay.TotalMinutes is >= 1380 or < 135),
        ("24/7; Th off", time => time.DayOfWeek != DayOfWeek.Thursday),
    ];

    private readonly Dictionary<(string Rule, string Match), (bool Holds, bool IsShown, DateTimeOffset Since)> _states = [];
    private DateTimeOffset _now;

    public Dictionary<string, (Envelope Box, Zone Fields)> Zones { get; } = [];

    public Dictionary<string, (Coordinate Place, Car Fields)> Cars { get; } = [];

    public Dictionary<string, Coordinate> Depots { get; } = [];

    public double[] Parameters { get; } = [50, 20];

    public List<string> Events { get; } = [];

    public void Tick(DateTimeOffset now)
    {
        _now = now;
        var inside = (
            from zone in Zones
            from car in Cars
            where zone.Value.Box.Contains(car.Value.Place)
            select new Hit(zone.Key, zone.Value.Fields, zone.Value.Box.Area, car.Key, car.Value.Fields)
        ).ToList();
        var open = inside.FindAll(hit => Array.Find(Hours, hours => hours.Text == hit.Zone.Hours).IsOpen(now));
        var near = (
            from depot in Depots
            from car in Cars
            select (Depot: depot.Key, Car: car.Key, Distance: depot.Value.Distance(car.Value.Place))
        ).ToList();
        var local = TimeZoneInfo.ConvertTimeBySystemTimeZoneId(now, "Europe/Amsterdam");
        Show("Inside", inside);
        Show("Limit", inside.Where(hit => hit.Car.Speed > Parameters[0]));
        Show("Assigned", inside.Where(hit => hit.Zone.Assigned!.Contains(hit.CarId)));
        Show("Grouped", inside.Where(hit => hit.Zone.Groups!.Intersect(hit.Car.Groups!).Any()));
        Show("Morning", inside.Where(_ => local is { Hour: 7 or 8, DayOfWeek: >= DayOfWeek.Monday and <= DayOfWeek.Friday }));
        Show(
            "Night",
            inside.Where(_ => now is { DayOfWeek: DayOfWeek.Friday, Hour: >= 22 } or { DayOfWeek: DayOfWeek.Saturday, Hour: < 6 })
        );
        Show("Valid", inside.Where(hit => !(now < hit.Zone.Opens) && !(now >= hit.Zone.Closes)));
        Show("Smallest", Best(inside, hit => hit.Area));
        Show(
            "Nearest",
            near.GroupBy(each => each.Car, (_, all) => all.OrderBy(each => each.Distance).ThenBy(each => each.Depot).First())
                .Select(each => $"{each.Depot} {each.Car}")
        );
        Show("Idle", Cars.Keys.Where(car => Cars[car].Fields.Speed < 1 && !IsIn("Inside", car)), enterMinutes: 1);
        Show("Open", Best(open, hit => -hit.Zone.Priority ?? double.MaxValue), enterMinutes: 7, exitMinutes: 11);
        Show("Away", Cars.Keys.Where(car => !IsIn("Open", car)), enterMinutes: 3);
        Show(
            "Crowded",
            Zones.Keys.Where(zone =>
                now.Hour is not (3 or >= 20) && inside.Count(hit => hit.ZoneId == zone && !IsIn("Away", hit.CarId)) >= 2
            )
        );
        Show("Stray", Cars.Keys.Where(car => !open.Exists(hit => hit.CarId == car)));
        Show(
            "Meeting",
            from a in Cars
            from b in Cars
            where a.Value.Place.Distance(b.Value.Place) <= 30 && IsIn("Open", a.Key) && a.Value.Fields.Speed > b.Value.Fields.Speed
            select string.Join(' ', new[] { a.Key, b.Key }.Order())
        );
        Show("Reached", near.Where(each => each.Distance <= Parameters[1]).Select(each => $"{each.Car} {each.Depot}"));
    }

    private static IEnumerable<Hit> Best(List<Hit> hits, Func<Hit, double> score) =>
        hits.GroupBy(hit => hit.CarId, (_, all) => all.OrderBy(score).ThenBy(hit => hit.ZoneId).First());

    private bool IsIn(string rule, string car) =>
        _states.Any(each => each.Key.Rule == rule && each.Value.IsShown && each.Key.Match.EndsWith(car, StringComparison.Ordinal));

    /// <summary>A timer that is due fires before that minute's change. A match that has lost a feature does not linger.</summary>
    private void Show(string rule, IEnumerable<object> holding, int enterMinutes = 0, int exitMinutes = 0)
    {
        var matches = holding.Select(match => match.ToString()!).ToHashSet();
        foreach (string match in _states.Keys.Where(key => key.Rule == rule).Select(key => key.Match).Union(matches).ToList())
        {
            var state = _states.GetValueOrDefault((rule, match));
            Fire(isLost: false);
            if (state.Holds != matches.Contains(match))
                state = (!state.Holds, state.IsShown, _now);
            Fire(isLost: !match.Split(' ').All(id => Zones.ContainsKey(id) || Cars.ContainsKey(id) || Depots.ContainsKey(id)));
            _states[(rule, match)] = state;
            if (!state.Holds && !state.IsShown)
                _states.Remove((rule, match));

            void Fire(bool isLost)
            {
                if (state.Holds == state.IsShown || (!isLost && _now < state.Since.AddMinutes(state.Holds ? enterMinutes : exitMinutes)))
                    return;
                state.IsShown = state.Holds;
                Events.Add($"{_now:s} {rule} {(state.Holds ? "Enter" : "Exit")} {match}");
            }
        }
    }

    private sealed record Hit(string ZoneId, Zone Zone, double Area, string CarId, Car Car)
    {
        public override string ToString() => $"{ZoneId} {CarId}";
    }
}
