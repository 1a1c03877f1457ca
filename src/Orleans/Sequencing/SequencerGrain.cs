using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace TopologyDsl.Orleans;

/// <summary>Some rounds' transitions, with how things stand.</summary>
[GenerateSerializer, Immutable, Alias("topologydsl.listing")]
internal sealed record Listing(Position Position, TransitionRange Range, RoundTransitions[] Rounds);

/// <summary>Calls name the last commit that their caller has seen, by which a storage that has lost it is found out.</summary>
[Alias("topologydsl.sequencer")]
internal interface ISequencerGrain : IGrainWithStringKey
{
    /// <returns>Null if the queue is full.</returns>
    [Alias("order")]
    Task<Answer?> SendAsync(Position seen, Ticket[] tickets);

    /// <summary>The next few rounds with transitions past a sequence number, or from the oldest that is kept.</summary>
    /// <param name="seen">What the reader knows.</param>
    /// <param name="after">The sequence number.</param>
    /// <param name="most">About how many transitions are wanted.</param>
    /// <param name="waits">Whether it waits a while if there are none.</param>
    [Alias("rounds")]
    Task<Listing> ListAsync(Position seen, long after, int most, bool waits);

    [Alias("ask")]
    Task<Replies> AskAsync(Position seen, Question question);

    [Alias("reshard")]
    Task<Layout> ReshardAsync(int shards);

    /// <inheritdoc cref="Instance.HoldAsync"/>
    [Alias("hold")]
    Task<Lease[]> HoldAsync(long server, Lease[] reported, bool releases);
}

/// <summary>
/// Puts the batches of one instance in order. Those that wait together are one round: the engines play it, and then one write commits it
/// with its transitions. A large batch's positions do not pass through here.
/// </summary>
[Reentrant, EvenPlacement, GrainType("topologydsl.sequencer")]
internal sealed class SequencerGrain(ILogger<SequencerGrain> logger) : Grain, ISequencerGrain, IDisposable
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(2);

    private readonly SemaphoreSlim _turn = new(1);
    private readonly List<Submission> _waiting = [];
    private TaskCompletionSource _nextTransition = new();
    private PlacementWatch? _placement;
    private double _weight;
    private bool _isRunning;

    private string Key => this.GetPrimaryKeyString();

    private HostedTopology Topology => field ??= HostedTopology.Find(Key, ServiceProvider);

    private Instance Instance => field ??= new(RecordStore.For(Key, ServiceProvider), Topology, GrainFactory, logger);

    public async Task<Answer?> SendAsync(Position seen, Ticket[] tickets)
    {
        if (tickets.Length == 0)
            return AnswerOf(await CurrentAsync(seen), []);
        if (_weight >= Topology.Options.MaxQueuedBatches)
            return null;

        var submission = new Submission(seen, tickets);
        _waiting.Add(submission);
        _weight += submission.Weight;
        if (!_isRunning)
            _ = RunAsync();
        return await submission.Answer.Task;
    }

    public async Task<Listing> ListAsync(Position seen, long after, int most, bool waits)
    {
        var log = await CurrentAsync(seen);
        if (after == log.Head.Through && waits && !seen.IsOfOtherHistoryThan(log.Position))
        {
            await _nextTransition
                .Task.WaitAsync(LongestWait)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        }

        // Another activation may be the one that commits.
        log = Instance.Log!;
        if (after > log.Head.Through || (after == log.Head.Through && waits))
            log = await InTurnAsync(() => Instance.OpenAsync(seen, rereads: true).AsTask());

        if (seen.IsOfOtherHistoryThan(log.Position) && log.SharedWith(seen.History) is var shared && after > shared)
        {
            throw new TopologyClusterException(
                $"Transition {after} is of the history '{seen.History}', which the storage of {Key} no longer has: it has been emptied, or "
                    + $"has gone back. Only the transitions up to {shared} still mean the same, so read again from there."
            );
        }

        long first = Math.Max(after, log.Range.After);
        return new(log.Position, log.Range, [.. log.Index.Past(after).TakeWhile(round => Math.Max(round.After, first) < first + most)]);
    }

    public Task<Replies> AskAsync(Position seen, Question question) => InTurnAsync(() => Instance.AskAsync(seen, question));

    public Task<Layout> ReshardAsync(int shards) => InTurnAsync(() => Instance.ReshardAsync(shards));

    public Task<Lease[]> HoldAsync(long server, Lease[] reported, bool releases) =>
        InTurnAsync(() => Instance.HoldAsync(server, reported, releases));

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        _placement = new(this.GetGrainId(), ServiceProvider);
        return Task.CompletedTask;
    }

    public void Dispose() => _turn.Dispose();

    private static Answer AnswerOf(RoundLog log, List<Outcome?> outcomes) =>
        new(log.Layout, log.Position, log.Head.Identity, [.. outcomes!]);

    private async ValueTask<RoundLog> CurrentAsync(Position seen) =>
        Instance.IsCurrentFor(seen) ? Instance.Log! : await InTurnAsync(() => Instance.OpenAsync(seen).AsTask());

    private async Task<T> InTurnAsync<T>(Func<Task<T>> work)
    {
        await _turn.WaitAsync();
        long through = Instance.Log?.Head.Through ?? 0;
        try
        {
            return await work();
        }
        finally
        {
            _turn.Release();
            if (Instance.Log?.Head.Through != through)
                Interlocked.Exchange(ref _nextTransition, new()).SetResult();
        }
    }

    private async Task RunAsync()
    {
        _isRunning = true;
        while (_waiting.Count > 0)
        {
            await InTurnAsync(RunRoundAsync);
            await InTurnAsync(async () =>
            {
                await Instance.TidyAsync(_waiting.SelectMany(submission => submission.Tickets).SelectMany(ticket => ticket.Parts));
                return true;
            });
            if (_placement!.IsMisplaced())
                MigrateOnIdle();
        }
        _isRunning = false;
    }

    /// <returns>How many calls it has answered.</returns>
    private async Task<int> RunRoundAsync()
    {
        Submission[] waiting = [.. _waiting];
        Exception? failure = null;
        int answered = waiting.Length;
        try
        {
            answered = await Instance.RunRoundAsync(waiting);
        }
        catch (Exception fault)
        {
            // Every sender tries again, and a batch that did go in is known by its id.
            failure = fault is TopologyClusterException ? fault : new IOException(fault.Message);
            Instance.Log?.IsDoubtful = true;
        }

        _waiting.RemoveRange(0, answered);
        _weight = _waiting.Sum(submission => submission.Weight);
        foreach (var submission in waiting.Take(answered))
        {
            if (failure is null)
                submission.Answer.SetResult(AnswerOf(Instance.Log!, submission.Outcomes));
            else
                submission.Answer.SetException(failure);
        }
        return answered;
    }
}
