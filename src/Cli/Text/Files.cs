namespace TopologyDsl.Cli;

internal static class Files
{
    /// <summary>Shared for writing, so that a file can be read while a spreadsheet or a logger has it open.</summary>
    public static FileStream Open(string path) =>
        Directory.Exists(path) ? throw new UserException($"{path} is a folder. Name a file in it.")
        : !File.Exists(path) ? throw new UserException($"There is no file '{path}'.")
        : new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
}
