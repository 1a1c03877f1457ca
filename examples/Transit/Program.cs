using System.Globalization;
using Transit;

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
var day = BusDay.Load();
var arrivals = day.WithOutages();
var calls = Calls.From(day, arrivals);
var punctual = Calls.From(day, day.Fixes.ToLookup(fix => fix.Time));

int late = arrivals.Sum(batch => batch.Count(fix => fix.Time < batch.Key));
int same = calls.All.Intersect(punctual.All).Count();
Console.WriteLine($"Austin, Sunday 7 February 2016: {day.Fixes.Length:N0} positions, of which {late:N0} are made to arrive late.");
Console.WriteLine(
    $"They give {calls.All.Count:N0} calls at stops. A punctual feed gives {punctual.All.Count:N0}, and {same:N0} are the same."
);

Console.WriteLine("\nThe longest waits for any bus between 10:00 and 18:00, at stops with 40 calls or more in those hours:");
var busyStops = calls
    .All.Where(call => Local(call.Arrival).Hour is >= 10 and < 18)
    .GroupBy(call => call.Stop)
    .Where(stop => stop.Count() >= 40);
foreach (var (from, next) in busyStops.Select(LongestWait).OrderByDescending(wait => wait.Next.Arrival - wait.From).Take(8))
{
    Console.WriteLine(
        $"  {next.Stop,-10} {(next.Arrival - from).TotalMinutes,3:F0} min from {Local(from):HH:mm}, "
            + $"until bus {next.Bus} on route {next.Route}"
    );
}

Console.WriteLine("\nWhere buses most often stay for five minutes:");
foreach (var (stop, stands) in calls.StandsByStop.OrderByDescending(each => each.Value).ThenBy(each => each.Key).Take(5))
    Console.WriteLine($"  {stop,-10} {stands,3} times");

Console.WriteLine("\nThe outlines round the stops are invented.");
Console.WriteLine(
    "Capital Metro vehicle positions and stops, collected by CapMetrics, https://github.com/scascketta/CapMetrics (MIT licence)"
);

static DateTimeOffset Local(DateTimeOffset time) => time.ToOffset(TimeSpan.FromHours(-6));

// A wait runs from when the last bus present leaves until the next one comes.
static (DateTimeOffset From, StopCall Next) LongestWait(IEnumerable<StopCall> atStop)
{
    List<(DateTimeOffset From, StopCall Next)> waits = [];
    DateTimeOffset? emptySince = null;
    foreach (var call in atStop.OrderBy(call => (call.Arrival, call.Bus)))
    {
        waits.Add((emptySince ?? call.Arrival, call));
        emptySince = emptySince > call.Departure ? emptySince : call.Departure;
    }
    return waits.MaxBy(wait => wait.Next.Arrival - wait.From);
}
