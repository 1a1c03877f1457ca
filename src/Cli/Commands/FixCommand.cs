namespace TopologyDsl.Cli;

/// <summary>Mends what the <c>forbid</c> rules find and writes the result. Then, as <c>check</c>, it prints what is left.</summary>
internal sealed class FixCommand(Request request, CompiledRules rules, Terminal terminal)
{
    public string? Folder { get; init; }

    public MergeTarget Merge { get; init; }

    public string? MaxArea { get; init; }

    public int Execute()
    {
        if (Folder is null && request.Output is null)
            throw new UserException("'fix' needs a place for the result. Add --out FOLDER, or --output FILE to choose the format.");

        using var session = new Session(request, rules, terminal);
        var engine = session.Topology.Engine;
        var check = new CheckCommand(request, session, terminal);
        var output = new MendedLayers(request, Folder, session.Inputs);
        var options = new MendOptions
        {
            Merge = Merge,
            MaxArea = MaxArea is null ? null : Areas.Parse(MaxArea, engine.Space),
            Accepted = check.Acceptances?.Accepted,
        };
        output.CheckPaths();
        check.LoadAndEvaluate();
        if (request.Report is { } report)
            WriteReportOfInput(report, session.Topology, check.Forbidden);

        IReadOnlyList<Mend> mends = [];
        terminal.WithProgress("Mending", () => null, sharesScreen: false, () => mends = engine.Mend(options));
        terminal.Interruption.ThrowIfCancellationRequested();
        output.Write(mends);
        int features = mends.DistinctBy(mend => (mend.Layer, mend.Id)).Count();
        terminal.Say(
            $"{Counts.Of(mends.Count, "change")} to {Counts.Of(features, "feature")}, written to {Folder ?? request.Output}. What is left:"
        );
        return check.Report();
    }

    private void WriteReportOfInput(string reportOfResult, LoadedTopology topology, RuleView[] forbidden)
    {
        string path = Path.ChangeExtension(reportOfResult, $"before{Path.GetExtension(reportOfResult)}");
        var report = new HtmlReport(path, $"{Path.GetFileName(request.Rules)}, before the fix");
        foreach (var violation in forbidden.SelectMany(rule => rule.Violations()))
        {
            violation.Rule.Written++;
            report.Add(violation);
        }
        report.Write(topology.Engine.Space, topology.Layers.Values, forbidden, "violation");
        Array.ForEach(forbidden, rule => rule.Written = 0);
        terminal.Note($"The map from before the fix is {path}.");
    }
}
