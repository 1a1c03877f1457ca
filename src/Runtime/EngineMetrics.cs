using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace TopologyDsl;

/// <summary>
/// Reports an engine's work to the meter named TopologyDsl, once for each evaluation. With no listener, it costs a few branches.
/// </summary>
internal sealed class EngineMetrics(string topology)
{
    private static readonly Meter Meter = new("TopologyDsl");
    private static readonly Counter<long> Updates = Meter.CreateCounter<long>(
        "topologydsl.updates",
        "{update}",
        "Sets, moves and removals that were applied"
    );
    private static readonly Counter<long> LateUpdates = Meter.CreateCounter<long>(
        "topologydsl.updates.late",
        "{update}",
        "Updates ignored for being older than the feature's last"
    );
    private static readonly Counter<long> Transitions = Meter.CreateCounter<long>(
        "topologydsl.transitions",
        "{transition}",
        "Enters and exits"
    );
    private static readonly Gauge<long> Matches = Meter.CreateGauge<long>("topologydsl.matches", "{match}", "Pairs or features that match");
    private static readonly Histogram<double> Duration = Meter.CreateHistogram(
        "topologydsl.evaluation.duration",
        "s",
        "The time that an evaluation took, handlers aside",
        advice: new InstrumentAdvice<double> { HistogramBucketBoundaries = [1e-5, 1e-4, 1e-3, 0.005, 0.025, 0.1, 0.5, 2.5, 10] }
    );

    private readonly KeyValuePair<string, object?> _topology = new("topology", topology);

    public static long Start() => Duration.Enabled ? Stopwatch.GetTimestamp() : 0;

    public void Record(long started, List<Layer> layers, Rule[] rules)
    {
        if (started != 0)
            Duration.Record(Stopwatch.GetElapsedTime(started).TotalSeconds, _topology);
        foreach (var layer in layers)
        {
            if (layer.Store.Updates > 0)
                Updates.Add(layer.Store.Updates, _topology, new("layer", layer.Name));
            if (layer.LateCount > layer.Store.LateReported)
                LateUpdates.Add(layer.LateCount - layer.Store.LateReported, _topology, new("layer", layer.Name));
            (layer.Store.Updates, layer.Store.LateReported) = (0, layer.LateCount);
        }

        foreach (var rule in Transitions.Enabled || Matches.Enabled ? rules : [])
        {
            Matches.Record(rule.MatchCount, _topology, new("rule", rule.Name));
            if (rule.Published.Enters > 0)
                Transitions.Add(rule.Published.Enters, _topology, new("rule", rule.Name), new("kind", "enter"));
            if (rule.Published.Exits > 0)
                Transitions.Add(rule.Published.Exits, _topology, new("rule", rule.Name), new("kind", "exit"));
        }
    }
}
