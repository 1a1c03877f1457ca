namespace TopologyDsl.Cli;

/// <summary>Evaluates once and prints the violations of the <c>forbid</c> rules.</summary>
internal sealed class CheckCommand
{
    private readonly Session _session;
    private readonly Terminal _terminal;

    public CheckCommand(Request request, Session session, Terminal terminal)
    {
        _session = session;
        _terminal = terminal;
        Forbidden = [.. session.Topology.Rules.Where(rule => rule.Info.IsForbidden)];
        if (Forbidden.Length == 0)
        {
            throw new UserException(
                $"{request.Rules} has no 'forbid' rule, so there is nothing to check. Write 'forbid' in place of 'rule', or use 'topo run'."
            );
        }

        Acceptances = (request.Accept ?? request.WriteAccepted) is null ? null : new(request, terminal);
    }

    public RuleView[] Forbidden { get; }

    public Acceptances? Acceptances { get; }

    public static int Execute(Request request, CompiledRules rules, Terminal terminal)
    {
        using var session = new Session(request, rules, terminal);
        var check = new CheckCommand(request, session, terminal);
        check.LoadAndEvaluate();
        return check.Report();
    }

    public void LoadAndEvaluate()
    {
        _session.LoadLayers();
        var options = new EvaluationOptions { Rules = [.. Forbidden.Select(rule => rule.Info.Id)], ReleaseHeldFixes = true };
        _terminal.WithProgress("Checking", () => null, sharesScreen: false, () => _session.Topology.Engine.Evaluate(options));
    }

    /// <returns>The exit status.</returns>
    public int Report()
    {
        var all = Forbidden.SelectMany(rule => rule.Violations());
        var violations = Acceptances?.LeaveOutAccepted(all) ?? all;
        using (var results = _session.OpenResults(ResultColumns.ForViolations))
        {
            foreach (var violation in violations.TakeWhile(_ => !results.IsClosed && !_terminal.Interruption.IsCancellationRequested))
                results.Write(violation);
        }

        _session.Finish(Forbidden, "violation");
        return _terminal.Interruption.IsCancellationRequested ? CommandLine.Interrupted
            : violations.Any() ? CommandLine.FoundViolations
            : CommandLine.Done;
    }
}
