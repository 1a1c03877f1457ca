using System.Diagnostics;
using System.Globalization;

namespace TopologyDsl.Tests;

internal sealed record ProcessResult(int ExitCode, string Output, string Error);

/// <summary>The checkout that the tests were built from, and the programs built beside them.</summary>
internal static class Repository
{
    private static readonly DirectoryInfo Output = new(AppContext.BaseDirectory);

    public static string Root { get; } = Output.Parent!.Parent!.Parent!.Parent!.FullName;

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    public static string Program(string project, string? assembly = null) =>
        Path.Combine(Output.Parent!.Parent!.FullName, project, Output.Name, $"{assembly ?? project}.dll");

    public static double[][] ReadNumbers(string file) =>
        [
            .. File.ReadLines(PathOf($"tests/Data/{file}"))
                .Skip(1)
                .Select(line => line.Split(',').Select(value => double.Parse(value, CultureInfo.InvariantCulture)).ToArray()),
        ];

    public static ProcessStartInfo Dotnet(params string[] arguments) =>
        new("dotnet", arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

    public static ProcessResult Run(ProcessStartInfo start, string input = "")
    {
        using var process = Process.Start(start)!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        process.StandardInput.Write(input);
        process.StandardInput.Close();
        if (!process.WaitForExit(TimeSpan.FromMinutes(5)))
            process.Kill(entireProcessTree: true);
        process.WaitForExit();
        return new(process.ExitCode, output.Result.ReplaceLineEndings("\n"), error.Result.ReplaceLineEndings("\n"));
    }
}
