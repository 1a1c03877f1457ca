using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging;

namespace TopologyDsl.Orleans;

/// <summary>Sends batches to a topology on a cluster, and reads its transitions. Any number of threads may share one.</summary>
public sealed partial class TopologyClient<TTopology> : ITopologyCluster
    where TTopology : TopologyEngine, new()
{
    /// <summary>It stays empty, and only shows what the layers and rules are.</summary>
    private readonly TTopology _model = new();

    private readonly Lazy<Connection> _connection;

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
        _connection = new(() => new(grains, key, Schema.Of(_model), Patience, History));
    }

    /// <summary>How long a call goes on trying while the cluster fails, before it throws <see cref="TimeoutException"/>.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>
    /// What <see cref="GetHistoryAsync"/> gave an earlier process, which stored it beside its place. If the storage has been emptied or has
    /// gone back since, sending and resuming then throw. Without it, the client holds to the first history that it meets.
    /// </summary>
    public string? History { get; init; }

    internal Connection Connection => _connection.Value;

    /// <summary>Starts a batch. One with a time and no edits fires the timers that are due.</summary>
    /// <param name="time">The event time of its evaluation.</param>
    /// <param name="id">Give one that a restarted sender would give again, such as an offset in its input. If null, a random one.</param>
    public TopologyBatch<TTopology> CreateBatch(DateTimeOffset? time = null, string? id = null) =>
        new(_model, () => new(), Connection, time, id);

    /// <summary>
    /// Completes when every shard has applied the batch and it is stored. A client's batches are applied in the order of the calls, and
    /// need not wait for each other: it is faster to keep several under way.
    /// After a timeout or a cancellation the batch may still be applied, whole; send it again to be sure.
    /// </summary>
    /// <exception cref="TopologyClusterException">The batch is refused, or the storage has lost earlier ones.</exception>
    /// <exception cref="TimeoutException">The cluster failed for longer than <see cref="Patience"/>.</exception>
    public async Task<BatchReceipt> SendAsync(TopologyBatch<TTopology> batch, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(batch);
        var name = new BatchName(BatchName.HashOf(batch.Id), Attempt: Bytes.NewMark(), Fingerprint: 0);
        var outcome = await Connection.Sender.SendAsync(batch.Seal(), name, TicketTraits.None, cancellationToken);
        return outcome.Receipt
            ?? throw new TopologyClusterException(
                outcome.Refusal!.Evaluation < 0 ? outcome.Refusal.Reason : $"The batch is refused: {outcome.Refusal.Reason}."
            );
    }

    /// <summary>
    /// Names what the sequence numbers count. It changes only if the storage is emptied, or loses batches that it had acknowledged.
    /// </summary>
    public async Task<string> GetHistoryAsync(CancellationToken cancellationToken = default)
    {
        // An instance has none until its first commit.
        await Connection.CallAsync(sequencer => sequencer.HoldAsync(server: 0, [], releases: false), cancellationToken);
        return (await Connection.GetStandingAsync(cancellationToken)).Position.History;
    }

    /// <summary>How many engines share the partitioned layer now.</summary>
    public async Task<int> GetShardsAsync(CancellationToken cancellationToken = default) =>
        (await Connection.GetStandingAsync(cancellationToken)).Layout.Shards;

    /// <summary>
    /// Shares the partitioned layer among another number of engines, from 1 to 1,024. Batches wait meanwhile, and no transition is lost,
    /// repeated or made up. After a timeout or a cancellation it may still happen, whole.
    /// </summary>
    /// <exception cref="TopologyClusterException">A rule needs the whole layer in one engine.</exception>
    public async Task ReshardAsync(int shards, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(shards);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(shards, Layout.MostShards);
        await Connection.CallAsync(sequencer => sequencer.ReshardAsync(shards), cancellationToken);
    }

    /// <summary>The sequence numbers that can be read now.</summary>
    public Task<TransitionRange> GetRangeAsync(CancellationToken cancellationToken = default) =>
        Connection.GetRangeAsync(cancellationToken);

    /// <summary>
    /// Reads the transitions of all rules in order, and waits for more. Ids come as <see cref="string"/>, <see cref="long"/> or
    /// <see cref="Guid"/>, and a rule on single features has no target.
    /// </summary>
    /// <param name="after">The sequence number of the last one that has been dealt with.</param>
    /// <param name="through">If given, the sequence number at which to stop.</param>
    /// <param name="cancellationToken">Ends the reading.</param>
    /// <exception cref="TopologyClusterException">The next transition is no longer kept, or the last was of another history.</exception>
    public async IAsyncEnumerable<ClusterTransition<object, object?>> ReadAsync(
        long after = 0,
        long? through = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(after);
        for (var seen = Connection.ReadSoFar; !(after >= through);)
        {
            var (_, changes, listing) = await Connection.ReadAsync(seen, after, waits: true, cancellationToken);
            listing.Range.Demand(after);
            seen = listing.Position;
            foreach (var (rule, ((source, target), _, reason, time), _) in changes)
            {
                cancellationToken.ThrowIfCancellationRequested();
                yield return new(++after, rule, reason, time, source, target);
                if (after >= through)
                    yield break;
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

    IBackend ITopologyCluster.CreateBackend(ServerOptions options, ILogger log) =>
        new ClusterBackend(Connection, new TTopology(), options, log);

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
}
