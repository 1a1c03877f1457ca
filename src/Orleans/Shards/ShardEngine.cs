using Microsoft.Extensions.Logging;

namespace TopologyDsl.Orleans;

/// <summary>The engine of one shard, or of the hub: the bytes of a round go in, and its transitions and counts come out.</summary>
internal sealed class ShardEngine : IDisposable
{
    /// <summary>For one batch.</summary>
    private const int MostReasons = 10;

    private readonly HostedTopology _topology;
    private readonly int _shard;
    private readonly SummedCounts _counts;
    private readonly PositionColumns _columns = new();
    private readonly ColumnFeed?[] _feeds;
    private readonly EventLines _line = new(lastSequence: 0);

    /// <summary>By rule: its place among those declared, or -1 if another engine decides it.</summary>
    private readonly int[] _places;

    private List<Change> _changes = [];
    private List<string> _passedOver = [];
    private int _evaluation;

    public ShardEngine(HostedTopology topology, int shard, ILogger log)
    {
        _topology = topology;
        _shard = shard;
        Live = new(topology.Create(shard), log) { OnTransition = Report };
        _counts = new(Live, topology, IsHub);
        _feeds = new ColumnFeed?[Live.Layers.Length];
        _places = Array.ConvertAll(Live.Schema.Rules, rule => topology.Decides(shard, rule.Name) ? topology.Rules[rule.Name].Place : -1);
    }

    public LiveTopology Live { get; }

    /// <summary>That of the last round in it.</summary>
    public long Mark { get; set; }

    /// <summary>Exits that go before the next round's own, since a replay has not given what users were told.</summary>
    public List<Change> Owed { get; } = [];

    /// <summary>While it is set, transitions go there and are not reported.</summary>
    public EventBalance? Balance { get; set; }

    /// <summary>While it is set, rounds are read under that schema, and fitted to the present one.</summary>
    public (Schema Written, StepFitter Fitter, Action<string> Lose)? Fitting { get; set; }

    private bool IsHub => _shard == Layout.Hub;

    /// <summary>What other engines ignore of the layers that all have is the same, so it is counted once, by the hub.</summary>
    private (long Late, long Other) Ignored
    {
        get
        {
            if (IsHub)
                return Live.Ignored;

            var own = Live.Layers[_topology.Partitioned.Number].Layer;
            return _topology.Partitioned.IsTracked ? (own.Ignored.Late, own.Ignored.Total - own.Ignored.Late) : (own.LateCount, 0);
        }
    }

    /// <summary>The stream of an engine's own snapshot, within one that <see cref="Save"/> has given.</summary>
    public static Stream SnapshotIn(byte[] saved, out List<CountChange> totals)
    {
        var reader = Bytes.Open(saved);
        totals = CountChange.ReadAll(reader.ReadBytes());
        return reader.BaseStream;
    }

    /// <param name="round">The round.</param>
    /// <param name="batches">Its batches.</param>
    /// <param name="parts">This engine's own edits of each.</param>
    public RoundResult Play(Round round, List<OrderedBatch> batches, byte[][] parts)
    {
        _changes = [.. Owed.Select(exit => exit with { Evaluation = -1 })];
        _evaluation = 0;
        Owed.Clear();
        var told = (IsHub ? round.Counts : []).SelectMany(CountChange.ReadAll).ToLookup(change => change.Evaluation);
        var counts = round.Recounts && !IsHub ? _counts.Totals() : [];
        if (round.Recounts && IsHub)
            _counts.SetTotals(told[CountChange.Total]);

        List<Remark> remarks = [];
        for (int i = 0; i < batches.Count; i++)
        {
            var before = Ignored;
            PlayBatch(batches[i], parts[i], told, counts);
            var after = Ignored;
            if (after == before && _passedOver.Count == 0)
                continue;

            long unfit = IsHub ? 0 : _passedOver.Count;
            remarks.Add(new(i, after.Late - before.Late, after.Other - before.Other + unfit, [.. _passedOver.Take(MostReasons)]));
            _passedOver = [];
        }
        return new(TransitionList.WriteReported(_changes), CountChange.WriteAll(counts), [.. remarks], Bytes.NewMark());
    }

    /// <summary>Changes nothing.</summary>
    public Refusal? Rehearse(OrderedBatch ordered, byte[] part, bool removesOnlyKnown)
    {
        var batch = new Batch(Live.Schema) { RemovesOnlyKnown = removesOnlyKnown };
        batch.Steps.AddRange(BatchReader.ReadOneByOne(ordered, part, Live.Schema));
        return new Rehearsal(Live, batch).FindFault() is var (place, fault) ? new(fault.Message, fault.Status, place) : null;
    }

    public ReadOnlyMemory<byte> Save(long roughLength = 0)
    {
        var stream = new MemoryStream((int)(roughLength + roughLength / 16));
        using var writer = new SnapshotWriter(stream);
        writer.WriteBytes(CountChange.WriteAll(IsHub ? _counts.Totals() : []));
        Live.Engine.Save(stream);
        return stream.GetBuffer().AsMemory(0, (int)stream.Length);
    }

    public void Load(byte[] saved, Action<string> lose, Dictionary<string, List<Amendment>>? amendments = null)
    {
        using var snapshot = SnapshotIn(saved, out var totals);
        foreach (string loss in Live.Load(snapshot, allowLoss: true, amendments))
            lose(loss);
        if (IsHub)
            _counts.SetTotals(totals);
    }

    public void Dispose()
    {
        Live.Dispose();
        _line.Dispose();
    }

    private void PlayBatch(OrderedBatch batch, byte[] part, ILookup<int, CountChange> told, List<CountChange> counts)
    {
        var steps = Fitting is var (written, fitter, _)
            ? BatchReader.ReadOneByOne(batch, part, written).Select(fitter.Fit).OfType<IStep>()
            : BatchReader.Read(batch, [part], Live.Schema);
        foreach (var step in steps)
        {
            if (step is PositionRun run)
            {
                PlayRun(run);
            }
            else if (step is EvaluationStep)
            {
                if (told.Count > 0)
                    _counts.Expect(told[_evaluation]);
                Live.Play(step);
                _counts.TakeChanges(_evaluation++, counts);
            }
            else
            {
                PlayEdit(step);
            }
        }
    }

    private void PlayRun(PositionRun run)
    {
        int layer = run.Layer.Number;
        long start = run.Reader.BaseStream.Position;
        try
        {
            (_feeds[layer] ??= ColumnFeed.For(Live.Layers[layer].Layer)).Play(run.Reader, _columns, run.HasFields);
            Live.NoteEdit(layer);
        }
        catch (Exception fault) when (Rehearsal.MeansBadValue(fault))
        {
            // A value that only this silo's rules refuse must not take the others with it.
            run.Reader.BaseStream.Position = start;
            _columns.ReadEdits(run.Reader, run.Layer, run.HasFields).ForEach(PlayEdit);
        }
    }

    private void PlayEdit(IStep step)
    {
        if (Live.Play(step) is not { } fault)
            return;

        var edit = step as Edit;
        if (Fitting is var (_, _, lose))
            lose($"An update of layer '{edit?.Layer.Name}' no longer fits: {fault.TrimEnd('.')}.");
        else if (IsHub || edit?.Layer.Number == _topology.Partitioned.Number)
            _passedOver.Add(edit is null ? fault : $"'{edit.Key}' was passed over: {fault}");
    }

    private void Report(int rule, UntypedTransition transition)
    {
        if (_places[rule] < 0)
            return;

        if (Balance is not null)
        {
            Balance.Replayed(rule, transition);
            return;
        }

        _line.RestartAfter(0);
        Live.WriteEvent(_line, rule, transition);
        _changes.Add(
            new(Live.Schema.Rules[rule].Name, transition, Change.JsonOf(_line)) { Evaluation = _evaluation, RulePlace = _places[rule] }
        );
    }
}
