namespace TopologyDsl.Cli;

/// <summary>Replays the feeds up to a time, and says why a rule then does or does not match.</summary>
internal sealed class WhyCommand(Request request, CompiledRules rules, Terminal terminal)
{
    public int Execute(string name, string[] ids)
    {
        var quiet = terminal with { Output = Stream.Null, OutputIsTerminal = false };
        using var session = new Session(request, rules, quiet);
        var topology = session.Topology;
        var rule = Array.Find(topology.Rules, each => each.Info.Name == name)
            ?? throw new UserException(
                $"There is no rule '{name}'. There are: {string.Join(", ", topology.Rules.Select(each => each.Info.Name))}."
            );

        // Ids that cannot be right are refused before a long replay.
        rule.Why(ids);
        if (new RunCommand(request, rules, quiet).Execute(session) is not CommandLine.Done and var status)
            return status;

        var explanation = rule.Why(ids);
        string when = topology.Engine.Time is { } now ? $" at {TableColumn.TextOf(now)}" : "";
        using var output = new StreamWriter(terminal.Output, leaveOpen: true);
        output.WriteLine(
            Terminal.Printable($"{name} {(explanation.IsMatch ? "matches" : "does not match")} {string.Join(" and ", ids)}{when}.")
        );
        foreach (var clause in explanation.Clauses)
            output.WriteLine(Terminal.Printable($"  {clause}"));
        return CommandLine.Done;
    }
}
