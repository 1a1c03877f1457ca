using System.Diagnostics;

namespace TopologyDsl.Orleans;

/// <summary>
/// Takes one client's batches to the cluster, in order. A large one goes straight to its shards while earlier ones are still under way, and
/// all that are ready then go to the sequencer in one call.
/// </summary>
/// <param name="grains">The cluster.</param>
/// <param name="key">The instance.</param>
/// <param name="patience">How long it bears failures.</param>
/// <param name="history">If set, no other will do.</param>
internal sealed class Sender(IGrainFactory grains, string key, TimeSpan patience, string? history)
{
    /// <summary>A batch up to this length rides with its ticket, which saves a write on each shard.</summary>
    private const int MostInlineBytes = 8 << 10;

    private const int MostStagedAhead = 8;
    private const int MostTicketsInCall = 1024;
    private const int MostBytesInCall = 1 << 20;

    private readonly List<Pending> _queue = [];
    private volatile Layout? _layout;
    private bool _isRunning;
    private long _lastHeard;

    public ISequencerGrain Sequencer { get; } = grains.GetGrain<ISequencerGrain>(key);

    /// <summary>The last commit that it has been told of.</summary>
    public Position Seen { get; private set; } = Position.Unknown with { History = history ?? "" };

    public int QueueCount => _queue.Count;

    public Layout? KnownLayout => _layout;

    /// <summary>A little more than the longest part of its last large batch.</summary>
    public int UsualPartLength { get; private set; }

    /// <returns>An outcome with a receipt or a refusal.</returns>
    public Task<Outcome> SendAsync(EditBuffer edits, BatchName name, TicketTraits traits, CancellationToken cancellation)
    {
        var pending = new Pending(edits, name, traits, cancellation);
        bool starts;
        bool stagesNow;
        lock (_queue)
        {
            _queue.Add(pending);
            stagesNow = pending.IsLarge && _queue.Count <= MostStagedAhead;
            starts = !_isRunning;
            _isRunning = true;
        }

        // On the caller's thread, so that many senders split their batches side by side.
        if (stagesNow && _layout is { } layout)
            TicketOf(pending, layout);
        if (starts)
            _ = Task.Run(RunAsync, CancellationToken.None);
        return pending.Outcome.Task.WaitAsync(cancellation);
    }

    /// <summary>It throws if the cluster has another history than it had, and only once unless one is demanded.</summary>
    public void Hear(Answer answer)
    {
        _layout = answer.Layout;
        var before = Seen;
        if (!before.IsOfOtherHistoryThan(answer.Position) || history is null)
            Seen = answer.Position;
        if (before.IsOfOtherHistoryThan(answer.Position))
        {
            throw new TopologyClusterException(
                $"The storage of {key} no longer has the history '{before.History}': it has been emptied, or has gone back. "
                    + "Batches that were acknowledged may be lost, and this one was not applied. Send again what you have; "
                    + "a batch that is still there is known by its id."
            );
        }
    }

    private async Task RunAsync()
    {
        for (var pause = Retry.FirstPause; TakeWaiting() is [_, ..] waiting;)
        {
            try
            {
                if (await CallAsync(waiting))
                {
                    pause = Retry.FirstPause;
                    continue;
                }
            }
            catch (TopologyClusterException refusal)
            {
                // The cure may be to set the silos up differently.
                _layout = null;
                Array.ForEach(waiting, pending => pending.Outcome.TrySetException(refusal));
                continue;
            }
            catch (Exception fault)
            {
                foreach (var pending in waiting)
                    Fail(pending, fault);
            }
            pause = await Retry.PauseAsync(pause, CancellationToken.None);
        }
    }

    /// <summary>What it has staged may be gone with the shard or the storage, so it is split afresh.</summary>
    private void Fail(Pending pending, Exception fault)
    {
        pending.Forget();
        if (Retry.HasRunOut(patience, Math.Max(pending.Since, _lastHeard)))
            pending.Outcome.TrySetException(Retry.GiveUp(patience, fault));
    }

    private Pending[] TakeWaiting()
    {
        lock (_queue)
        {
            _queue.RemoveAll(pending => pending.Outcome.Task.IsCompleted || pending.Cancellation.IsCancellationRequested);
            _isRunning = _queue.Count > 0;
            return [.. _queue.Take(MostTicketsInCall)];
        }
    }

    /// <returns>False if it has been told to wait.</returns>
    private async Task<bool> CallAsync(Pending[] waiting)
    {
        if (_layout is null)
            Hear((await Sequencer.SendAsync(Seen, []))!);

        var layout = _layout!;
        foreach (var pending in waiting.Take(MostStagedAhead))
            _ = TicketOf(pending, layout);

        List<Ticket> tickets = [await TicketOf(waiting[0], layout)];
        long bytes = tickets[0].InlineBytes;
        foreach (var (place, pending) in waiting.Index().Skip(1))
        {
            if (
                bytes >= MostBytesInCall
                || (pending.IsLarge && place >= MostStagedAhead)
                || !TicketOf(pending, layout).IsCompletedSuccessfully
            )
            {
                break;
            }
            tickets.Add(await TicketOf(pending, layout));
            bytes += tickets[^1].InlineBytes;
        }

        var answer = await Sequencer.SendAsync(Seen, [.. tickets]);
        _lastHeard = Stopwatch.GetTimestamp();
        if (answer is null)
            return false;

        Hear(answer);
        foreach (var (pending, outcome) in waiting.Zip(answer.Outcomes))
        {
            if (outcome is { Receipt: null, Refusal: null })
                pending.Forget();
            else
                pending.Outcome.TrySetResult(outcome);
        }
        return true;
    }

    private Task<Ticket> TicketOf(Pending pending, Layout layout)
    {
        lock (pending.Turn)
        {
            if (pending.Ticket is null || pending.Layout != layout)
            {
                pending.Layout = layout;
                pending.Ticket = PackAsync(pending, layout);
            }
            return pending.Ticket;
        }
    }

    private async Task<Ticket> PackAsync(Pending pending, Layout layout)
    {
        var (common, split) = pending.Edits.Split(layout);
        bool staysInline = split.Sum(bytes => (long)bytes.Length) <= MostInlineBytes;
        if (!staysInline)
            UsualPartLength = (int)(split.Max(bytes => bytes.Length) * 1.05);

        var concerned = Enumerable.Range(0, split.Length).Where(shard => !split[shard].IsEmpty);
        Part[] parts = staysInline
            ? [.. concerned.Select(shard => new Part(shard, new(split[shard].ToArray(), Stored: null)))]
            : await Task.WhenAll(concerned.Select(shard => StageAsync(shard, split[shard], pending.IsRetry)));
        return new(pending.Name, pending.Traits, layout, pending.Edits.Declared, [.. pending.Edits.Times], common, parts);
    }

    private async Task<Part> StageAsync(int shard, ReadOnlyMemory<byte> part, bool isRetry)
    {
        if (await grains.GetGrain<IShardGrain>(shard, key).StageAsync(part, isRetry) is { } staged)
            return new(shard, new([], staged));

        _layout = null;
        throw new InvalidOperationException("The number of shards has changed.");
    }

    private sealed class Pending(EditBuffer edits, BatchName name, TicketTraits traits, CancellationToken cancellation)
    {
        public EditBuffer Edits => edits;

        public BatchName Name => name;

        public TicketTraits Traits => traits;

        public CancellationToken Cancellation => cancellation;

        public bool IsLarge { get; } = edits.Length > MostInlineBytes;

        public long Since { get; } = Stopwatch.GetTimestamp();

        public TaskCompletionSource<Outcome> Outcome { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Task<Ticket>? Ticket { get; set; }

        /// <summary>That of the ticket.</summary>
        public Layout? Layout { get; set; }

        /// <summary>Held while its ticket is begun or forgotten.</summary>
        public Lock Turn { get; } = new();

        public bool IsRetry { get; private set; }

        public void Forget()
        {
            lock (Turn)
            {
                IsRetry |= Ticket is not null;
                Ticket = null;
            }
        }
    }
}
