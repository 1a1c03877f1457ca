using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace TopologyDsl.Collections;

/// <summary>A job that can be cut into parts which touch different memory.</summary>
internal interface ISharedJob
{
    /// <param name="part">The part to do.</param>
    /// <param name="lane">Names the thread, for jobs that keep scratch space for each. The caller's is 0.</param>
    void Do(Share part, int lane);
}

/// <summary>One of a number of equal, consecutive parts.</summary>
internal readonly record struct Share(int Index, int Count)
{
    private const int WordsPerGroup = 64;

    public static Share Whole => new(0, 1);

    public Range Of(int items) => (int)((long)items * Index / Count)..(int)((long)items * (Index + 1) / Count);

    /// <summary>Whole groups of 4,096 slots, so that no two parts write to one word of a <see cref="SlotSet"/>.</summary>
    public (int First, int End) WordsOf(int slots)
    {
        var groups = Of(slots / 64 / WordsPerGroup + 1);
        return (groups.Start.Value * WordsPerGroup, groups.End.Value * WordsPerGroup);
    }
}

/// <summary>
/// Shares jobs between the caller and threads of the pool, without allocating. The caller takes parts too, so a job never waits for a
/// helper to start. A helper stays for a moment after its last part, because the phases of an evaluation follow each other closely.
/// </summary>
internal sealed class Crew
{
    /// <summary>For work whose order does not matter. With many parts to a lane, a slow core holds nobody up.</summary>
    public const int PartsPerLane = 24;

    private const int LeastItemsPerLane = 8192;
    private const int MostLanes = 256;

    private static readonly TimeSpan Patience = TimeSpan.FromMicroseconds(500);

    private readonly List<Helper> _helpers = [];
    private ISharedJob? _job;
    private ExceptionDispatchInfo? _fault;
    private int _parts;
    private int _unfinished;

    /// <summary>The job's number of lanes above its number of unclaimed parts, so that one exchange checks the first and claims.</summary>
    private long _offer;

    public int Threads { get; set; } = 1;

    public int LanesFor(int items) => Threads == 1 ? 1 : Math.Clamp(items / LeastItemsPerLane, 1, Math.Min(Threads, MostLanes));

    public void Run(ISharedJob job, int lanes, int parts)
    {
        _job = job;
        _parts = parts;
        _unfinished = parts;
        Volatile.Write(ref _offer, (long)lanes << 32 | (uint)parts);
        for (int lane = 1; lane < lanes; lane++)
        {
            if (_helpers.Count < lane)
                _helpers.Add(new(this, lane));
            _helpers[lane - 1].Summon();
        }

        DoParts(lane: 0);
        for (var wait = default(SpinWait); Volatile.Read(ref _unfinished) > 0;)
            wait.SpinOnce(sleep1Threshold: -1);
        _job = null;
        Interlocked.Exchange(ref _fault, null)?.Throw();
    }

    /// <returns>Whether there were any.</returns>
    private bool DoParts(int lane)
    {
        bool didAny = false;
        while (Volatile.Read(ref _offer) is var offer && (int)offer > 0 && lane < offer >> 32)
        {
            if (Interlocked.CompareExchange(ref _offer, offer - 1, offer) != offer)
                continue;

            try
            {
                _job!.Do(new(_parts - (int)offer, _parts), lane);
            }
            catch (Exception fault)
            {
                _fault = ExceptionDispatchInfo.Capture(fault);
            }

            didAny = true;
            Interlocked.Decrement(ref _unfinished);
        }

        return didAny;
    }

    private sealed class Helper(Crew crew, int lane) : IThreadPoolWorkItem
    {
        private bool _isSummoned;

        public void Summon()
        {
            if (!Interlocked.Exchange(ref _isSummoned, true))
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }

        public void Execute()
        {
            for (long lastBusy = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(lastBusy) < Patience; Thread.SpinWait(8))
            {
                if (crew.DoParts(lane))
                    lastBusy = Stopwatch.GetTimestamp();
            }

            Volatile.Write(ref _isSummoned, false);
        }
    }
}
