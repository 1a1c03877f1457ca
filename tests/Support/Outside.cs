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

    public static JsonElement[] Conformance(string file)
    {
        string path = Path.Combine(Environment.GetEnvironmentVariable("TOPOLOGYDSL_CONFORMANCE") ?? "", file);
        Require(File.Exists(path), $"Set TOPOLOGYDSL_CONFORMANCE to the folder that holds the JTS cases ({file}).");
        return [.. File.ReadLines(path).Select(line => JsonElement.Parse(line))];
    }
}
