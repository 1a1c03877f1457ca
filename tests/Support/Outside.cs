using System.Net;
using System.Net.Sockets;
using System.Text.Json;

namespace TopologyDsl.Tests;

/// <summary>Things that some tests need from outside the checkout. Without one, a test is skipped, or fails under CI.</summary>
internal static class Outside
{
    public static void Require(bool isPresent, string reason)
    {
        Assert.True(isPresent || Environment.GetEnvironmentVariable("CI") != "true", reason);
        Skip.IfNot(isPresent, reason);
    }

    public static string? Find(string program) =>
        Environment
            .GetEnvironmentVariable("PATH")!
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? $"{program}.exe" : program))
            .FirstOrDefault(File.Exists);

    /// <summary>One on loopback, for a server that cannot choose its own.</summary>
    public static int FreePort()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    /// <returns>What it printed.</returns>
    public static string Run(string program, params string[] arguments)
    {
        var start = Repository.Dotnet(arguments);
        start.FileName = program;
        start.WorkingDirectory = Path.GetTempPath();
        var result = Repository.Run(start);
        Assert.True(result.ExitCode == 0, result.Error + result.Output);
        return result.Output + result.Error;
    }

    public static JsonElement[] Conformance(string file)
    {
        string path = Path.Combine(Environment.GetEnvironmentVariable("TOPOLOGYDSL_CONFORMANCE") ?? "", file);
        Require(File.Exists(path), $"Set TOPOLOGYDSL_CONFORMANCE to the folder that holds the JTS cases ({file}).");
        return [.. File.ReadLines(path).Select(line => JsonElement.Parse(line))];
    }
}
