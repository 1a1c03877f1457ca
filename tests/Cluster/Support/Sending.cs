using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Cluster;

internal static class Sending
{
    public static Geometry Square(double x, double y, double side) => GeometryFactory.Default.ToGeometry(new(x, x + side, y, y + side));

    public static DateTimeOffset At(int seconds) => DateTimeOffset.UnixEpoch.AddSeconds(seconds);

    public static Task<BatchReceipt> SendAsync<T>(
        this TopologyClient<T> client,
        int seconds,
        Action<TopologyBatch<T>>? fill = null,
        string? id = null
    )
        where T : TopologyEngine, new()
    {
        var batch = client.CreateBatch(At(seconds), id);
        fill?.Invoke(batch);
        return client.SendAsync(batch);
    }

    /// <summary>Sends a batch, and gives its transitions as sorted lines.</summary>
    public static async Task<string[]> PlayAsync<T>(this TopologyClient<T> client, int seconds, Action<TopologyBatch<T>>? fill = null)
        where T : TopologyEngine, new()
    {
        var receipt = await client.SendAsync(seconds, fill);
        var transitions = await client.ReadAsync(receipt.Through - receipt.Transitions, receipt.Through).ToListAsync();
        return
        [
            .. transitions.Select(each => $"{each.Rule} {each.Kind} {each.Source} {each.Target}".TrimEnd()).Order(StringComparer.Ordinal),
        ];
    }
}
