using System.Diagnostics;

namespace TopologyDsl.Orleans;

/// <summary>
/// Lets one server at a time deliver in each reader's name, and knows how far each has come. Leases are not stored: two servers that both
/// deliver for a moment only repeat events.
/// </summary>
internal sealed class ReaderLeases
{
    public static readonly TimeSpan Term = TimeSpan.FromSeconds(5);

    /// <summary>A reader that no server has asked for this long has been taken away, and keeps no transitions.</summary>
    private static readonly TimeSpan Abandoned = TimeSpan.FromHours(1);

    private readonly Dictionary<string, (long Holder, long Since)> _leases = [];
    private readonly long _started = Stopwatch.GetTimestamp();

    /// <returns>Whether the server now holds it.</returns>
    public bool Renew(string reader, long server)
    {
        if (
            _leases.TryGetValue(reader, out var lease)
            && lease.Holder != server
            && lease.Holder != 0
            && Stopwatch.GetElapsedTime(lease.Since) < Term
        )
        {
            return false;
        }

        _leases[reader] = (server, Stopwatch.GetTimestamp());
        return true;
    }

    public void Release(string reader) => _leases[reader] = (0, Stopwatch.GetTimestamp());

    /// <summary>The place of the reader who lags the most.</summary>
    public long Earliest(Head head) =>
        head
            .Places.Where(each =>
                Stopwatch.GetElapsedTime(_leases.TryGetValue(each.Reader, out var lease) ? lease.Since : _started) < Abandoned
            )
            .Select(each => each.Place)
            .Append(long.MaxValue)
            .Min();
}

/// <summary>A reader's place, as a server reports it or is told it.</summary>
/// <param name="Reader">Its name.</param>
/// <param name="Place">Null for one that keeps none, such as whoever moves the clock.</param>
/// <param name="IsHeld">Whether that server delivers in its name.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.lease")]
internal sealed record Lease(string Reader, long? Place, bool IsHeld);
