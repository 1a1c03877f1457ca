using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>Finds GDAL and PROJ where their usual installers put them. Each is loaded only when a file needs it.</summary>
internal static partial class NativeLibraries
{
    public const string Gdal = "gdal";
    public const string Proj = "proj";

    private const string Variable = "TOPO_GDAL";

    private static readonly Lazy<Loaded> LoadedGdal = new(() => Load(Gdal));
    private static readonly Lazy<Loaded> LoadedProj = new(() => Load(Proj));

    static NativeLibraries() => NativeLibrary.SetDllImportResolver(typeof(NativeLibraries).Assembly, (name, _, _) => name switch
            {
                Gdal => LoadedGdal.Value.Handle,
                Proj => LoadedProj.Value.Handle,
                _ => 0,
            });

    public static bool HasGdal => LoadedGdal.Value.Handle != 0;

    public static bool HasProj => LoadedProj.Value.Handle != 0;

    /// <summary>Where an installation that can be moved keeps PROJ's database.</summary>
    public static string ProjData => Path.Combine(LoadedProj.Value.Folder, "..", "share", "proj");

    /// <param name="need">Such as "zones.fgb is FlatGeobuf, which needs".</param>
    public static UserException Missing(string need)
    {
        string command =
            OperatingSystem.IsWindows() ? "conda install -c conda-forge gdal' or OSGeo4W's 'osgeo4w-setup -q -P gdal"
            : OperatingSystem.IsMacOS() ? "brew install gdal"
            : "sudo apt install gdal-bin' or 'conda install -c conda-forge gdal";
        string searched = Setting(Variable) is { } chosen
            ? $"They are not in {chosen}, where {Variable} points."
            : $"If they are in an unusual place, set {Variable} to their folder.";
        return new($"{need} GDAL and PROJ. Install them with '{command}'. {searched}");
    }

    /// <summary>The files in a folder that could be the library, newest version first.</summary>
    public static IEnumerable<string> Candidates(string folder, string library) =>
        from path in Directory.Exists(folder) ? Directory.EnumerateFiles(folder, $"*{library}*", new EnumerationOptions()) : []
        let name = FileName().Match(Path.GetFileName(path))
        where name.Groups["library"].Value.Equals(library, StringComparison.OrdinalIgnoreCase)
        orderby int.Parse($"0{name.Groups["version"].Captures.FirstOrDefault()}", null) descending
        select path;

    private static Loaded Load(string library)
    {
        foreach (string folder in Folders())
        {
            foreach (string path in Candidates(folder, library))
            {
                if (NativeLibrary.TryLoad(Path.GetFullPath(path), out nint handle))
                    return new(handle, folder);
            }
        }
        return new(0, "");
    }

    private static IEnumerable<string> Folders()
    {
        if (Setting(Variable) is { } chosen)
            return Under(File.Exists(chosen) ? Path.GetDirectoryName(Path.GetFullPath(chosen))! : chosen);

        string?[] installed = [Setting("CONDA_PREFIX"), Setting("OSGEO4W_ROOT"), Setting("HOMEBREW_PREFIX")];
        string[] usual = OperatingSystem.IsWindows()
            ? [@"C:\OSGeo4W", @"C:\OSGeo4W64", Path.Combine(Setting("LOCALAPPDATA") ?? @"C:\", "Programs", "OSGeo4W")]
            : ["/usr", "/usr/local", "/opt/homebrew", "/home/linuxbrew/.linuxbrew"];
        return installed.OfType<string>().Concat(usual).SelectMany(Under);
    }

    private static IEnumerable<string> Under(string prefix)
    {
        string machine = RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? "aarch64" : "x86_64";
        string[] folders = ["", "lib", "lib64", Path.Combine("lib", $"{machine}-linux-gnu"), "bin", Path.Combine("Library", "bin")];
        return folders.Select(folder => Path.Combine(prefix, folder));
    }

    private static string? Setting(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    [GeneratedRegex(
        @"^(?:lib)?(?<library>[a-z]+)(?:[_.-]?(?<version>[0-9]{1,4}))*\.(?:dll|dylib|so(?:\.(?<version>[0-9]{1,4}))*)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex FileName();

    private sealed record Loaded(nint Handle, string Folder);
}
