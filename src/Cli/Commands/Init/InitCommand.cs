using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>Looks at the user's files, writes rules that fit them, and prints the command that runs those.</summary>
internal sealed partial class InitCommand(string[] files, ReadOptions options, Terminal terminal)
{
    public required string RulesPath { get; init; }

    /// <summary>The options for reading, which the printed command needs too.</summary>
    public required string[] GivenOptions { get; init; }

    public int Execute()
    {
        if (Path.Exists(RulesPath))
            throw new UserException($"{RulesPath} exists, and is left as it is. Name another file with --rules.");

        LayerSketch[] layers = [.. files.Select(NamedFile.Parse).SelectMany(new FileSketcher(options, terminal).Sketch)];
        var draft = new RuleDraft(layers, terminal.Shown);
        string text = draft.Write(isUsable: _ => true);
        if (!RuleCompiler.Accepts(text))
            text = draft.Write(name => RuleCompiler.Accepts($"space planar layer things: point {{ {name}: text }}"));
        using (var output = new StreamWriter(new FileStream(RulesPath, FileMode.CreateNew)))
            output.Write(text);

        if (draft.Unplaced is { } unplaced)
        {
            terminal.Warn(
                $"{unplaced.Path} is not in degrees, and states no coordinate system. If you know it, "
                    + $"start again with --crs {unplaced.Name}=CODE."
            );
        }

        foreach (var layer in layers.Where(layer => layer is { HasRepeatedIds: true, IsFeed: false }))
            terminal.Warn($"{layer.Path}: some ids repeat. If another column holds them, add --column {layer.Name}.id=….");
        foreach (var layer in layers.Where(layer => layer.HasBadRecords))
            terminal.Warn($"{layer.Path} has bad records. The command skips them, and says why.");
        if (Array.Exists(layers, layer => Secrets.Hide(layer.Path) != layer.Path))
            terminal.Note("The command leaves out the password. Set PGPASSWORD for it.");
        terminal.Say($"Wrote {RulesPath}. This runs it and draws a map:");
        using var command = new StreamWriter(terminal.Output, leaveOpen: true);
        command.WriteLine(string.Join(' ', Command(layers, draft.IsForChecks).Select(Quoted)));
        return CommandLine.Done;
    }

    private static string Quoted(string word)
    {
        if (PlainWord().IsMatch(word))
            return word;
        return OperatingSystem.IsWindows() ? $"\"{word}\"" : $"'{word.Replace("'", "'\\''")}'";
    }

    [GeneratedRegex(@"^[\w./:=+@-]+\z")]
    private static partial Regex PlainWord();

    private IEnumerable<string> Command(LayerSketch[] layers, bool isCheck)
    {
        List<string> words = ["topo", isCheck ? "check" : "run", RulesPath];
        foreach (var layer in layers)
        {
            words.AddRange(
                layer.IsFeed ? "--feed" : "--layer",
                $"{layer.Name}={(DatabaseUrl.IsOne(layer.Path) ? Secrets.Hide(layer.Path) : layer.Path)}"
            );
            if (layer.Table is { } table && !options.Tables.ContainsKey(layer.Name))
                words.AddRange("--table", $"{layer.Name}={table}");
            if (layer.FollowsOneThing)
                words.AddRange("--id", $"{layer.Name}={layer.Name}");
        }
        if (Array.Exists(layers, layer => layer.HasBadRecords))
            words.Add("--skip-bad");

        string report = Enumerable
            .Range(1, int.MaxValue - 1)
            .Select(n => n == 1 ? "map.html" : $"map-{n}.html")
            .First(path => !Path.Exists(path));
        return [.. words, .. GivenOptions, "--report", report];
    }
}
