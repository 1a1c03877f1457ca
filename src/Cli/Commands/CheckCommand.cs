namespace TopologyDsl.Cli;

/// <summary>Evaluates once and prints the violations of the <c>forbid</c> rules.</summary>
internal sealed class CheckCommand(Request request, CompiledRules rules, Terminal terminal)
{
    public int Execute()
    {
        using var session = new Session(request, rules, terminal);
        RuleView[] forbidden = [.. session.Topology.Rules.Where(rule => rule.Info.IsForbidden)];
        if (forbidden.Length == 0)
        {
            throw new UserException(
                $"{request.Rules} has no 'forbid' rule, so there is nothing to check. Write 'forbid' in place of 'rule', or use 'topo run'."
            );
        }

        var acceptances = (request.Accept ?? request.WriteAccepted) is null ? null : new Acceptances(request, terminal);
        session.LoadLayers();
        terminal.WithProgress(
            "Checking",
            () => null,
            sharesScreen: false,
            () =>
                session.Topology.Engine.Evaluate(
                    new EvaluationOptions { Rules = [.. forbidden.Select(rule => rule.Info.Id)], ReleaseHeldFixes = true }
                )
        );
        var all = forbidden.SelectMany(rule => rule.Violations());
        var violations = acceptances?.LeaveOutAccepted(all) ?? all;
        using (var results = session.OpenResults(ResultColumns.ForViolations))
        {
            foreach (var violation in violations.TakeWhile(_ => !results.IsClosed && !terminal.Interruption.IsCancellationRequested))
                results.Write(violation);
        }

        session.Finish(forbidden, "violation");
        return terminal.Interruption.IsCancellationRequested ? CommandLine.Interrupted
            : violations.Any() ? CommandLine.FoundViolations
            : CommandLine.Done;
    }
}
