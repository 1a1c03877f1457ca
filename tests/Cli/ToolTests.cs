using System.Text;
using System.Text.Json;
using TopologyDsl.Cli;

namespace TopologyDsl.Tests.Cli;

/// <summary>Runs the tool in this process, on files in a folder of the test's own.</summary>
public abstract class ToolTests : IDisposable
{
    /// <summary>What <see cref="Sites"/> finds in the usual zones.</summary>
    protected const string UsualPairs = "harbour crane, harbour gate, yard shed";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    static ToolTests() => Environment.SetEnvironmentVariable("TOPO_CACHE", Path.Combine(AppContext.BaseDirectory, "topo-cache"));

    public void Dispose()
    {
        _folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    private protected static ProcessResult Topo(params string[] arguments) => TopoWithInput("", arguments);

    private protected static ProcessResult TopoWithInput(string input, params string[] arguments)
    {
        using var output = new MemoryStream();
        using var error = new StringWriter();
        int status = CommandLine.Run(arguments, new(new MemoryStream(Encoding.UTF8.GetBytes(input)), output, error, default));
        return new(status, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }

    private protected static JsonElement[] Lines(ProcessResult result)
    {
        Assert.True(result.ExitCode < 2, result.Error);
        return [.. result.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];
    }

    private protected static void AssertRefused(ProcessResult result, params string[] phrases)
    {
        Assert.All(phrases, phrase => Assert.Contains(phrase, result.Error));
        Assert.Equal(2, result.ExitCode);
    }

    protected static string Format(string name) => Repository.PathOf($"tests/Data/formats/{name}");

    protected static string Input(string name) => Repository.PathOf($"tests/Data/inputs/{name}");

    /// <summary>Each result as "source target", in order.</summary>
    private protected static string Pairs(ProcessResult result) =>
        string.Join(
            ", ",
            Lines(result).Select(line => $"{line.GetProperty("source")} {line.GetProperty("target")}").Order(StringComparer.Ordinal)
        );

    /// <summary>Which of the sites lie in which zones.</summary>
    private protected static ProcessResult Sites(string zones, string? sites = null, params string[] more) =>
        Topo(["run", Input("sites.topo"), $"--layer=zones={zones}", $"--layer=sites={sites ?? Input("sites.csv")}", .. more]);

    private protected static ProcessResult Fleet(string feed, params string[] more) =>
        Topo(["run", Input("fleet.topo"), $"--layer=zones={Input("zones.geojson")}", $"--feed=trucks={feed}", "--format=csv", .. more]);

    private protected static ProcessResult TopoAsProcess(Dictionary<string, string> environment, params string[] arguments)
    {
        var start = Repository.Dotnet([Repository.Program("TopologyDsl.Cli", "topo"), .. arguments]);
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        return Repository.Run(start);
    }

    protected string PathOf(string name) => Path.Combine(_folder.FullName, name);

    protected string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    protected string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(PathOf(name), bytes);
        return PathOf(name);
    }
}
