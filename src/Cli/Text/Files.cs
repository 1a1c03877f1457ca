namespace TopologyDsl.Cli;

internal static class Files
{
    /// <summary>Without opening it, since a named pipe would wait for its writer. A pipe has no length.</summary>
    public static bool CanReadTwice(string path) => new FileInfo(RealPath(path)) is { Exists: true, Length: > 0 };

    /// <summary>Whether two paths lead to one place, through any links, whether or not a file is there yet.</summary>
    public static bool AreSame(string first, string second) =>
        RealPath(first).Equals(RealPath(second), OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    /// <summary>The full path, with every link on the way followed.</summary>
    public static string RealPath(string path) => RealPath(path, linksLeft: 40);

    /// <summary>Shared for writing, so that a file can be read while a spreadsheet or a logger has it open.</summary>
    public static FileStream Open(string path) =>
        Directory.Exists(path) ? throw new UserException($"{path} is a folder. Name a file in it.")
        : !File.Exists(path) ? throw new UserException($"There is no file '{path}'.")
        : new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    private static string RealPath(string path, int linksLeft)
    {
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(full) is not { } folder)
            return full;

        folder = RealPath(folder, linksLeft);
        full = Path.Combine(folder, Path.GetFileName(full));
        return linksLeft > 0 && new FileInfo(full).LinkTarget is { } target ? RealPath(Path.Combine(folder, target), linksLeft - 1) : full;
    }
}
