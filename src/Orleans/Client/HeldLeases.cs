using System.Diagnostics;

namespace TopologyDsl.Orleans;

/// <summary>
/// One server's side of the leases on readers. Of all the servers before a cluster, one at a time delivers to each reader, and one moves
/// the wall clock.
/// </summary>
internal sealed class HeldLeases(Connection connection, IReadOnlyList<string> readers, bool movesClock)
{
    private const string Clock = "clock";

    private readonly long _server = Bytes.NewMark();
    private readonly Lock _turn = new();
    private readonly Dictionary<string, Lease> _leases = readers
        .Select(reader => new Lease(reader, Place: 0, IsHeld: false))
        .Concat(movesClock ? [new(Clock, Place: null, IsHeld: false)] : [])
        .ToDictionary(lease => lease.Reader);

    private long _renewedAt;

    public bool HoldsClock => Find(Clock) is { IsHeld: true };

    /// <summary>A lease that could not be renewed may be another's by now.</summary>
    public Lease? Find(string reader)
    {
        using var _ = _turn.EnterScope();
        var lease = _leases.GetValueOrDefault(reader);
        return lease is not null && Stopwatch.GetElapsedTime(_renewedAt) > ReaderLeases.Term ? lease with { IsHeld = false } : lease;
    }

    public void Move(string reader, long place)
    {
        using var _ = _turn.EnterScope();
        _leases[reader] = _leases[reader] with { Place = place };
    }

    /// <summary>Stores the places, and learns which leases it holds.</summary>
    public async Task RenewAsync(bool releases, CancellationToken cancellation)
    {
        Lease[] reported;
        lock (_turn)
            reported = [.. _leases.Values];

        long asked = Stopwatch.GetTimestamp();
        var granted = await connection.Sender.Sequencer.HoldAsync(_server, reported, releases).WaitAsync(cancellation);
        using var _ = _turn.EnterScope();
        _renewedAt = asked;
        foreach (var (sent, lease) in reported.Zip(granted))
        {
            // Unless the cluster has put its place right, a reader that it still holds has moved on since.
            bool keepsOwn = sent.IsHeld && lease.IsHeld && lease.Place == sent.Place;
            if (!keepsOwn)
                _leases[lease.Reader] = lease;
        }
    }
}
