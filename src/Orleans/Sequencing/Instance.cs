using Microsoft.Extensions.Logging;

namespace TopologyDsl.Orleans;

/// <summary>All that a sequencer does to its instance, one thing at a time.</summary>
internal sealed class Instance
{
    private const int CommitAttempts = 4;

    /// <summary>How many rounds go by before a checkpoint that has failed is tried again.</summary>
    private const int RoundsAfterFailure = 20;

    private readonly RecordStore _store;
    private readonly HostedTopology _topology;
    private readonly ILogger _logger;
    private readonly Engines _engines;
    private readonly Checkpoints _checkpoints;

    /// <summary>The shards may have come by other counts than the hub has, after new rules or a new split.</summary>
    private bool _needsRecount = true;

    public Instance(RecordStore store, HostedTopology topology, IGrainFactory grains, ILogger logger)
    {
        _store = store;
        _topology = topology;
        _logger = logger;
        _engines = new(grains, store.Key, topology);
        _checkpoints = new(topology, _engines);
        if (topology.FirstShards != topology.Options.Shards)
            logger.Unsplit(store.Key, topology.WhyOneShard!);
    }

    /// <summary>Null until it has been opened.</summary>
    public RoundLog? Log { get; private set; }

    public ReaderLeases Leases { get; } = new();

    /// <summary>Whether what is in memory can answer someone who has seen this.</summary>
    public bool IsCurrentFor(Position seen) =>
        Log is { IsDoubtful: false } log && !seen.IsOfOtherHistoryThan(log.Position) && !log.Lacks(seen);

    /// <summary>Reads the head again if there is cause, and so finds out if the storage has lost commits that someone has seen.</summary>
    public async ValueTask<RoundLog> OpenAsync(Position seen, bool rereads = false)
    {
        if (IsCurrentFor(seen) && !rereads)
            return Log!;

        var known = Log?.Position ?? Position.Unknown;
        var log = await ReadAsync();
        if (Array.Find([known, seen], log.Lacks) is { } lost)
        {
            _logger.SteppedBack(_store.Key, lost.Round, log.Position.Round);
            await log.ForkAsync();
        }
        else if (known.History.Length > 0 && log.Position.History.Length == 0)
        {
            _logger.SteppedBack(_store.Key, known.Round, stored: 0);
        }

        if (Log is null && log.Layout.Shards != _topology.FirstShards)
            _logger.KeptShards(_store.Key, log.Layout.Shards);
        _needsRecount |= log != Log;
        return Log = log;
    }

    /// <summary>Makes one round of as many of the waiting calls as fit it.</summary>
    /// <returns>How many of them, from the first, can now be answered.</returns>
    public async Task<int> RunRoundAsync(IReadOnlyList<Submission> waiting)
    {
        foreach (var submission in waiting)
            await OpenAsync(submission.Seen);

        var log = await UnderPresentRulesAsync();
        var builder = new RoundBuilder(log, _topology, _engines);
        int taken = 0;
        while (taken < waiting.Count && await builder.TakeAsync(waiting[taken]))
            taken++;
        if (!builder.IsEmpty)
            await PlayAndCommitAsync(log, builder);
        return taken;
    }

    /// <summary>For after a round has been answered. The log is whole without it, so a failure refuses no batch.</summary>
    public async Task TidyAsync(IEnumerable<Part> waiting)
    {
        if (Log is not { IsDoubtful: false } log)
            return;

        try
        {
            if (_checkpoints.IsDue(log))
                await _checkpoints.TakeAsync(log, waiting);
            if (log.Position.Round >= _checkpoints.NotBefore)
                await Task.WhenAll(log.SweepAsync(), _checkpoints.SweepAsync(log));
        }
        catch (Exception fault)
        {
            _checkpoints.NotBefore = log.Position.Round + Math.Min(RoundsAfterFailure, _topology.Options.BatchesPerSnapshot);
            _logger.Postponed(_store.Key, "take its snapshots or delete old records", fault.Message);
        }
    }

    public async Task<Replies> AskAsync(Position seen, Question question)
    {
        await OpenAsync(seen);
        var log = await UnderPresentRulesAsync();
        return new(log.Layout, await DoubtingAsync(log, _engines.AskAsync(log.Position.Mark, question, log.Checkpoint.Shards)));
    }

    public async Task<Layout> ReshardAsync(int shards)
    {
        if (shards > 1 && _topology.WhyOneShard is { } reason)
            throw new TopologyClusterException($"{_store.Key} can have only one shard. {reason}");

        await OpenAsync(Position.Unknown);
        var log = await UnderPresentRulesAsync();
        int before = log.Checkpoint.Shards;
        if (shards == before)
            return log.Layout;

        // Whatever the engines still owe goes out first, since no snapshot holds it.
        await PlayAndCommitAsync(log, new(log, _topology, _engines));
        await _checkpoints.ReshardAsync(Log!, shards);
        _needsRecount = true;
        _logger.Resharded(_store.Key, before, shards);
        await TidyAsync(waiting: []);
        return Log!.Layout;
    }

    /// <summary>
    /// A server's readers take or renew their leases, and their places are stored. A new one begins after the last transition.
    /// </summary>
    public async Task<Lease[]> HoldAsync(long server, Lease[] reported, bool releases)
    {
        var log = await OpenAsync(Position.Unknown);
        var places = log.Head.Places.ToDictionary();
        var leases = Array.ConvertAll(reported, lease =>
        {
            bool isHeld = Leases.Renew(lease.Reader, server);
            if (isHeld && releases)
                Leases.Release(lease.Reader);
            if (lease.Place is not { } place)
                return lease with { IsHeld = isHeld };

            // A place past the end is from a history that the storage has lost.
            long stored = places.GetValueOrDefault(lease.Reader, log.Head.Through);
            places[lease.Reader] = lease.IsHeld && isHeld && place <= log.Head.Through ? Math.Max(stored, place) : stored;
            return new(lease.Reader, places[lease.Reader], isHeld);
        });

        (string, long)[] now = [.. places.Select(each => (each.Key, each.Value))];
        if (log.Position.History.Length == 0 || !now.SequenceEqual(log.Head.Places))
            await log.SetPlacesAsync(now);
        return leases;
    }

    /// <summary>An engine that fails may know of a later commit than this sequencer does.</summary>
    private static async Task<T> DoubtingAsync<T>(RoundLog log, Task<T> call)
    {
        try
        {
            return await call;
        }
        catch
        {
            log.IsDoubtful = true;
            throw;
        }
    }

    private async Task<RoundLog> ReadAsync()
    {
        var stored = await _store.ReadAsync(Head.Name);
        if (Log?.IsOf(stored) == true)
        {
            Log.IsDoubtful = false;
            return Log;
        }

        try
        {
            var log = await RoundLog.OpenAsync(_store, _topology, stored);
            if (stored is { Version: < RecordStore.Version })
                await new Version1Upgrade(_store, _topology, _logger).RunAsync(stored.Content, log);
            return log;
        }
        catch (MissingPieceException missing)
        {
            // A later commit may have swept it while this one read.
            if ((await _store.ReadAsync(Head.Name))?.Tag != stored?.Tag)
                throw;
            throw new TopologyClusterException($"{_store.Key} cannot be opened. {missing.Message} The storage has lost records.");
        }
    }

    /// <summary>Rounds are stored under the checkpoint's rules, so new rules begin with a checkpoint of their own.</summary>
    private async ValueTask<RoundLog> UnderPresentRulesAsync()
    {
        var log = Log!;
        if (log.Checkpoint.Schema.AsSpan().SequenceEqual(_topology.SchemaBytes))
            return log;

        await PlayAndCommitAsync(log, new(log, _topology, _engines));
        await _checkpoints.TakeAsync(Log!, waiting: []);
        _needsRecount = true;
        return Log!;
    }

    private async Task PlayAndCommitAsync(RoundLog log, RoundBuilder builder)
    {
        var before = log.Position;
        long mark = Bytes.NewMark();
        var given = new Round(builder.Batches, _needsRecount && _topology.HasSums, Counts: []);
        var (round, results) = await DoubtingAsync(log, _engines.PlayAsync(before.Mark, mark, given, log.Checkpoint.Shards));
        var played = builder.Conclude(mark, results, round.Counts.Sum(counts => counts.LongLength));
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                // A write that threw may have gone through.
                if (attempt > 1 && (await OpenAsync(Position.Unknown, rereads: true)).Position.Mark == mark)
                    return;
                if (Log != log || log.Position != before)
                    break;

                await log.AppendAsync(round, played, Leases.Earliest(log.Head));
                _needsRecount = false;
                return;
            }
            catch (Exception fault) when (fault is not TopologyClusterException && attempt < CommitAttempts)
            {
                await Task.Delay(5 << (2 * (attempt - 1)));
            }
        }
        throw new InvalidOperationException("The stored state has changed under this round, which is given up.");
    }
}
