using System.Text;
using TopologyDsl.Generator.Editing;
using TopologyDsl.Snapshots;

namespace TopologyDsl.Cli;

/// <summary>Formats rule files in place, or only says which would change.</summary>
internal sealed class FormatCommand(bool onlyChecks, Terminal terminal)
{
    /// <param name="paths">Rule files, or folders to look through.</param>
    public int Execute(string[] paths)
    {
        var options = new EnumerationOptions { RecurseSubdirectories = true, MatchCasing = MatchCasing.CaseInsensitive };
        return paths
            .SelectMany(path => Directory.Exists(path) ? Directory.GetFiles(path, "*.topo", options) : [path])
            .Select(Format)
            .DefaultIfEmpty()
            .Max();
    }

    private int Format(string path)
    {
        var file = RuleFile.Read(path);
        var document = new RuleDocument(path, file.Text);
        if (document.Format() is not { } formatted)
        {
            var problem = document.Problems.First();
            var place = document.Text.Lines.GetLinePosition(problem.Span.Start);
            terminal.Say(file.Show(new("error", problem.Id, problem.Message, place.Line + 1, place.Character + 1, problem.Span.Length)));
            return CommandLine.BadInput;
        }
        if (formatted == file.Text)
            return CommandLine.Done;

        terminal.Say(Terminal.Printable(onlyChecks ? $"{path} is not formatted." : $"Formatted {path}."));
        if (onlyChecks)
            return CommandLine.FoundViolations;

        var encoding = EncodingOf(path);
        SnapshotFile.WriteAtomically(path, stream => stream.Write([.. encoding.Preamble, .. encoding.GetBytes(formatted)]));
        return CommandLine.Done;
    }

    /// <summary>That of its byte-order mark, or else UTF-8.</summary>
    private static Encoding EncodingOf(string path)
    {
        using var reader = new StreamReader(path, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false));
        reader.Peek();
        return reader.CurrentEncoding;
    }
}
