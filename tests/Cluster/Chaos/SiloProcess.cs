using System.Diagnostics;

namespace TopologyDsl.Tests.Cluster;

/// <summary>A silo in a process of its own, whose every connection passes a proxy.</summary>
internal sealed class SiloProcess : IDisposable
{
    private readonly Process _process;
    private readonly TaskCompletionSource _ready = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public SiloProcess(int redisPort, Action<string> log)
    {
        int[] listening = [Outside.FreePort(), Outside.FreePort()];
        Proxies = [new(redisPort), new(listening[0]), new(listening[1])];
        var ports = Proxies.Select(proxy => proxy.Port).Concat(listening).Select(port => $"{port}");
        _process = Process.Start(Repository.Dotnet([typeof(SiloProgram).Assembly.Location, .. ports]))!;
        _process.OutputDataReceived += Hear;
        _process.ErrorDataReceived += Hear;
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();

        void Hear(object sender, DataReceivedEventArgs line)
        {
            if (line.Data is "Ready" or null)
                _ready.TrySetResult();
            else
                log($"{Proxies[1].Port}: {line.Data}");
        }
    }

    /// <summary>Before its storage, before itself, and before its gateway.</summary>
    public CuttingProxy[] Proxies { get; }

    /// <summary>It ends once the silo has joined, or has given up.</summary>
    public Task Started => _ready.Task;

    /// <summary>One that learns that the others have taken it for dead ends itself.</summary>
    public bool HasExited => _process.HasExited;

    public async Task PauseAsync(TimeSpan duration)
    {
        Signal("STOP");
        await Task.Delay(duration);
        Signal("CONT");
    }

    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
        Array.ForEach(Proxies, proxy => proxy.Dispose());
    }

    private void Signal(string name)
    {
        if (!HasExited)
            Outside.Run("sh", "-c", $"kill -{name} {_process.Id} || true");
    }
}
