using System.Security.Cryptography;

namespace TopologyDsl.Orleans;

/// <summary>
/// The stored state of an instance, as its sequencer knows it. Each change writes what is new to the shelves and then replaces the head.
/// Memory follows only what has been stored, so readers see nothing else.
/// </summary>
internal sealed class RoundLog
{
    /// <summary>Longer lists of transitions go to the shelf, and so are not held in memory.</summary>
    private const int MostInlineBytes = 1 << 10;

    private const int MostForks = 16;

    /// <summary>A reader that lags keeps at most this many times the batches that are retained anyway.</summary>
    private const int MostForReaders = 10;

    private readonly RecordStore _store;
    private readonly HostedTopology _topology;
    private readonly Shelf _inputs;
    private readonly Shelf _rounds;
    private StoredRecord? _stored;
    private (long Inputs, long Rounds) _swept;

    private RoundLog(RecordStore store, HostedTopology topology, StoredRecord? stored)
    {
        _store = store;
        _topology = topology;
        _stored = stored;
        _inputs = Shelf.OfInputs(store);
        _rounds = Shelf.OfRounds(store);
        Head = stored?.Version == RecordStore.Version ? Head.Read(stored.Content) : new(topology.Partitioned.Name);
        Checkpoint = Checkpoint.First(topology);
        _swept = (Head.Inputs.Range.Swept, Head.Rounds.Range.Swept);
    }

    public Head Head { get; private set; }

    public Checkpoint Checkpoint { get; private set; }

    public RoundIndex Index { get; } = new();

    /// <summary>A step has failed, so what is stored is not known.</summary>
    public bool IsDoubtful { get; set; }

    public Position Position => Head.Position;

    public Layout Layout => new(Head.PartitionedLayer, Checkpoint.Shards);

    public TransitionRange Range => new(Index.After ?? Head.Through, Head.Through);

    /// <summary>For a head of an earlier version, it is empty, and its first commit takes that one's place.</summary>
    public static async Task<RoundLog> OpenAsync(RecordStore store, HostedTopology topology, StoredRecord? stored)
    {
        var log = new RoundLog(store, topology, stored);
        var head = log.Head;
        log.Checkpoint = await Checkpoint.ReadAsync(head, log._inputs, topology);
        topology.CheckStored(log.Layout);
        log._inputs.SkipTo((head.Inputs.LastPage ?? head.Checkpoint)?.Pieces[^1] + 1 ?? 0);
        log._rounds.SkipTo(head.Rounds.LastPage?.Pieces[^1] + 1 ?? 0);
        await foreach (var (page, entries) in head.Rounds.ReadBackAsync(log._rounds).Reverse())
        {
            foreach (var entry in entries.Select(RoundEntry.Read))
            {
                log.Index.Add(entry);
                log._rounds.SkipTo(entry.Transitions.Packed.Stored?.Pieces[^1] + 1 ?? 0);
            }
            if (page is not null)
                log.Index.ClosePage(page);
        }
        return log;
    }

    public bool IsOf(StoredRecord? stored) =>
        stored?.Tag == _stored?.Tag && stored?.Content.AsSpan().SequenceEqual(_stored?.Content) != false;

    /// <summary>Whether someone has seen a commit of this history that is not here.</summary>
    public bool Lacks(Position seen)
    {
        long? mark = seen.Round == Position.Round ? Position.Mark : Index.MarkOf(seen.Round);
        return seen.History == Position.History
            && (seen.Round > Position.Round || (seen.Round > 0 && mark is not null && mark != seen.Mark));
    }

    /// <summary>The last sequence number that means the same in another history as in this one.</summary>
    public long SharedWith(string history) =>
        Head.Forks.SkipWhile(fork => fork.History != history).Select(fork => fork.Through).DefaultIfEmpty().Min();

    /// <param name="round">What the engines were given.</param>
    /// <param name="played">What came of it.</param>
    /// <param name="neededAfter">The transitions past this sequence number are still to be delivered.</param>
    public async Task AppendAsync(Round round, PlayedRound played, long neededAfter)
    {
        int retained = _topology.Options.RetainedBatches;
        var (surplus, keptFrom) = Index.FindSurplus(
            (last, left) =>
                last.Round <= Checkpoint.Round
                && left >= retained
                && (last.Transitions.Through <= neededAfter || left >= (long)MostForReaders * retained)
        );
        var next = Head with
        {
            Position = new(Position.History, Position.Round + 1, played.Mark),
            Through = Head.Through + played.Changes.Count,
            Clock = played.Clock,
            BytesSinceCheckpoint = Head.BytesSinceCheckpoint + played.Bytes,
            Rounds = Head.Rounds with
            {
                Pages = Head.Rounds.Pages - surplus,
                Range = new(_swept.Rounds, Math.Max(keptFrom, Head.Rounds.Range.KeptFrom)),
            },
        };

        var inputs = next.Inputs.AppendAsync(Bytes.Write(round.Write, round.Batches.Length), _inputs);
        var entering = EnterAsync(next, played.Batches, played.Changes);
        await Task.WhenAll(inputs, entering);
        var (rounds, entry) = await entering;
        await WriteAsync(next with { Inputs = await inputs, Rounds = rounds });
        Index.Forget(surplus);
        Note(entry, rounds);
    }

    /// <summary>For an upgrade: it adds a round to those that the next checkpoint commits.</summary>
    public async Task ImportAsync(long after, StoredBatch[] batches, List<Change> changes, DateTimeOffset? clock)
    {
        var next = Head with { Position = new("", Position.Round + 1, Bytes.NewMark()), Through = after + changes.Count, Clock = clock };
        var (rounds, entry) = await EnterAsync(next, batches, changes);
        Head = next with { Rounds = rounds };
        Note(entry, rounds);
    }

    /// <summary>With other shards than before, it is a round of its own, so that no engine passes for one of the new.</summary>
    public async Task SetCheckpointAsync(Checkpoint checkpoint)
    {
        var position = checkpoint.Shards == Checkpoint.Shards ? Position : new(Position.History, Position.Round + 1, Bytes.NewMark());
        checkpoint = checkpoint with { Round = position.Round };
        var blob = await _inputs.AddAsync(checkpoint.ToBytes());
        var inputs = Chain.Empty with { Range = new(_swept.Inputs, blob.Pieces[0]) };
        await WriteAsync(Head with { Position = position, Checkpoint = blob, BytesSinceCheckpoint = 0, Inputs = inputs });
        Checkpoint = checkpoint;
    }

    /// <summary>Begins another history here, so that all who knew the old one learn that some of it is gone.</summary>
    public Task ForkAsync() =>
        WriteAsync(
            Head with
            {
                Position = Position with { History = "" },
                Forks = [.. Head.Forks.TakeLast(MostForks - 1), (Position.History, Head.Through)],
            }
        );

    public Task SetPlacesAsync((string Reader, long Place)[] places) => WriteAsync(Head with { Places = places });

    /// <summary>Deletes what the last commit has given up.</summary>
    public async Task SweepAsync()
    {
        (long Inputs, long Rounds) keptFrom = (Head.Inputs.Range.KeptFrom, Head.Rounds.Range.KeptFrom);
        await _inputs.SweepAsync(new(_swept.Inputs, keptFrom.Inputs));
        await _rounds.SweepAsync(new(_swept.Rounds, keptFrom.Rounds));
        _swept = keptFrom;
    }

    /// <summary>A round that has only moved the clock leaves no entry.</summary>
    private async Task<(Chain Rounds, RoundEntry? Entry)> EnterAsync(Head next, StoredBatch[] batches, List<Change> changes)
    {
        if (batches.Length == 0 && changes.Count == 0)
            return (next.Rounds, null);

        byte[] packed = TransitionList.Pack(changes);
        Content content = packed.Length <= MostInlineBytes ? new(packed, null) : new([], await _rounds.AddAsync(packed));
        var entry = new RoundEntry(
            next.Position.Round,
            next.Position.Mark,
            new(next.Through - changes.Count, next.Through, content),
            batches
        );
        return (await next.Rounds.AppendAsync(entry.ToBytes(), _rounds), entry);
    }

    private void Note(RoundEntry? entry, Chain rounds)
    {
        if (entry is null)
            return;

        Index.Add(entry);
        if (rounds.Tail.Length == 0)
            Index.ClosePage(rounds.LastPage!);
    }

    private async Task WriteAsync(Head next)
    {
        if (next.Position.History.Length == 0)
            next = next with { Position = next.Position with { History = RandomNumberGenerator.GetHexString(12, lowercase: true) } };
        if (next.Identity.Length == 0)
            next = next with { Identity = next.Position.History };
        next = next with { Checkpoint = next.Checkpoint ?? await _inputs.AddAsync(Checkpoint.ToBytes()) };

        IsDoubtful = true;
        byte[] bytes = next.ToBytes();
        _stored = new(bytes, await _store.WriteAsync(Head.Name, bytes, _stored?.Tag), RecordStore.Version, Mark: 0);
        Head = next;
        IsDoubtful = false;
    }
}

/// <summary>A round that every engine has played.</summary>
/// <param name="Mark">What the engines now know it by.</param>
/// <param name="Batches">Those that are to be known again.</param>
/// <param name="Changes">Its transitions, in order.</param>
/// <param name="Clock">The time after it.</param>
/// <param name="Bytes">How much the engines would have to read to replay it.</param>
internal sealed record PlayedRound(long Mark, StoredBatch[] Batches, List<Change> Changes, DateTimeOffset? Clock, long Bytes);
