using System.Diagnostics;
using Microsoft.Extensions.Logging;

namespace TopologyDsl.Orleans;

/// <summary>Puts a cluster behind a server's routes and delivery.</summary>
internal sealed class ClusterBackend(Connection connection, TopologyEngine model, ServerOptions options, ILogger log) : IBackend
{
    private static readonly TimeSpan BeatEvery = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongestGoodbye = TimeSpan.FromSeconds(2);

    /// <summary>It stays empty, and checks what can be checked without the state.</summary>
    private readonly LiveTopology _model = new(model, log);

    private readonly CancellationTokenSource _stopping = new();

    /// <summary>A new reader must have its place before the first request can cause an event.</summary>
    private readonly TaskCompletionSource _enrolled = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private HeldLeases? _leases;
    private Task _beating = Task.CompletedTask;
    private long _lastSent;

    public Schema Schema => _model.Schema;

    public string? Trouble { get; private set; }

    public bool IsRunning => _leases is not null && !_stopping.IsCancellationRequested;

    public int QueueCount => connection.Sender.QueueCount;

    public long KnownSequence { get; private set; }

    public string Identity { get; private set; } = "";

    /// <summary>It does not wait for the cluster, whose silo in this process may start later.</summary>
    public Task OpenAsync(IReadOnlyList<string> readers, CancellationToken cancellation)
    {
        Schema.CheckDevices(options.Devices);
        _leases = new(connection, readers, movesClock: options.Clock == ServerClock.Wall);
        _beating = Task.Run(BeatAsync, CancellationToken.None);
        return Task.CompletedTask;
    }

    public Task<Receipt> SubmitAsync(Func<Schema, Batch[]> read) =>
        AsServerAsync(async () =>
        {
            if (QueueCount >= options.QueueLength)
                throw new RequestRefusedException("The queue is full. Send the request again shortly.", status: 429);

            var batches = read(Schema);
            await _enrolled.Task.WaitAsync(TimeSpan.FromSeconds(30), _stopping.Token);
            _lastSent = Stopwatch.GetTimestamp();
            var receipts = await Task.WhenAll(batches.Select(SendUnlessUnusableAsync));
            return receipts.LastOrDefault() ?? new(KnownSequence, Late: 0, Ignored: 0, IsRepeat: false);
        });

    public Task<Status> GetStatusAsync() => AsServerAsync(() => connection.GetStatusAsync(_stopping.Token));

    public Task<FeatureSlice> ReadFeaturesAsync(FeatureQuery query) =>
        AsServerAsync(() => connection.ReadFeaturesAsync(query, _stopping.Token));

    public Task<UntypedMatch[]> ReadMatchesAsync(string rule, string? source, string? target) =>
        AsServerAsync(() =>
        {
            var (sourceKey, targetKey) = Schema.GetRule(rule).ParseKeys(source, target, needsAll: false);
            return connection.ReadMatchesAsync(rule, sourceKey, targetKey, _stopping.Token);
        });

    public Task<Explanation> WhyAsync(string rule, string source, string? target) =>
        AsServerAsync(() =>
        {
            var (sourceKey, targetKey) = Schema.GetRule(rule).ParseKeys(source, target, needsAll: true);
            return connection.WhyAsync(rule, sourceKey!, targetKey, _stopping.Token);
        });

    public async ValueTask<long> GetLastSequenceAsync() =>
        KnownSequence = (await AsServerAsync(() => connection.GetRangeAsync(_stopping.Token))).Through;

    public async ValueTask<EventPage> ReadEventsAsync(long after, CancellationToken cancellation)
    {
        var (before, changes, listing) = await AsServerAsync(() =>
            connection.ReadAsync(Position.Unknown, after, waits: false, cancellation)
        );
        KnownSequence = listing.Range.Through;
        return after > listing.Range.Through
            ? throw new RequestRefusedException(
                $"There is no event {after}: the cluster's storage has gone back to {KnownSequence}.",
                status: 410
            )
            : new(before + 1, [.. changes.Select((change, i) => (ReadOnlyMemory<byte>)change.LineAt(before + 1 + i))]);
    }

    public Task WaitForEventsAsync(long after, CancellationToken cancellation) =>
        AsServerAsync(() =>
            connection.CallAsync(sequencer => sequencer.ListAsync(Position.Unknown, after, most: 0, waits: true), cancellation)
        );

    public ValueTask<long?> GetPlaceAsync(string reader) => new(_leases!.Find(reader) is { IsHeld: true } lease ? lease.Place : null);

    public long KnownPlaceOf(string reader) => _leases?.Find(reader)?.Place ?? 0;

    public void SetPlace(string reader, long sequence) => _leases!.Move(reader, sequence);

    public async ValueTask DisposeAsync()
    {
        if (!IsRunning)
            return;

        await _stopping.CancelAsync();
        await _beating.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        using var patience = new CancellationTokenSource(LongestGoodbye);
        await _leases!.RenewAsync(releases: true, patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _model.Dispose();
    }

    private static BatchName NameOf(Idempotency? request) =>
        request is null
            ? new(Guid.NewGuid(), Bytes.NewMark(), Fingerprint: 0)
            : new(BatchName.HashOf(request.Key), Bytes.NewMark(), BitConverter.ToInt64(request.Fingerprint) & long.MaxValue | 1);

    private static RequestRefusedException RefusalOf(Refusal refusal, Batch batch)
    {
        int place = refusal.Evaluation < 0 ? refusal.Place : batch.Steps.OfType<EvaluationStep>().ElementAt(refusal.Evaluation).Place;
        return place < 0
            ? new(refusal.Reason, refusal.Status)
            : new BadEditException(refusal.Reason, refusal.Status).At(batch.NamePlace(place));
    }

    /// <summary>Words what the cluster throws as a server's refusals.</summary>
    private async Task<T> AsServerAsync<T>(Func<Task<T>> call)
    {
        try
        {
            return await call();
        }
        catch (BadEditException bad)
        {
            throw bad.At("The request");
        }
        catch (Exception fault)
            when (fault is TopologyClusterException or TimeoutException || (fault is OperationCanceledException && !IsRunning))
        {
            throw new RequestRefusedException(
                $"{fault.Message} An edit may yet be applied, so send it again with its Idempotency-Key.",
                status: 503
            );
        }
    }

    private async Task<Receipt?> SendUnlessUnusableAsync(Batch batch)
    {
        try
        {
            return await SendAsync(batch);
        }
        catch (RequestRefusedException refusal) when (refusal.Status < 429 && batch.OnRefused is not null)
        {
            batch.OnRefused(refusal.Message);
            return null;
        }
    }

    private async Task<Receipt> SendAsync(Batch batch)
    {
        var rehearsal = new Rehearsal(_model, batch) { IsOnModel = true };
        lock (_model)
            rehearsal.Run();

        var edits = new EditBuffer(Schema, connection.Sender.KnownLayout);
        try
        {
            batch.Steps.ForEach(edits.Add);
        }
        catch (InvalidOperationException tooLarge)
        {
            throw new RequestRefusedException(tooLarge.Message, status: 413);
        }

        var traits =
            TicketTraits.IsOfPresent
            | (rehearsal.NeedsPast && batch.OnUnusable is null ? TicketTraits.NeedsRehearsal : 0)
            | (batch.RemovesOnlyKnown ? TicketTraits.RemovesOnlyKnown : 0)
            | (batch.Idempotency is { IsReusable: true } ? TicketTraits.HasReusableId : 0)
            | (batch.Idempotency is { MayBeRepeat: false } ? TicketTraits.IsNew : 0);
        var (receipt, refusal, remarks) = await connection.Sender.SendAsync(edits, NameOf(batch.Idempotency), traits, _stopping.Token);
        if (receipt is null)
            throw RefusalOf(refusal!, batch);

        foreach (string reason in remarks.SelectMany(remark => remark.PassedOver))
            batch.OnUnusable?.Invoke(reason);
        KnownSequence = Math.Max(KnownSequence, receipt.Through);
        return new(receipt.Through, remarks.Sum(remark => remark.Late), remarks.Sum(remark => remark.Ignored), receipt.IsRepeat);
    }

    private async Task BeatAsync()
    {
        using var timer = new PeriodicTimer(BeatEvery);
        var ticking = Task.CompletedTask;
        do
        {
            try
            {
                await _leases!.RenewAsync(releases: false, _stopping.Token);
                if (Identity.Length == 0)
                    Identity = (await connection.GetStandingAsync(_stopping.Token)).Identity;
                _enrolled.TrySetResult();
                Trouble = null;
                if (_leases.HoldsClock && ticking.IsCompleted && Stopwatch.GetElapsedTime(_lastSent) >= BeatEvery)
                    ticking = TickAsync();
            }
            catch (Exception fault) when (!_stopping.IsCancellationRequested)
            {
                Trouble = $"The cluster does not answer: {fault.Message}";
            }
        } while (await timer.WaitForNextTickAsync(_stopping.Token));
    }

    private async Task TickAsync()
    {
        var edits = new EditBuffer(Schema, connection.Sender.KnownLayout);
        edits.Add(new EvaluationStep(DateTimeOffset.UtcNow));

        // The next one will do as well.
        Task sending = connection.Sender.SendAsync(edits, NameOf(null), TicketTraits.IsTick, _stopping.Token);
        await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
