using System.Text;
using System.Text.Json;

namespace TopologyDsl.Cli;

/// <summary>Runs each scenario on a fresh engine, and shows how its events differ from those that it expects.</summary>
internal sealed class TestCommand(Request request, CompiledRules rules, Terminal terminal)
{
    /// <param name="paths">Scenarios, or folders of them.</param>
    public int Execute(string[] paths)
    {
        string[] files =
        [
            .. paths.SelectMany(path =>
                Directory.Exists(path) ? Directory.GetFiles(path, "*.jsonl").Order(StringComparer.Ordinal).ToArray() : [path]
            ),
        ];
        if (files.Length == 0)
            throw new UserException($"There is no scenario (*.jsonl) in {string.Join(", ", paths)}.");

        using var output = new StreamWriter(terminal.Output, leaveOpen: true) { AutoFlush = true };
        int failed = 0;
        foreach (string file in files)
        {
            var scenario = new Scenario(file);
            string[] differences = scenario.Compare(Play(scenario, file));
            output.WriteLine(Terminal.Printable($"{(differences.Length == 0 ? "pass" : "FAIL")}  {file}"));
            Array.ForEach(differences, line => output.WriteLine(Terminal.Printable($"      {line}")));
            failed += Math.Sign(differences.Length);
        }

        output.WriteLine($"{files.Length - failed} of {Counts.Of(files.Length, "scenario")} passed.");
        return failed == 0 ? CommandLine.Done : CommandLine.FoundViolations;
    }

    private ExpectedEvent[] Play(Scenario scenario, string file)
    {
        using var events = new MemoryStream();
        var own = new Terminal(new MemoryStream(scenario.Feed), events, TextWriter.Null, terminal.Interruption);
        try
        {
            new RunCommand(request with { Feeds = [new(null, "-")], Format = OutputFormat.Ndjson }, rules, own).Execute();
        }
        catch (UserException fault)
        {
            throw new UserException(fault.Message.Replace("standard input", file).Replace(" To go on without it, add --skip-bad.", ""));
        }

        terminal.Interruption.ThrowIfCancellationRequested();
        string[] lines = Encoding.UTF8.GetString(events.ToArray()).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        return Array.ConvertAll(lines, line => ExpectedEvent.From(JsonElement.Parse(line), line: 0));
    }
}
