namespace TopologyDsl.Cli;

/// <summary>Holds together the parts that <c>run</c> and <c>check</c> share.</summary>
internal sealed class Session : IDisposable
{
    private readonly Request _request;
    private readonly Terminal _terminal;
    private readonly LayerLoader _loader;
    private readonly Summary _summary;
    private readonly HtmlReport? _report;

    public Session(Request request, CompiledRules rules, Terminal terminal)
    {
        _request = request;
        _terminal = terminal;
        Topology = new(rules);
        Gate = new(request.SkipBad, terminal);
        _loader = new(request, Topology, Gate, terminal);
        _summary = new(request, Topology, terminal);
        new RequestChecks(request, Topology.Layers).Run(terminal);
        _report = request.Report is null ? null : new(request.Report, Path.GetFileName(request.Rules));
    }

    public LoadedTopology Topology { get; }

    public RecordGate Gate { get; }

    public void LoadLayers()
    {
        _loader.Load();
        _summary.WarnOfInvalid();
    }

    public ResultSink OpenResults(ResultColumns columns) => new(_request.Format, columns, Topology.Rules, _terminal.Output, _report);

    public void Finish(RuleView[] rules, string noun, long updates = 0)
    {
        _summary.WarnOfInvalid();
        _report?.Write(Topology.Engine.Space, Topology.Layers.Values, rules, noun);
        _summary.Close(rules, noun, _loader.Loaded, updates, Gate.Skipped);
    }

    public void Dispose() => Topology.Dispose();
}
