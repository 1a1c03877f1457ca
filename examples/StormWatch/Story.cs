using TopologyDsl;

namespace StormWatch;

/// <summary>Tells what the replay found.</summary>
internal sealed class Story(StormData data, Replay replay)
{
    private const string Storm = "Katrina-2005";

    private readonly Dictionary<string, string> _states = data.States.ToDictionary(state => state.Id, state => state.Name);
    private readonly Dictionary<string, string> _airports = data.Airports.ToDictionary(airport => airport.Id, airport => airport.Name);
    private readonly Passage[] _arrivals = [.. replay.Passages.Where(passage => passage.Kind == TransitionKind.Enter)];

    public void Tell()
    {
        Console.WriteLine($"Atlantic storms, {data.Fixes[0].Time.Year} to {data.Fixes[^1].Time.Year}, under two rules:");
        Console.WriteLine();
        using (var world = new Hurricanes())
        {
            foreach (var rule in world.GetRules())
                Console.WriteLine($"  rule {rule.Name + ":",-10} {rule.Text}");
        }

        Console.WriteLine();
        Console.WriteLine("Katrina, 2005 (times in UTC)");
        Console.WriteLine();
        foreach (var moment in replay.Passages.Where(passage => passage.Storm == Storm).GroupBy(passage => passage.Time))
        {
            if (Describe([.. moment]) is { Length: > 0 } news)
                Console.WriteLine($"  {moment.Key:MMM dd HH:mm}  {moment.First().Wind,3} kt  {news}");
        }

        Console.WriteLine();
        TellTotals();
    }

    private string Describe(Passage[] moment)
    {
        var states = moment
            .Where(passage => passage.IsOverState)
            .Select(passage => $"{(passage.Kind == TransitionKind.Enter ? "reaches" : "leaves")} {_states[passage.Place]}");
        string[] threatened =
        [
            .. moment.Where(passage => passage is { IsOverState: false, Kind: TransitionKind.Enter }).Select(passage => passage.Place),
        ];
        string[] threat = threatened switch
        {
            [] => [],
            [var only] => [$"threatens {_airports[only]} airport"],
            _ => [$"threatens {threatened.Length} airports"],
        };
        return string.Join(", ", states.Concat(threat));
    }

    private void TellTotals()
    {
        Console.WriteLine("In all");
        Console.WriteLine();
        Console.WriteLine($"  Most visited states:      {TopThree(overState: true, _states)}");
        Console.WriteLine($"  Most threatened airports: {TopThree(overState: false, _airports)}");
        Console.WriteLine(
            $"  {data.Fixes.Length:N0} positions of {data.Fixes.DistinctBy(fix => fix.Storm).Count()} storms, against {data.States.Length} "
                + "states and territories "
                + $"and {data.Airports.Length:N0} airports"
        );
        Console.WriteLine(
            $"  {replay.Passages.Count:N0} transitions from {replay.Evaluations:N0} evaluations in {replay.Elapsed.TotalMilliseconds:N0} "
                + "ms, "
                + $"{replay.Elapsed.TotalMicroseconds / replay.Evaluations:N1} µs each, from a cold start"
        );
    }

    private string TopThree(bool overState, Dictionary<string, string> names) =>
        string.Join(
            ", ",
            _arrivals
                .Where(passage => passage.IsOverState == overState)
                .DistinctBy(passage => (passage.Storm, passage.Place))
                .CountBy(passage => passage.Place)
                .OrderByDescending(place => place.Value)
                .Take(3)
                .Select(place => $"{names[place.Key]} ({place.Value} storms)")
        );
}
