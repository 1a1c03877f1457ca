using NetTopologySuite.Features;
using TopologyDsl;

namespace Transit;

/// <summary>One bus's stay at one stop.</summary>
internal sealed record StopCall(string Stop, string Bus, string Route, DateTimeOffset Arrival, DateTimeOffset Departure);

/// <summary>What the rules in Network.topo make of a feed.</summary>
internal sealed record Calls(List<StopCall> All, Dictionary<string, int> StandsByStop)
{
    public static Calls From(BusDay day, ILookup<DateTimeOffset, Fix> arrivals)
    {
        using var network = new Network();
        var calls = new Calls([], []);
        network.AtStop.KeepsDetails = true;
        network.AtStop.Exited += exit => calls.All.Add(CallEndedBy(exit, network));
        network.Standing.Entered += stand => calls.StandsByStop[stand.Source] = calls.StandsByStop.GetValueOrDefault(stand.Source) + 1;
        foreach (var stop in day.Stops)
            network.Stops.Set((string)stop.GetOptionalId("id"), stop.Geometry);

        foreach (var batch in arrivals.OrderBy(batch => batch.Key))
        {
            foreach (var fix in batch)
                network.Buses.Set(fix.Bus, fix.Longitude, fix.Latitude, new(fix.Route), fix.Time);
            network.Evaluate(batch.Key);
        }

        // The next day, when every bus's wait is over and its last timers have fired.
        network.Evaluate(day.Fixes[^1].Time.AddDays(1));
        return calls;
    }

    private static StopCall CallEndedBy(Transition<string, string> exit, Network network)
    {
        var details = network.AtStop.CurrentDetails;
        var departure = exit.Time!.Value;
        return new(exit.Source, exit.Target, details.TargetFields(network.Buses).Route, departure - details.Duration!.Value, departure);
    }
}
