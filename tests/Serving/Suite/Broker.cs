using System.Diagnostics;

namespace TopologyDsl.Tests.Serving;

/// <summary>Mosquitto on loopback, with its own clients.</summary>
internal sealed class Broker : IDisposable
{
    private readonly ProcessStartInfo _start;
    private Process _process;

    public Broker(string settings)
    {
        // Debian keeps it out of a user's path.
        string? program = Outside.Find("mosquitto") ?? (File.Exists("/usr/sbin/mosquitto") ? "/usr/sbin/mosquitto" : null);
        Outside.Require(program is not null && Outside.Find("mosquitto_pub") is not null, "Install mosquitto and mosquitto-clients.");
        File.WriteAllText(settings, $"listener {Port} 127.0.0.1\nallow_anonymous true\nmax_queued_messages 100000\n");
        _start = new(program!, ["-c", settings]) { RedirectStandardError = true };
        _process = Start();
    }

    public int Port { get; } = Outside.FreePort();

    /// <summary>Each line is a message.</summary>
    public void Publish(string topic, string lines, params string[] more) =>
        Run("mosquitto_pub", lines, ["-q", "1", "-l", "-t", topic, .. more]);

    public string Run(string client, string input, string[] arguments)
    {
        var start = Repository.Dotnet(["-h", "127.0.0.1", "-p", $"{Port}", .. arguments]);
        start.FileName = client;
        return Repository.Run(start, input).Output;
    }

    public void Restart()
    {
        Dispose();
        _process = Start();
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private Process Start()
    {
        var process = Process.Start(_start)!;
        while (process.StandardError.ReadLine()?.EndsWith(" running", StringComparison.Ordinal) == false) { }
        _ = process.StandardError.ReadToEndAsync();
        return process;
    }
}
