using System.Security.Cryptography;
using System.Text;

namespace TopologyDsl.Cli;

/// <summary>
/// Keeps compiled rules in the user's own cache folder, because compiling takes seconds. An entry is a hash and then its content.
/// The cache is only ever a shortcut: one that is damaged or cannot be written just means compiling again.
/// </summary>
internal static class RuleCache
{
    private const int MostEntries = 200;

    public static CompiledRules GetOrCompile(RuleFile file)
    {
        string? path = Folder() is { } folder ? Path.Combine(folder, $"{KeyOf(file.Text)}.rules") : null;
        if (File.Exists(path) && TryRead(path) is { } cached)
            return cached;

        var compiled = RuleCompiler.Compile(file.Text);
        if (path is not null)
            TryWrite(path, compiled);
        return compiled;
    }

    private static string? Folder() =>
        Variable("TOPO_CACHE")
        ?? (
            Variable("XDG_CACHE_HOME") ?? Variable("LOCALAPPDATA") ?? (Variable("HOME") is { } home ? Path.Combine(home, ".cache") : null)
        ) switch
        {
            null => null,
            var caches => Path.Combine(caches, "topo"),
        };

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    /// <summary>The version is the code itself, so that two builds with one version number never share entries.</summary>
    private static string KeyOf(string text)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (string assembly in new[] { "topo.dll", "TopologyDsl.dll", "TopologyDsl.Generator.dll" })
            hash.AppendData(File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, assembly)));
        hash.AppendData(Encoding.UTF8.GetBytes($"{Environment.Version}\n{text}"));
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    private static CompiledRules? TryRead(string path)
    {
        try
        {
            byte[] entry = File.ReadAllBytes(path);
            const int HashLength = SHA256.HashSizeInBytes;
            return entry.Length > HashLength && entry.AsSpan().StartsWith(SHA256.HashData(entry.AsSpan(HashLength)))
                ? CompiledRules.Read(new(new MemoryStream(entry, HashLength, entry.Length - HashLength)))
                : null;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static void TryWrite(string path, CompiledRules compiled)
    {
        using var content = new MemoryStream();
        compiled.Write(new(content, new UTF8Encoding(false)));
        try
        {
            string name = Path.GetDirectoryName(path)!;
            var folder = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(name)
                : Directory.CreateDirectory(name, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            foreach (var old in folder.GetFiles("*.rules").OrderByDescending(entry => entry.LastWriteTimeUtc).Skip(MostEntries))
                old.Delete();
            File.WriteAllBytes(path, [.. SHA256.HashData(content.ToArray()), .. content.ToArray()]);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // A read-only home costs only time.
        }
    }
}
