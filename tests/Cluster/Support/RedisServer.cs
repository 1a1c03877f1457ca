using System.Diagnostics;
using StackExchange.Redis;

namespace TopologyDsl.Tests.Cluster;

/// <summary>A Redis of a test's own, on loopback, which has each write on disk before it answers.</summary>
internal sealed class RedisServer : IDisposable
{
    private readonly DirectoryInfo _folder;
    private readonly string[] _settings;
    private Process? _process;

    public RedisServer(params string[] settings)
    {
        Outside.Require(Outside.Find("redis-server") is not null, "Install redis-server.");
        _folder = Directory.CreateTempSubdirectory();
        _settings = settings;
        Start();
    }

    public int Port { get; } = Outside.FreePort();

    public string Address => $"127.0.0.1:{Port}";

    /// <summary>Kills it, and starts it again from what it has written.</summary>
    public void Restart()
    {
        Kill();
        Start();
    }

    public Dictionary<string, byte[]> CopyKeys() =>
        Use((server, keys) => server.Keys().ToDictionary(key => key.ToString(), key => keys.KeyDump(key)!));

    /// <summary>Leaves it with just these.</summary>
    public void PutBack(Dictionary<string, byte[]> copy) =>
        Use(
            (server, keys) =>
            {
                server.FlushDatabase();
                foreach (var (key, value) in copy)
                    keys.KeyRestore(key, value);
                return copy.Count;
            }
        );

    public void Dispose()
    {
        Kill();
        _folder.Delete(recursive: true);
    }

    private T Use<T>(Func<IServer, IDatabase, T> use)
    {
        using var connection = ConnectionMultiplexer.Connect($"{Address},allowAdmin=true");
        return use(connection.GetServers()[0], connection.GetDatabase());
    }

    private void Start()
    {
        string[] durable = ["--dir", _folder.FullName, "--save", "", "--appendonly", "yes", "--appendfsync", "always"];
        var start = new ProcessStartInfo("redis-server", ["--bind", "127.0.0.1", "--port", $"{Port}", .. durable, .. _settings]);
        start.RedirectStandardOutput = true;
        _process = Process.Start(start)!;
        while (_process.StandardOutput.ReadLine() is var line && line?.Contains("Ready to accept") != true)
            Assert.True(line is not null, "Redis did not start.");
        _ = _process.StandardOutput.ReadToEndAsync();
    }

    private void Kill()
    {
        _process?.Kill(entireProcessTree: true);
        _process?.WaitForExit();
        _process?.Dispose();
        _process = null;
    }
}
