namespace TopologyDsl.Orleans;

/// <summary>One client's dealings with an instance, for those who cannot name its types.</summary>
internal sealed class Connection(IGrainFactory grains, string key, Schema schema, TimeSpan patience, string? history)
{
    /// <summary>About how many transitions are fetched at a time.</summary>
    private const int PageLength = 2000;

    /// <summary>A place in a layer holds the number of shards, the shard, and the slot in it.</summary>
    private const int ShardShift = 32;

    private const int ShardsShift = 48;

    private readonly IOutboxGrain _outbox = grains.GetGrain<IOutboxGrain>(key);

    /// <summary>The history whose sequence numbers it has handed out; null until it has read.</summary>
    private Position? _read;

    public Schema Schema => schema;

    public EditBuffer CreateBuffer() => new(schema, Sender.KnownLayout, Sender.UsualPartLength);

    public Sender Sender { get; } = new(grains, key, patience, history);

    public Position ReadSoFar => _read ?? Sender.Seen;

    public Task<T> CallAsync<T>(Func<ISequencerGrain, Task<T>> call, CancellationToken cancellation) =>
        Retry.UntilAnsweredAsync(() => call(Sender.Sequencer), patience, cancellation);

    public async Task<Answer> GetStandingAsync(CancellationToken cancellation) =>
        (await CallAsync(sequencer => sequencer.SendAsync(Sender.Seen, []), cancellation))!;

    public async Task<TransitionRange> GetRangeAsync(CancellationToken cancellation) =>
        (await CallAsync(sequencer => sequencer.ListAsync(Sender.Seen, after: 0, most: 0, waits: false), cancellation)).Range;

    /// <summary>The next transitions past a sequence number, or from the oldest that is kept.</summary>
    /// <returns>The sequence number before the first of them, and how things stand.</returns>
    public async Task<(long After, List<Change> Changes, Listing Listing)> ReadAsync(
        Position seen,
        long after,
        bool waits,
        CancellationToken cancellation
    )
    {
        var page = await CallAsync(
            async sequencer =>
            {
                // A list that is swept meanwhile has it all tried again.
                var listing = await sequencer.ListAsync(seen, after, PageLength, waits);
                byte[][] lists = await Task.WhenAll(listing.Rounds.Select(round => FetchAsync(round.Packed)));
                long first = Math.Max(after, listing.Range.After);
                int skipped = listing.Rounds is [var round, ..] ? (int)(first - round.After) : 0;
                return (first, lists.SelectMany(TransitionList.Unpack).Skip(skipped).ToList(), listing);
            },
            cancellation
        );
        if (page.listing.Position.History.Length > 0 && (history is null || history == page.listing.Position.History))
            _read = page.listing.Position;
        return page;
    }

    public async Task<Status> GetStatusAsync(CancellationToken cancellation) =>
        ReplyCoding.ReadStatus((await AskAsync(new StatusQuestion(), cancellation)).Each, schema);

    public async Task<UntypedMatch[]> ReadMatchesAsync(string rule, object? source, object? target, CancellationToken cancellation) =>
        [.. (await AskAsync(QuestionOf(rule, source, target, asksWhy: false), cancellation)).Each.SelectMany(ReplyCoding.ReadMatches)];

    public async Task<Explanation> WhyAsync(string rule, object source, object? target, CancellationToken cancellation) =>
        ReplyCoding.ReadExplanation((await AskAsync(QuestionOf(rule, source, target, asksWhy: true), cancellation)).Each.Single());

    public async Task<FeatureSlice> ReadFeaturesAsync(FeatureQuery query, CancellationToken cancellation)
    {
        var layer = schema.GetLayer(query.Layer, status: 404);
        int shardsThen = (int)(query.From >> ShardsShift);
        int shard = (ushort)(query.From >> ShardShift);
        double[] boxes = [.. query.Boxes.SelectMany(box => new[] { box.MinX, box.MinY, box.MaxX, box.MaxY })];

        // An id is hashed as its own type writes it, whatever way it was given.
        string? id = query.Id is null ? null : LayerSchema.TextOf(layer.TryParseKey(query.Id) ?? query.Id);
        var (layout, replies) = await AskAsync(
            new FeatureQuestion(layer.Name, id, boxes, query.OnlyPositions, shard, (int)query.From),
            cancellation
        );
        bool isShared = layer.Name == layout.PartitionedLayer;
        if (isShared && shardsThen != 0 && shardsThen != layout.Shards)
            throw new TopologyClusterException($"The number of shards changed while '{layer.Name}' was being read. Read it again.");

        var slice = ReplyCoding.ReadFeatures(replies.Single(), layer, schema.Space);
        if (!isShared || id is not null || (slice.Next is null && shard + 1 == layout.Shards))
            return slice;

        long nextShard = slice.Next is null ? shard + 1 : shard;
        return slice with { Next = (long)layout.Shards << ShardsShift | nextShard << ShardShift | (slice.Next ?? 0) };
    }

    private static MatchQuestion QuestionOf(string rule, object? source, object? target, bool asksWhy) =>
        new(rule, source is null ? null : LayerSchema.TextOf(source), target is null ? null : LayerSchema.TextOf(target), asksWhy);

    private Task<Replies> AskAsync(Question question, CancellationToken cancellation) =>
        CallAsync(sequencer => sequencer.AskAsync(Sender.Seen, question), cancellation);

    private async Task<byte[]> FetchAsync(Content content)
    {
        if (content.Stored is not { } blob)
            return content.Inline;

        using var whole = new MemoryStream(blob.Length);
        foreach (long piece in blob.Pieces)
            whole.Write(await _outbox.ReadPieceAsync(piece, blob.Mark));
        return whole.GetBuffer();
    }
}
