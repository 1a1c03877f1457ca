namespace TopologyDsl.Cli;

internal static class ExplainCommand
{
    public static int Execute(CompiledRules rules, bool showCode, Terminal terminal)
    {
        using var engine = rules.Start();
        using var output = new StreamWriter(terminal.Output, leaveOpen: true);
        foreach (var rule in engine.GetRules())
        {
            output.WriteLine(Terminal.Printable($"{(rule.IsForbidden ? "forbid" : "rule")} {rule.Name}: {rule.Text}"));
            output.WriteLine($"  Index:     {rule.Plan.Index}");
            output.WriteLine($"  Kernel:    {rule.Plan.Kernel}");
            output.WriteLine($"  Allocates: {(rule.Plan.CanAllocate ? "it can" : "never")}");
            output.WriteLine(Terminal.Printable($"  Step:      {rule.Plan.Step}"));
            if (rule.Plan.Fixes is { } fixes)
                output.WriteLine($"  Fixes:     {fixes}");
            output.WriteLine();
        }

        output.Write(showCode ? rules.Code : "");
        return CommandLine.Done;
    }
}
