using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using TopologyDsl.CompilerServices;
using TopologyDsl.Evaluation;
using TopologyDsl.Features;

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
    private static readonly Counter<long> IgnoredFixes = Meter.CreateCounter<long>(
        "topologydsl.fixes.ignored",
        "{fix}",
        "Fixes that tracked layers ignored"
    );
    private static readonly Counter<long> EarlyFixes = Meter.CreateCounter<long>(
        "topologydsl.fixes.early",
        "{fix}",
        "Fixes judged early because too many were held"
    );
    private static readonly string[] Reasons = ["late", "ahead", "filtered", "jump", "incomplete"];
    private static readonly Gauge<long> Matches = Meter.CreateGauge<long>("topologydsl.matches", "{match}", "Pairs or features that match");
    private static readonly Histogram<double> Duration = Meter.CreateHistogram(
        "topologydsl.evaluation.duration",
        "s",
        "The time that an evaluation took, handlers aside",
        advice: new InstrumentAdvice<double> { HistogramBucketBoundaries = [1e-5, 1e-4, 1e-3, 0.005, 0.025, 0.1, 0.5, 2.5, 10] }
    );

    private readonly KeyValuePair<string, object?> _topology = new("topology", topology);

    public static long Start() => Duration.Enabled ? Stopwatch.GetTimestamp() : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RecordUpdates(FeatureStore layer)
    {
        if (Updates.Enabled || LateUpdates.Enabled)
            AddUpdates(layer);
        layer.Updates = 0;
        layer.LateReported = layer.Clock.LateCount;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RecordEvaluation(long started, LiveRule[] rules)
    {
        if (started != 0)
            Duration.Record(Stopwatch.GetElapsedTime(started).TotalSeconds, _topology);
        if (Transitions.Enabled || Matches.Enabled)
            RecordRules(rules);
    }

    public MatchGauge GaugeFor(string rule) => new(Matches, topology, rule);

    public void RecordFixes(FeatureStore layer, in IgnoredCounts ignored, long early)
    {
        if (early > 0)
            EarlyFixes.Add(early, _topology, new("layer", layer.Name));
        if (ignored.Total == 0)
            return;

        for (int reason = 0; reason < Reasons.Length; reason++)
        {
            if (ignored[(IgnoreReason)reason] is > 0 and var count)
                IgnoredFixes.Add(count, _topology, new("layer", layer.Name), new("reason", Reasons[reason]));
        }
    }

    private void AddUpdates(FeatureStore layer)
    {
        if (layer.Updates > 0)
            Updates.Add(layer.Updates, _topology, new("layer", layer.Name));
        if (layer.Clock.LateCount > layer.LateReported)
            LateUpdates.Add(layer.Clock.LateCount - layer.LateReported, _topology, new("layer", layer.Name));
    }

    private void RecordRules(LiveRule[] rules)
    {
        foreach (var rule in rules)
        {
            rule.Gauge!.Record();
            if (rule.Enters > 0)
                Transitions.Add(rule.Enters, _topology, new("rule", rule.Planned.Name), new("kind", "enter"));
            if (rule.Exits > 0)
                Transitions.Add(rule.Exits, _topology, new("rule", rule.Planned.Name), new("kind", "exit"));
        }
    }
}
