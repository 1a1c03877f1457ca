namespace TopologyDsl.Orleans;

/// <summary>The hub and the shards of one instance, as its sequencer calls them.</summary>
internal sealed class Engines(IGrainFactory grains, string key, HostedTopology topology)
{
    private const int Attempts = 4;

    private readonly Dictionary<int, IShardGrain> _grains = [];

    public IShardGrain this[int shard] =>
        _grains.TryGetValue(shard, out var grain) ? grain : _grains[shard] = grains.GetGrain<IShardGrain>(shard, key);

    /// <summary>
    /// Asks each at once. One that fails is asked again, since to give up on it would have the others open their state anew.
    /// </summary>
    public Task<T[]> CallAsync<T>(IEnumerable<int> shards, Func<int, IShardGrain, Task<T>> call) =>
        Task.WhenAll(
            shards.Select(async shard =>
            {
                for (int attempt = 1; ; attempt++)
                {
                    try
                    {
                        return await call(shard, this[shard]);
                    }
                    catch (Exception fault) when (fault is not TopologyClusterException && attempt < Attempts)
                    {
                        await Task.Delay(5 << (2 * attempt));
                    }
                }
            })
        );

    /// <summary>The hub, and then each shard.</summary>
    public static IEnumerable<int> All(int shards) => Enumerable.Range(Layout.Hub, shards + 1);

    /// <summary>Every engine gets every round, even with nothing of its own in it, since a round also brings the time.</summary>
    /// <returns>The round as the hub got it, and each engine's result.</returns>
    public async Task<(Round Round, RoundResult[] Results)> PlayAsync(long at, long mark, Round round, int shards)
    {
        if (!topology.HasSums)
            return (round, await CallAsync(All(shards), (_, engine) => PlayAsync(engine, at, mark, round)));

        var results = await CallAsync(Enumerable.Range(0, shards), (_, engine) => PlayAsync(engine, at, mark, round));
        var counted = round with { Counts = [.. results.Select(result => result.Counts).Where(counts => counts.Length > 0)] };
        return (counted, [.. await CallAsync([Layout.Hub], (_, hub) => PlayAsync(hub, at, mark, counted)), .. results]);
    }

    /// <returns>The fault that stands first in the batch, or null.</returns>
    public async Task<Refusal?> RehearseAsync(long at, OrderedBatch batch, bool removesOnlyKnown)
    {
        byte[] bytes = OrderedBatch.WriteAll([batch]);
        var concerned = batch.Parts.Select(part => part.Shard).Append(Layout.Hub);
        var refusals = await CallAsync(concerned, (_, engine) => engine.RehearseAsync(at, bytes, removesOnlyKnown));
        return refusals.OfType<Refusal>().MinBy(refusal => refusal.Place);
    }

    public async Task<byte[][]> AskAsync(long at, Question question, int shards) =>
        await CallAsync(ConcernedBy(question, shards), (_, engine) => engine.AskAsync(at, question)) is var replies
        && replies.Sum(reply => reply.LongLength) <= ReplyCoding.MostBytes
            ? replies
            : throw ReplyCoding.TooLong();

    private static async Task<RoundResult> PlayAsync(IShardGrain engine, long at, long mark, Round round)
    {
        var result = await engine.PlayAsync(at, mark, round, sliceStart: 0);
        if (!result.IsFullSlice)
            return result;

        // An engine that is opened anew meanwhile may order its changes otherwise, and the slices would then not fit together.
        using var whole = new MemoryStream();
        whole.Write(result.Changes);
        for (var slice = result; slice.IsFullSlice; whole.Write(slice.Changes))
        {
            slice = await engine.PlayAsync(at, mark, round, (int)whole.Length);
            if (slice.Mark != result.Mark)
                throw new InvalidOperationException("An engine has played the round again.");
        }
        return result with { Changes = whole.ToArray() };
    }

    private IEnumerable<int> ConcernedBy(Question question, int shards) =>
        question switch
        {
            FeatureQuestion features when features.Layer != topology.Partitioned.Name => [Layout.Hub],
            FeatureQuestion { Id: { } id } => [Partitioning.ShardOf(Partitioning.Hash(id), shards)],
            FeatureQuestion features => features.Shard < shards ? [features.Shard] : [],
            MatchQuestion matches when topology.DeciderOf(matches.Rule, matches.Source, matches.Target, shards) is { } only => [only],
            MatchQuestion => Enumerable.Range(0, shards),
            _ => All(shards),
        };
}
