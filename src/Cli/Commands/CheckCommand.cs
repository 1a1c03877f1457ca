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
        long violations = forbidden.Sum(rule => session.Topology.Engine.GetRule(rule.Info.Id)!.MatchCount);
        using (var results = session.OpenResults(ResultColumns.ForViolations))
        {
            foreach (
                var violation in forbidden
                    .SelectMany(rule => rule.Violations())
                    .TakeWhile(_ => !results.IsClosed && !terminal.Interruption.IsCancellationRequested)
            )
            {
                results.Write(violation);
            }
        }

        session.Finish(forbidden, "violation");
        return terminal.Interruption.IsCancellationRequested ? CommandLine.Interrupted
            : violations > 0 ? CommandLine.FoundViolations
            : CommandLine.Done;
    }
}
