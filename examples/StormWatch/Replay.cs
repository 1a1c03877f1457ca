using System.Diagnostics;
using TopologyDsl;

namespace StormWatch;

/// <summary>Plays the storm tracks through the rules in Hurricanes.topo.</summary>
internal sealed record Replay(List<Passage> Passages, int Evaluations, TimeSpan Elapsed)
{
    public static Replay Run(StormData data)
    {
        using var world = new Hurricanes();
        foreach (var state in data.States)
            world.States.Set(state.Id, state.Outline, new(state.Name));
        foreach (var airport in data.Airports)
            world.Airports.Set(airport.Id, airport.Longitude, airport.Latitude, new(airport.Name));
        world.Evaluate();

        var passages = new List<Passage>();
        var moments = data.Fixes.GroupBy(fix => fix.Time).ToList();
        long started = Stopwatch.GetTimestamp();
        foreach (var moment in moments)
        {
            foreach (var fix in moment)
                world.Storms.Set(fix.Storm, fix.Longitude, fix.Latitude, new(fix.Wind));
            world.Evaluate(moment.Key);

            foreach (ref readonly var change in world.OverState.Transitions)
                Record(world.OverState, change, storm: change.Target, place: change.Source);
            foreach (ref readonly var change in world.Threat.Transitions)
                Record(world.Threat, change, storm: change.Source, place: change.Target);
        }

        return new(passages, moments.Count, Stopwatch.GetElapsedTime(started));

        void Record(Rule rule, in Transition<string, string> change, string storm, string place) =>
            passages.Add(new(change.Time!.Value, rule.Name, change.Kind, storm, place) { Wind = world.Storms.GetFields(storm).Wind });
    }
}
