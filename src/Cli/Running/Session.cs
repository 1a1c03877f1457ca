namespace TopologyDsl.Cli;

/// <summary>Holds together the parts that <c>run</c> and <c>check</c> share.</summary>
internal sealed class Session : IDisposable
{
    private readonly Request _request;
    private readonly Terminal _terminal;
    private readonly LayerLoader _loader;
    private readonly Summary _summary;
    private readonly HtmlReport? _report;
    private readonly ResultTable? _table;

    public Session(Request request, CompiledRules rules, Terminal terminal)
    {
        _request = request;
        _terminal = terminal;
        Topology = new(rules);
        Gate = new(request.SkipBad, terminal);

        _summary = new(request, Topology, terminal);
        new RequestChecks(request, Topology.Layers).Run(terminal);
        InputPlan[] plans =
        [
            .. request.Layers.Select(file => Plan(file, isFeed: false)),
            .. request.Feeds.Select(file => Plan(file, isFeed: true)),
        ];
        Inputs = new(plans, Topology.Layers, Topology.Engine.Space, request.Reading, terminal);
        Inputs.CheckGivenSystems();
        _loader = new(request, Topology, Inputs, Gate, terminal);
        _table = request.Output is null || request.OutputHoldsLayers ? null : new(request.Output, Inputs.Frame, terminal);
        _report = request.Report is null ? null : new(request.Report, Path.GetFileName(request.Rules));
    }

    public LoadedTopology Topology { get; }

    public RecordGate Gate { get; }

    public Inputs Inputs { get; }

    /// <summary>It also sets the parameters, which so win over those of a resumed state.</summary>
    public void LoadLayers()
    {
        foreach (var (name, text) in _request.Parameters)
        {
            try
            {
                var (parameter, value) = ParameterValues.Parse(Topology.Engine, name, text);
                parameter.BoxedValue = value;
            }
            catch (BadRecordException bad)
            {
                throw new UserException($"--param {name}: {bad.Message}.");
            }
        }

        _loader.Load();
        _summary.WarnOfInvalid();
    }

    public ResultSink OpenResults(ResultColumns columns)
    {
        _table?.Begin(columns);
        return new(_request.Format, columns, Topology.Rules, _terminal.Output, Inputs.Frame) { Report = _report, Table = _table };
    }

    public void Finish(RuleView[] rules, string noun, long updates = 0)
    {
        _summary.WarnOfInvalid();
        _summary.WarnOfSeparation(rules);
        Inputs.Frame.Report();
        bool isSaved = _table?.Save(isWhole: _request.Feeds.Length > 0 || !_terminal.Interruption.IsCancellationRequested) == true;
        _report?.Write(Topology.Engine.Space, Topology.Layers.Values, rules, noun);
        _summary.Close(rules, noun, _loader.Loaded, updates, Gate.Skipped, isSaved);
    }

    public void Dispose()
    {
        _table?.Dispose();
        Inputs.Dispose();
        Topology.Dispose();
    }

    private InputPlan Plan(NamedFile file, bool isFeed) => new(file.Path, file.Layer is null ? null : Topology.Layers[file.Layer], isFeed);
}
