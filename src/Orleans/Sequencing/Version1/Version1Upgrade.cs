using Microsoft.Extensions.Logging;

namespace TopologyDsl.Orleans;

/// <summary>
/// Makes a checkpoint and a log from the records of format version 1, in which each shard had a snapshot and a journal of its own, and the
/// first also ran what the hub does now. Those stay untouched until the new head is written, so a crash only has it begin again.
/// </summary>
internal sealed class Version1Upgrade(RecordStore store, HostedTopology topology, ILogger logger)
{
    /// <summary>The names of the records that it has read.</summary>
    private readonly List<string> _read = [];

    /// <summary>By engine: the transitions of the batch that was begun, after any exits that are owed.</summary>
    private readonly List<List<Change>> _unnumbered = [];

    private DateTimeOffset? _clock;

    public async Task RunAsync(byte[] headBytes, RoundLog log)
    {
        var head = Version1Coding.ReadHead(headBytes);
        topology.CheckStored(head.Layout);
        List<Blob> snapshots = [];
        foreach (int shard in Engines.All(head.Layout.Shards))
        {
            using var engine = await ReplayAsync(head, shard);
            snapshots.Add(await Shelf.OfShard(store, shard).AddAsync(engine.Save()));
        }

        await foreach (var entry in ReadEntriesAsync(head))
        {
            var lists = await Task.WhenAll(entry.Shards.Select(shard => ReadAsync($"transitions-{shard}-{entry.Number}")));

            // Version 1 deleted the transitions of its oldest page before it gave up the page.
            var changes = Array.Exists(lists, list => list is null)
                ? null
                : TransitionList.Merge(lists.Select(list => Version1Coding.ReadTransitions(list!).ConvertAll(each => each.Change)));
            if (changes is not null)
            {
                await log.ImportAsync(entry.After, [BatchOf(entry.Id, entry.After, changes.Count)], changes, _clock);
            }
            else if (log.Index.After is not null)
            {
                throw new TopologyClusterException(
                    $"{store.Key} cannot be opened: the storage has lost transitions of batch {entry.Number}."
                );
            }
        }

        var last = TransitionList.Merge(_unnumbered);
        long through = head.Latest.LastOrDefault()?.Through ?? 0;
        await log.ImportAsync(through, head.Begun is var (id, _, _) ? [BatchOf(id, through, last.Count)] : [], last, _clock);
        await log.SetCheckpointAsync(new(0, topology.SchemaBytes, [.. snapshots], new ShelfRange[snapshots.Count]));
        logger.Upgraded(store.Key);
        foreach (string[] names in _read.Distinct().Chunk(RecordStore.Abreast))
            await Task.WhenAll(names.Select(store.DeleteIfPresentAsync));
    }

    private static StoredBatch BatchOf(string id, long after, int transitions) =>
        new(new(BatchName.HashOf(id), Attempt: 0, Fingerprint: 0), transitions, after + transitions);

    private async Task<byte[]?> ReadAsync(FormattableString name)
    {
        var record = await store.ReadAsync(FormattableString.Invariant(name));
        if (record is not null)
            _read.Add(FormattableString.Invariant(name));
        return record?.Content;
    }

    private async IAsyncEnumerable<Version1Entry> ReadEntriesAsync(Version1Head head)
    {
        long latestPage = head.Latest.Count == 0 ? 0 : (head.Latest[0].Number - 1) / Version1Coding.PageLength;
        for (long page = head.FirstPage; page < latestPage; page++)
        {
            byte[] bytes = await ReadAsync($"batches-{page}")
                ?? throw new MissingPieceException(FormattableString.Invariant($"batches-{page}"));
            foreach (var entry in Bytes.Read(bytes, Version1Coding.ReadEntries))
                yield return entry;
        }

        foreach (var entry in head.Latest)
            yield return entry;
    }

    /// <summary>The hub is made from the first shard, without its share of the partitioned layer.</summary>
    private async Task<ShardEngine> ReplayAsync(Version1Head head, int engine)
    {
        int shard = Math.Max(engine, 0);
        var log = new ShardLogger(store.Key, engine, logger);
        var replay = new Replay(topology, engine, log, topology.Schema);
        long applied = 0;
        List<Change> lastTold = [];
        if (await ReadAsync($"snapshot-{shard}") is { } snapshot)
        {
            using var reader = Bytes.Open(snapshot);
            applied = reader.ReadNumber();
            lastTold = OwnOf(reader.ReadBytes(), engine);
            replay.Load([0, .. snapshot.AsSpan((int)reader.BaseStream.Position)]);
        }

        for (; await ReadAsync($"journal-{shard}-{applied + 1}") is { } record; applied++)
        {
            using var reader = Bytes.Open(record);
            Play(replay, reader.ReadBytes(), reader.ReadBytes());
            lastTold = OwnOf(reader.ReadBytes(), engine);
            lastTold.ForEach(told => replay.Balance.Told(told.Rule, told.Transition));
        }

        long acknowledged = head.Latest.LastOrDefault()?.Number ?? 0;
        if (applied < acknowledged)
            throw log.CannotOpen($"It ends at batch {applied}, but batch {acknowledged} was acknowledged: the storage has lost records.");

        var begun = applied > acknowledged ? lastTold : [];
        if (applied == acknowledged && head.Begun is var (_, common, parts))
            begun = PlayBegun(replay, common, parts[shard], engine);
        return Finish(replay, engine, log, begun);
    }

    private List<Change> PlayBegun(Replay replay, byte[] common, byte[] part, int engine)
    {
        // What the rules before these have left uneven stays in the balance, and so is amended.
        List<Change> changes = [];
        var rules = replay.Engine.Live.Schema.Rules;
        replay.Engine.Live.OnTransition = (rule, transition) =>
        {
            if (topology.Decides(engine, rules[rule].Name))
                changes.Add(Change.Bare(rules[rule].Name, transition) with { RulePlace = topology.Rules[rules[rule].Name].Place });
        };
        Play(replay, common, part);
        return changes;
    }

    private ShardEngine Finish(Replay replay, int engine, ShardLogger log, List<Change> begun)
    {
        var finished = replay.Finish();
        _unnumbered.Add([.. begun, .. finished.Owed]);
        _clock = finished.Live.Engine.Time;
        if (engine != Layout.Hub)
            return finished;

        using (finished)
        {
            var hub = new ShardEngine(topology, engine, log);
            hub.Live.Engine.LoadShare([ShardEngine.SnapshotIn(finished.Save().ToArray(), out _)], topology.Partitioned.Name, isKept: _ =>
                false
            );
            return hub;
        }
    }

    private static void Play(Replay replay, byte[] common, byte[] part)
    {
        var live = replay.Engine.Live;
        foreach (var step in Version1Coding.ReadSteps(common, part).Select(new StepFitter(live, replay.Lose).Fit).OfType<IStep>())
        {
            if (live.Play(step) is { } fault)
                replay.Lose($"An update no longer fits: {fault.TrimEnd('.')}.");
        }
    }

    /// <summary>Those that the engine would give now. A rule that matches other layers than it did starts afresh.</summary>
    private List<Change> OwnOf(byte[] transitions, int engine) =>
        [
            .. from each in Version1Coding.ReadTransitions(transitions)
            where topology.Decides(engine, each.Change.Rule)
            let rule = topology.Schema.GetRule(each.Change.Rule)
            where each.Layers == (rule.Target is null ? rule.Source.Name : $"{rule.Source.Name}\n{rule.Target.Name}")
            select each.Change,
        ];
}
