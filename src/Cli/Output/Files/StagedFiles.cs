using Microsoft.Data.Sqlite;
using TopologyDsl.Snapshots;

namespace TopologyDsl.Cli;

/// <summary>Replaces a file, and those that go with it, only once all the new ones are whole.</summary>
internal static class StagedFiles
{
    private static readonly string[] ShapefileCompanions = [".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx"];

    /// <param name="path">The main file.</param>
    /// <param name="write">Gets a path with the same name in an empty folder, all of whose files are then put in place.</param>
    public static void Write(string path, Action<string> write)
    {
        string target = Files.RealPath(path);
        string folder = Path.GetDirectoryName(target)!;
        var stage = Directory.CreateDirectory(Path.Combine(folder, $".topo-{Guid.NewGuid():N}"));
        try
        {
            write(Path.Combine(stage.FullName, Path.GetFileName(target)));
            var made = stage.GetFiles();
            Array.ForEach(made, FlushToDisk);
            foreach (string stale in made.SelectMany(file => CompanionsOf(file.Name)).Except(made.Select(file => file.Name)))
                File.Delete(Path.Combine(folder, stale));
            foreach (var file in made)
                Replace(file, Path.Combine(folder, file.Name));
            Disk.SyncFolder(folder);
        }
        catch (SqliteException fault)
        {
            throw new UserException($"{path} could not be written. {fault.Message}");
        }
        finally
        {
            stage.Delete(recursive: true);
        }
    }

    /// <summary>Files that describe the old content, and would be believed of the new.</summary>
    private static IEnumerable<string> CompanionsOf(string name) =>
        OutputFile.ExtensionOf(name) switch
        {
            ".shp" => ShapefileCompanions.Select(extension => Path.ChangeExtension(name, extension)),
            ".gpkg" => [$"{name}-wal", $"{name}-shm", $"{name}-journal"],
            _ => [],
        };

    private static void FlushToDisk(FileInfo file)
    {
        using var stream = file.Open(FileMode.Open, FileAccess.Write);
        Disk.Sync(stream);
    }

    private static void Replace(FileInfo file, string target)
    {
        if (!OperatingSystem.IsWindows() && File.Exists(target))
            file.UnixFileMode = File.GetUnixFileMode(target);
        File.Move(file.FullName, target, overwrite: true);
    }
}
