using System.Diagnostics;

namespace TopologyDsl.Orleans;

/// <summary>Every call to the cluster can safely be repeated, so anything but a refusal is tried again while the cluster heals.</summary>
internal static class Retry
{
    /// <summary>In milliseconds.</summary>
    public const int FirstPause = 4;

    private const int LongestPause = 500;

    public static async Task<T> UntilAnsweredAsync<T>(Func<Task<T>> call, TimeSpan patience, CancellationToken cancellation)
    {
        long started = Stopwatch.GetTimestamp();
        for (int pause = FirstPause; ; pause = await PauseAsync(pause, cancellation))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                return await call().WaitAsync(cancellation);
            }
            catch (Exception fault) when (fault is not TopologyClusterException && !cancellation.IsCancellationRequested)
            {
                if (HasRunOut(patience, started))
                    throw GiveUp(patience, fault);
            }
        }
    }

    /// <returns>The next pause.</returns>
    public static async Task<int> PauseAsync(int pause, CancellationToken cancellation)
    {
        await Task.Delay(Random.Shared.Next(pause / 2, pause), cancellation);
        return Math.Min(2 * pause, LongestPause);
    }

    public static bool HasRunOut(TimeSpan patience, long since) =>
        patience != Timeout.InfiniteTimeSpan && Stopwatch.GetElapsedTime(since) >= patience;

    public static TimeoutException GiveUp(TimeSpan patience, Exception fault) =>
        new($"The cluster kept failing for {patience}. The last failure: {fault.Message}", fault);
}
