using System.Diagnostics;

namespace TopologyDsl.Orleans;

/// <summary>Every call to the cluster can safely be repeated, so anything but a refusal is tried again while the cluster heals.</summary>
internal static class Retry
{
    private const int LongestPauseInMilliseconds = 500;

    /// <summary>A call that answers null has been told to wait, which is no failure and uses up no patience.</summary>
    public static async Task<T> UntilAnsweredAsync<T>(Func<Task<T?>> call, TimeSpan patience, CancellationToken cancellation)
        where T : class
    {
        long lastHeard = Stopwatch.GetTimestamp();
        for (int pause = 4; ; pause = Math.Min(2 * pause, LongestPauseInMilliseconds))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                if (await call().WaitAsync(cancellation) is { } answer)
                    return answer;
                lastHeard = Stopwatch.GetTimestamp();
            }
            catch (Exception fault) when (fault is not TopologyClusterException && !cancellation.IsCancellationRequested)
            {
                if (patience != Timeout.InfiniteTimeSpan && Stopwatch.GetElapsedTime(lastHeard) >= patience)
                    throw new TimeoutException($"The cluster kept failing for {patience}. The last failure: {fault.Message}", fault);
            }

            await Task.Delay(Random.Shared.Next(pause / 2, pause), cancellation);
        }
    }
}
