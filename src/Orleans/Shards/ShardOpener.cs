namespace TopologyDsl.Orleans;

/// <summary>Makes one engine from what a head says is stored.</summary>
internal sealed class ShardOpener(RecordStore store, HostedTopology topology, int shard, Shelf own, ShardLogger log)
{
    private readonly Shelf _inputs = Shelf.OfInputs(store);

    public async Task<Head> ReadHeadAsync() =>
        await store.ReadAsync(Head.Name) switch
        {
            null => new(topology.Partitioned.Name),
            { Version: RecordStore.Version } record => Head.Read(record.Content),
            _ => throw new InvalidOperationException("The sequencer has yet to upgrade the records."),
        };

    /// <summary>It also moves the engine's shelf past what has been given up.</summary>
    public async Task<Checkpoint> ReadCheckpointAsync(Head head)
    {
        var checkpoint = await Checkpoint.ReadAsync(head, _inputs, topology);
        own.SkipTo(checkpoint.ShelfOf(shard).KeptFrom);
        return checkpoint;
    }

    public async Task<ShardEngine> OpenAsync(Head head)
    {
        try
        {
            return await ReplayAsync(head, await ReadCheckpointAsync(head));
        }
        catch (MissingPieceException missing)
        {
            // A later commit may have swept it while this one read.
            if ((await ReadHeadAsync()).Checkpoint?.Mark != head.Checkpoint?.Mark)
                throw;
            throw log.CannotOpen($"{missing.Message} The storage has lost records of acknowledged batches.");
        }
    }

    private async Task<ShardEngine> ReplayAsync(Head head, Checkpoint checkpoint)
    {
        bool isSameSchema = checkpoint.Schema.AsSpan().SequenceEqual(topology.SchemaBytes);
        var written = isSameSchema ? topology.Schema : SchemaCoding.Read(checkpoint.Schema);
        var replay = new Replay(topology, shard, log, written);
        if (checkpoint.SnapshotOf(shard) is { } snapshot)
            replay.Load(await ReadOwnAsync(new([], snapshot)));
        if (!isSameSchema)
            replay.Engine.Fitting = (written, new(replay.Engine.Live, replay.Lose), replay.Lose);

        await foreach (byte[] input in head.Inputs.ReadBackAsync(_inputs).Reverse().SelectMany(page => page.Entries))
        {
            var round = Bytes.Read(input, Round.Read);
            var batches = OrderedBatch.ReadAll(round.Batches);
            var parts = batches.Select(batch => Array.Find(batch.Parts, part => part.Shard == shard)?.Edits);
            replay.Engine.Play(round, batches, await Task.WhenAll(parts.Select(ReadOwnAsync)));
        }

        await TellAsync(replay.Balance, head, checkpoint);
        var engine = replay.Finish();
        engine.Mark = head.Position.Mark;
        return engine;
    }

    private async Task<byte[]> ReadOwnAsync(Content? content)
    {
        if (content?.Stored is { } blob)
            own.SkipTo(blob.Pieces[^1] + 1);
        return content is null ? [] : await own.ReadAsync(content);
    }

    /// <summary>Gives the balance this engine's share of the transitions since the checkpoint.</summary>
    private async Task TellAsync(EventBalance balance, Head head, Checkpoint checkpoint)
    {
        var rounds = Shelf.OfRounds(store);
        var since = head
            .Rounds.ReadBackAsync(rounds)
            .SelectMany(page => Enumerable.Reverse(page.Entries).Select(RoundEntry.Read))
            .TakeWhile(entry => entry.Round > checkpoint.Round);
        await foreach (var entry in since.Reverse())
        {
            foreach (var (rule, transition, _) in TransitionList.Unpack(await rounds.ReadAsync(entry.Transitions.Packed)))
            {
                var (source, target) = transition.Match;
                if (topology.Decides(shard, rule) && topology.DeciderOf(rule, source, target, checkpoint.Shards) == shard)
                    balance.Told(rule, transition);
            }
        }
    }
}
