using System.Text;
using System.Text.Json;
using TopologyDsl.Cli;

namespace TopologyDsl.Tests.Cli;

/// <summary>Runs the tool in this process, on files in a folder of the test's own.</summary>
public abstract class ToolTests : IDisposable
{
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

    protected string PathOf(string name) => Path.Combine(_folder.FullName, name);

    protected string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    protected string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(PathOf(name), bytes);
        return PathOf(name);
    }
}
