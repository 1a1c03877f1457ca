namespace TopologyDsl;

/// <summary>
/// Shares a layer's slots out among threads, in consecutive runs so that joining the results keeps their order. A run is whole
/// groups of 4,096 slots, so no two threads write to one word of a <see cref="Collections.SlotSet"/>.
/// </summary>
internal static class Lanes
{
    public const int SharesPerLane = 60;

    private const int WordsPerGroup = 64,
        LeastItemsPerLane = 8192,
        MostLanes = 256;

    public static int For(int items, int threads) => Math.Clamp(items / LeastItemsPerLane, 1, Math.Clamp(threads, 1, MostLanes));

    /// <summary>The first word of 64 slots in a lane. One past the last lane gives the end.</summary>
    public static int FirstWord(int lane, int lanes, int slots) =>
        (int)((long)(slots / 64 / WordsPerGroup + 1) * lane / lanes) * WordsPerGroup;

    public static Range Share(int lane, int lanes, int items) => (int)((long)items * lane / lanes)..(int)((long)items * (lane + 1) / lanes);

    public static void Run(int lanes, Action<int> lane) => Parallel.For(0, lanes, new() { MaxDegreeOfParallelism = lanes }, lane);

    /// <summary>
    /// For work whose order does not matter. Each lane works through its own run of shares, which keeps it off the others' cache lines
    /// and on the data of its last step. It then helps with the others' runs, so a slow core holds nobody up.
    /// </summary>
    /// <param name="lanes">How many threads to use.</param>
    /// <param name="work">Takes a lane and a share, of <see cref="SharesPerLane"/> times as many.</param>
    public static void RunShares(int lanes, Action<int, int> work)
    {
        int[] taken = new int[lanes];
        Run(lanes, lane =>
        {
            for (int turn = 0; turn < lanes; turn++)
            {
                int owner = (lane + turn) % lanes;
                for (int next; (next = Interlocked.Increment(ref taken[owner]) - 1) < SharesPerLane;)
                    work(lane, owner * SharesPerLane + next);
            }
        });
    }
}
