using System.Diagnostics;

namespace TopologyDsl.Cli;

/// <summary>What a run tells the user on standard error about its input and its results.</summary>
internal sealed class Summary(Request request, LoadedTopology topology, Terminal terminal)
{
    private readonly long _started = Stopwatch.GetTimestamp();
    private bool _warnedOfInvalid;

    /// <summary>It warns once.</summary>
    public void WarnOfInvalid()
    {
        string[] counts =
        [
            .. topology
                .Layers.Values.Where(layer => layer.Layer.InvalidCount > 0)
                .Select(layer => $"{Counts.Of(layer.Layer.InvalidCount, "invalid polygon")} in '{layer.Name}'"),
        ];
        if (counts.Length == 0 || _warnedOfInvalid)
            return;

        terminal.Warn($"{string.Join(", ", counts)}. Relations use the repaired form; 'forbid Broken: LAYER is invalid' shows the faults.");
        _warnedOfInvalid = true;
    }

    public void WarnOfSeparation(RuleView[] rules)
    {
        foreach (var rule in rules.Select(rule => rule.Info).Where(rule => rule.Target is not null))
        {
            if (
                Separation.Explain(topology.Layers[rule.Source.Name], topology.Layers[rule.Target!.Name], topology.Engine.Space) is
                { } explanation
            )
            {
                terminal.WarnOnce(explanation);
            }
        }
    }

    public void Close(RuleView[] rules, string noun, long features, long updates, long skipped, bool hasOutput)
    {
        long total = rules.Sum(rule => rule.Written);
        long late = topology.Layers.Values.Sum(layer => layer.Layer.LateCount);
        long filtered = topology.Layers.Values.Sum(layer => layer.Layer.Ignored.Filtered);
        long jumps = topology.Layers.Values.Sum(layer => layer.Layer.Ignored.Jumps);
        string counts = string.Join(", ", rules.Where(rule => rule.Written > 0).Select(rule => $"{rule.Info.Name} {rule.Written:N0}"));
        string?[] inputs =
        [
            Counts.Of(features, "feature"),
            request.Feeds.Length > 0 ? Counts.Of(updates, "update") : null,
            late > 0 ? $"{Counts.Of(late, "late update")} ignored" : null,
            filtered > 0 ? $"{filtered:N0} ignored by 'ignore when'" : null,
            jumps > 0 ? $"{Counts.Of(jumps, "jump")} ignored" : null,
            skipped > 0 ? $"{Counts.Of(skipped, "bad record")} skipped" : null,
        ];
        string opening = terminal.Interruption.IsCancellationRequested ? "Interrupted: " : "";
        string closing = request.Report is null ? "" : $" The report is {request.Report}.";
        if (hasOutput)
            closing += $" The results are in {request.Output}.";
        terminal.Say(
            $"{opening}{Counts.Of(total, noun)}{(total > 0 ? $" ({counts})" : "")} from {string.Join(", ", inputs.OfType<string>())}, "
                + $"in {Stopwatch.GetElapsedTime(_started).TotalSeconds:F2} s.{closing}"
        );
    }
}
