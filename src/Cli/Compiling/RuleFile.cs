namespace TopologyDsl.Cli;

/// <summary>A diagnostic, with its line and column counted from one.</summary>
internal sealed record RuleDiagnostic(string Severity, string Id, string Message, int Line, int Column, int Length);

internal sealed record RuleFile(string Path, string Text)
{
    private const int LongestFile = 16 << 20,
        ShownAround = 80;

    public static RuleFile Read(string path)
    {
        using var stream = Files.Open(path);
        if (stream.CanSeek && stream.Length > LongestFile)
            throw new UserException($"{path} is larger than 16 MB, so it cannot be a rule file.");
        using var reader = TextInput.Open(stream, encoding: null, onGuess: () => { });
        return new(path, reader.ReadToEnd());
    }

    /// <summary>The message as compilers print it, then the line with carets under the place.</summary>
    public string Show(RuleDiagnostic diagnostic)
    {
        string line = Text.Replace("\r\n", "\n").Split('\n', '\r', '\u0085', '\u2028', '\u2029').ElementAtOrDefault(diagnostic.Line - 1)
            ?? "";
        int start = Math.Min(diagnostic.Column - 1, line.Length),
            from = Math.Max(0, start - ShownAround),
            to = Math.Min(line.Length, start + ShownAround);
        return $"""
            {Path}({diagnostic.Line},{diagnostic.Column}): {diagnostic.Severity} {diagnostic.Id}: {Terminal.Printable(diagnostic.Message)}
              {Terminal.Printable(line[from..to].Replace('\t', ' '))}
              {new string(' ', start - from)}{new string('^', Math.Max(1, Math.Min(diagnostic.Length, to - start)))}
            """;
    }
}
