using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace TopologyDsl.Tests.Cluster;

/// <summary>Passes connections on from one loopback port to another, until it is told to cut them.</summary>
internal sealed class CuttingProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<Socket, bool> _open = [];
    private readonly int _target;
    private volatile bool _isCut;

    public CuttingProxy(int target)
    {
        _target = target;
        _listener.Start();
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        _ = Task.Run(AcceptAsync);
    }

    public int Port { get; }

    /// <summary>Drops every connection with whatever is in flight, and refuses new ones for a while.</summary>
    public async Task CutAsync(TimeSpan duration)
    {
        _isCut = true;
        DropAll();
        await Task.Delay(duration);
        _isCut = false;
    }

    public void Dispose()
    {
        _listener.Dispose();
        DropAll();
    }

    private void DropAll()
    {
        foreach (var socket in _open.Keys)
            socket.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (true)
            _ = RelayAsync(await _listener.AcceptSocketAsync());
    }

    private async Task RelayAsync(Socket accepted)
    {
        using var near = accepted;
        using var far = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        if (_isCut)
            return;

        near.NoDelay = true;
        await far.ConnectAsync(IPAddress.Loopback, _target);
        await using NetworkStream one = new(near),
            other = new(far);
        _open[near] = true;
        await Task.WhenAny(one.CopyToAsync(other), other.CopyToAsync(one));
        _open.TryRemove(near, out _);
    }
}
