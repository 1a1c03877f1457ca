namespace TopologyDsl.Cli;

/// <summary>
/// Merges feeds by time and plays them. Consecutive records with one time are one evaluation, and a record with no time is its own.
/// </summary>
internal sealed class Replay(LoadedTopology topology, RecordGate gate, ResultSink results, bool flushAtOnce)
{
    private DateTimeOffset? _batchTime;
    private bool _hasBatch = true;

    /// <summary>How many good records there were.</summary>
    public long Played { get; private set; }

    public void Play(UpdateReader[] feeds, CancellationToken interruption)
    {
        foreach (var rule in topology.Rules)
        {
            rule.Listen(transition =>
                results.Write(_batchTime is null && transition.Time is not null ? transition with { Time = null } : transition)
            );
        }

        EvaluateBatch();
        try
        {
            List<UpdateReader> open = [.. feeds.Where(gate.Advance)];
            while (open.Count > 0)
            {
                var next = Earliest(open);
                PlayRecord(next);
                if (results.IsClosed || interruption.IsCancellationRequested)
                    break;
                if (!gate.Advance(next))
                    open.Remove(next);
            }
        }
        catch (OperationCanceledException)
        {
            // Interrupted while waiting for a pipe. What has arrived still counts.
        }

        EvaluateBatch();
    }

    private static UpdateReader Earliest(List<UpdateReader> open)
    {
        var earliest = open[0];
        for (int i = 1; i < open.Count; i++)
            earliest = Nullable.Compare(open[i].Update.Time, earliest.Update.Time) < 0 ? open[i] : earliest;
        return earliest;
    }

    private void PlayRecord(UpdateReader reader)
    {
        var time = reader.Update.Time;
        if (time != _batchTime)
            EvaluateBatch();
        if (!gate.Apply(reader))
            return;

        (_batchTime, _hasBatch) = (time, true);
        Played++;
        if (time is null)
            EvaluateBatch();
    }

    private void EvaluateBatch()
    {
        if (!_hasBatch)
            return;
        _hasBatch = false;
        topology.Engine.Evaluate(new EvaluationOptions { Time = _batchTime });
        if (flushAtOnce)
            results.Flush();
        else
            results.FlushIfFull();
    }
}
