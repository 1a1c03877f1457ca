using System.Runtime.CompilerServices;

namespace TopologyDsl.Orleans;

/// <summary>Sends batches to a topology on a cluster, and reads its transitions. Any number of threads may share one.</summary>
public sealed class TopologyClient<TTopology>
    where TTopology : TopologyEngine, new()
{
    /// <summary>It stays empty, and only shows what the layers and rules are.</summary>
    private readonly TTopology _model = new();

    private readonly ISequencerGrain _sequencer;
    private readonly IOutboxGrain _outbox;
    private Task _lastSend = Task.CompletedTask;
    private Layout? _layout;

    /// <param name="grains">The cluster client, or a silo's grain factory.</param>
    /// <param name="instance">
    /// Instances of a topology share nothing, and each begins to exist when it is first used. The name has up to 100 ASCII letters,
    /// digits, hyphens and dots.
    /// </param>
    public TopologyClient(IGrainFactory grains, string instance = "default")
    {
        ArgumentNullException.ThrowIfNull(grains);
        if (instance is not { Length: > 0 and <= 100 } || !instance.All(each => char.IsAsciiLetterOrDigit(each) || each is '-' or '.'))
        {
            throw new ArgumentException(
                "The name of an instance must have from 1 to 100 ASCII letters, digits, hyphens and dots.",
                nameof(instance)
            );
        }

        string key = $"{typeof(TTopology).Name}/{instance}";
        (_sequencer, _outbox) = (grains.GetGrain<ISequencerGrain>(key), grains.GetGrain<IOutboxGrain>(key));
    }

    /// <summary>How long a call goes on trying while the cluster fails, before it throws <see cref="TimeoutException"/>.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>Starts a batch. One with a time and no edits fires the timers that are due.</summary>
    /// <param name="time">The event time of its evaluation.</param>
    /// <param name="id">Give one that a restarted sender would give again, such as an offset in its input. If null, a random one.</param>
    public TopologyBatch<TTopology> CreateBatch(DateTimeOffset? time = null, string? id = null) => new(_model, time, id);

    /// <summary>
    /// Completes when every shard has applied and stored the batch. A client's batches go one at a time, in the order of the calls.
    /// After a timeout or a cancellation the batch may still be applied, whole; send it again to be sure.
    /// </summary>
    /// <exception cref="TopologyClusterException">The client, the silos and the stored state do not agree.</exception>
    /// <exception cref="TimeoutException">The cluster failed for longer than <see cref="Patience"/>.</exception>
    public async Task<BatchReceipt> SendAsync(TopologyBatch<TTopology> batch, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(batch);
        batch.Seal();
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var earlier = Interlocked.Exchange(ref _lastSend, done.Task);
        try
        {
            await earlier.WaitAsync(cancellationToken);
            var packed = batch.Pack(_layout ??= await CallAsync(_sequencer.GetLayoutAsync, cancellationToken));
            return await Retry.UntilAnsweredAsync(() => _sequencer.SendAsync(packed), Patience, cancellationToken);
        }
        catch (TopologyClusterException)
        {
            // The cure may be to set the silos up differently.
            _layout = null;
            throw;
        }
        finally
        {
            // A call that is cancelled while it waits must not let the next one overtake the one before.
            _ = earlier.ContinueWith(
                _ => done.SetResult(),
                CancellationToken.None,
                TaskContinuationOptions.ExecuteSynchronously,
                TaskScheduler.Default
            );
        }
    }

    /// <summary>The sequence numbers that can be read now.</summary>
    public Task<TransitionRange> GetRangeAsync(CancellationToken cancellationToken = default) =>
        CallAsync(_sequencer.GetRangeAsync, cancellationToken);

    /// <summary>
    /// Reads the transitions of all rules in order, and waits for more. Ids come as <see cref="string"/>, <see cref="long"/> or
    /// <see cref="Guid"/>, and a rule on single features has no target.
    /// </summary>
    /// <param name="after">The sequence number of the last one that has been dealt with.</param>
    /// <param name="through">If given, the sequence number at which to stop.</param>
    /// <param name="cancellationToken">Ends the reading.</param>
    /// <exception cref="TopologyClusterException">The next transition is no longer kept.</exception>
    public async IAsyncEnumerable<ClusterTransition<object, object?>> ReadAsync(
        long after = 0,
        long? through = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(after);
        while (!(after >= through))
        {
            foreach (var batch in await CallAsync(() => _sequencer.ListAsync(after), cancellationToken))
            {
                byte[][] shards = await Task.WhenAll(batch.Shards.Select(shard => FetchAsync(batch, shard, cancellationToken)));
                foreach (var change in TransitionList.Merge(shards).Skip((int)(after - batch.After)))
                {
                    cancellationToken.ThrowIfCancellationRequested();
                    yield return new(++after, change.Rule.Name, change.Reason, change.Time, change.Source, change.Target);
                    if (after >= through)
                        yield break;
                }
            }
        }
    }

    /// <summary>Reads the transitions of one rule on pairs. Their sequence numbers skip those of other rules.</summary>
    /// <inheritdoc cref="ReadAsync(long, long?, CancellationToken)"/>
    public IAsyncEnumerable<ClusterTransition<TSourceKey, TTargetKey>> ReadAsync<TSourceKey, TTargetKey>(
        Func<TTopology, PairRule<TSourceKey, TTargetKey>> rule,
        long after = 0,
        long? through = null,
        CancellationToken cancellationToken = default
    )
        where TSourceKey : notnull
        where TTargetKey : notnull =>
        ReadRuleAsync(rule, after, through, cancellationToken)
            .Select(each => new ClusterTransition<TSourceKey, TTargetKey>(
                each.Sequence,
                each.Rule,
                each.Reason,
                each.Time,
                KeyOf<TSourceKey>(each, each.Source),
                KeyOf<TTargetKey>(each, each.Target)
            ));

    /// <summary>Reads the transitions of one rule on single features. Their sequence numbers skip those of other rules.</summary>
    /// <inheritdoc cref="ReadAsync(long, long?, CancellationToken)"/>
    public IAsyncEnumerable<ClusterTransition<TKey>> ReadAsync<TKey>(
        Func<TTopology, FeatureRule<TKey>> rule,
        long after = 0,
        long? through = null,
        CancellationToken cancellationToken = default
    )
        where TKey : notnull =>
        ReadRuleAsync(rule, after, through, cancellationToken)
            .Select(each => new ClusterTransition<TKey>(each.Sequence, each.Rule, each.Reason, each.Time, KeyOf<TKey>(each, each.Source)));

    private static TKey KeyOf<TKey>(ClusterTransition<object> transition, object? stored) =>
        stored is not null && SavedValues.TryConvertKey(stored, out TKey key)
            ? key
            : throw new TopologyClusterException(
                $"Transition {transition.Sequence} is from a build in which '{transition.Rule}' had ids of other types. "
                    + "Read it with all rules, untyped."
            );

    private IAsyncEnumerable<ClusterTransition<object, object?>> ReadRuleAsync(
        Func<TTopology, Rule> rule,
        long after,
        long? through,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(rule);
        string name = rule(_model).Name;
        return ReadAsync(after, through, cancellation).Where(each => each.Rule == name);
    }

    private async Task<byte[]> FetchAsync(BatchEntry batch, int shard, CancellationToken cancellation)
    {
        for (byte[] all = []; ;)
        {
            byte[] piece = await CallAsync(
                async () => await _outbox.ReadAsync(shard, batch.Number, all.Length) ?? throw TransitionRange.Gone(batch.After + 1),
                cancellation
            );
            all = all.Length == 0 ? piece : [.. all, .. piece];
            if (piece.Length < OutboxGrain.PieceLength)
                return all;
        }
    }

    private Task<T> CallAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
        where T : class => Retry.UntilAnsweredAsync<T>(async () => await call(), Patience, cancellation);
}
