using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace TopologyDsl.Tests.Serving;

/// <summary><c>topo serve</c> on a free loopback port. TOPOLOGYDSL_TOOL names an installed tool to run in place of the build.</summary>
internal sealed partial class ServeProcess : ServerClient
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _log = [];

    public ServeProcess(ProcessStartInfo start)
    {
        var listening = new TaskCompletionSource<string?>();
        _process = Process.Start(start)!;
        _process.ErrorDataReceived += (_, line) =>
        {
            _log.Enqueue(line.Data ?? "");
            if (line.Data is null || Address().IsMatch(line.Data))
                listening.TrySetResult(line.Data is null ? null : Address().Match(line.Data).Value);
        };
        _process.BeginErrorReadLine();
        Connect(listening.Task.Result ?? throw new InvalidOperationException(Log));
    }

    public string Log => string.Join('\n', _log);

    public int Id => _process.Id;

    public static ProcessStartInfo StartInfo(string rules, string data, params string[] more)
    {
        string[] arguments = ["serve", rules, "--data", data, "--urls", "http://127.0.0.1:0", .. more];
        string? installed = Environment.GetEnvironmentVariable("TOPOLOGYDSL_TOOL");
        var start = Repository.Dotnet(installed is null ? [Repository.Program("TopologyDsl.Cli", "topo"), .. arguments] : arguments);
        start.FileName = installed ?? start.FileName;
        start.Environment["TOPO_WEBHOOK_SECRET"] = Receiver.Secret;
        return start;
    }

    /// <summary>SIGKILL, on Unix.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    /// <returns>Its exit status after SIGTERM.</returns>
    public int Stop()
    {
        Outside.Run("sh", "-c", $"kill {Id}");
        _process.WaitForExit();
        return _process.ExitCode;
    }

    public override void Dispose()
    {
        Kill();
        _process.Dispose();
        base.Dispose();
    }

    [GeneratedRegex(@"(?<=^Serving .* at )http://127\.0\.0\.1:\d+")]
    private static partial Regex Address();
}
