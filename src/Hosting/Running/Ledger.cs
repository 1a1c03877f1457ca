using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Logging;

namespace TopologyDsl.Hosting;

/// <summary>
/// Keeps the engine and the journal in step. Only the writer calls it. When a commit fails, the engine is ahead of the journal, and so is
/// made anew from what is stored.
/// </summary>
internal sealed class Ledger : IDisposable
{
    /// <summary>What a request counts for beside its body, since each costs a replay an evaluation.</summary>
    private const int BytesPerRequest = 64;

    private const long LeastBytesPerSnapshot = 64 << 20;

    private readonly ServerOptions _options;
    private readonly ILogger _log;
    private readonly Journal _journal;
    private readonly PendingWork _pending;
    private RuleSet _rules;
    private LiveTopology? _live;
    private long _bytesSinceSnapshot;
    private long _snapshotAfterBytes;
    private bool _owesSnapshot;

    public Ledger(ServerOptions options, RuleSet rules, IReadOnlyList<string> readers, ILogger log)
    {
        _options = options;
        _rules = rules;
        _log = log;
        _journal = new(options.Data, FleetFolder.Upgrade);
        _pending = new(_journal.LastSequence);
        try
        {
            Events = new(_journal.Path, _journal.LastSequence);
            Places = new(_journal, readers);
            Recover();
            Live.Schema.CheckDevices(_options.Devices);
            SavePlaces();
            Commit();
            ApplyGivenData();
            Commit();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public LiveTopology Live => _live!;

    public EventLog Events { get; }

    public Places Places { get; }

    public string Identity => _journal.Identity;

    public long PendingBytes => _pending.Bytes;

    /// <summary>Why the last commit failed, until the journal takes one again.</summary>
    public string? Trouble { get; private set; }

    public Receipt Apply(Batch batch)
    {
        if (batch.Idempotency is { MayBeRepeat: true } request && FindRepeat(request) is { } repeat)
            return repeat;

        DemandRoom(batch.Bytes);
        new Rehearsal(Live, batch).Run();
        var before = Live.Ignored;
        foreach (var step in batch.Steps)
            Play(step);

        var after = Live.Ignored;
        _bytesSinceSnapshot += batch.Bytes + BytesPerRequest;
        _pending.HasRequests = true;
        if (batch.Idempotency is { } given)
            _pending.Receipts[given.Key] = new(given.Fingerprint, _pending.Events.Last);
        return new(_pending.Events.Last, after.Late - before.Late, after.Other - before.Other, IsRepeat: false);
    }

    /// <summary>What must be done whether or not requests come: timers fire, and the readers' places are stored.</summary>
    public void Beat()
    {
        if (!HasRoom(0))
            return;

        if (_options.Clock == ServerClock.Wall)
        {
            Play(new EvaluationStep(DateTimeOffset.UtcNow));
            _bytesSinceSnapshot += BytesPerRequest;
        }
        SavePlaces();
    }

    /// <summary>Moves the state to other rules. Nothing may be pending but ticks.</summary>
    /// <exception cref="RequestRefusedException">They would lose data.</exception>
    public void Replace(RuleSet rules)
    {
        DemandRoom(0);
        var next = new LiveTopology(rules.Create(), _log);
        try
        {
            next.Schema.CheckDevices(_options.Devices);
            next.LoadFrom(Live, _options.AllowLoss);
        }
        catch (Exception refusal) when (refusal is SnapshotException or InvalidOperationException)
        {
            next.Dispose();
            throw new RequestRefusedException(refusal.Message, status: 409);
        }

        // Until this commit, a crash or a failure goes back to the old rules.
        _journal.Write(() =>
        {
            _pending.WriteTo(_journal);
            WriteSnapshot(next, rules);
        });
        Committed();
        _rules = rules;
        Adopt(next);
        ApplyGivenData();
    }

    /// <summary>Once it returns, all that has been applied may be answered.</summary>
    public void Commit()
    {
        if (_pending.IsDue || (_owesSnapshot && Trouble is null))
        {
            _journal.Write(() =>
            {
                _pending.WriteTo(_journal);
                if (_owesSnapshot)
                    WriteSnapshot(Live, _rules);
            });
            Committed();
        }

        if (_bytesSinceSnapshot >= _snapshotAfterBytes)
            TryTakeSnapshot();
    }

    /// <summary>Forgets whatever is not committed.</summary>
    public void GoBack(Exception cause)
    {
        if (cause is SqliteException)
            _log.JournalFailed(Trouble = cause.Message);
        else
            _log.EngineFailed(cause);

        _pending.RestartAfter(_journal.LastSequence);
        Events.Announce(_journal.LastSequence);
        Recover();
    }

    /// <summary>For a clean stop, so that the next start has nothing to replay.</summary>
    public void Close()
    {
        SavePlaces();
        TryTakeSnapshot();
    }

    public void Dispose()
    {
        _live?.Dispose();
        _pending.Dispose();
        Events?.Dispose();
        _journal.Dispose();
    }

    private Receipt? FindRepeat(Idempotency request)
    {
        if ((_pending.Receipts.GetValueOrDefault(request.Key) ?? _journal.FindReceipt(request.Key)) is not { } known)
            return null;
        if (known.Fingerprint.Length == 0 || known.Fingerprint.AsSpan().SequenceEqual(request.Fingerprint))
            return new(_pending.Events.Last, Late: 0, Ignored: 0, IsRepeat: true);
        return request.IsReusable
            ? null
            : throw new RequestRefusedException("This Idempotency-Key was used for another request.", status: 422);
    }

    private void Play(IStep step)
    {
        _pending.Add(step);
        if (Live.Play(step) is { } fault)
            _log.PassedOver(ServerLog.Printable(LayerSchema.TextOf(((Edit)step).Key)), ServerLog.Printable(fault));
    }

    private void Recover()
    {
        var recovery = new Recovery(_journal, _rules, _options, _log);
        Adopt(recovery.Run(_pending.Events));
        _owesSnapshot = recovery.NeedsSnapshot;
        _bytesSinceSnapshot = recovery.ReplayedBytes;
    }

    private void Adopt(LiveTopology live)
    {
        _live?.Dispose();
        _live = live;
        live.OnTransition = (rule, change) => live.WriteEvent(_pending.Events, rule, change);
        PlanSnapshot();
    }

    /// <summary>Rules that were compiled for the operator are evaluated at once, so that what they change is seen at once.</summary>
    private void ApplyGivenData()
    {
        if (_rules.Source is null)
            return;

        var given = new GivenData(_journal, _rules, Live.Schema);
        given.Steps.ForEach(Play);
        Play(new EvaluationStep(_options.Clock == ServerClock.Wall ? DateTimeOffset.UtcNow : null));
        _pending.Writes.Add(given.Store);
    }

    private void SavePlaces()
    {
        if (Places.HaveMoved)
            _pending.Writes.Add(Places.WriteTo);
    }

    private void Committed()
    {
        _owesSnapshot = false;
        _bytesSinceSnapshot += _pending.Events.Text.Length;
        _pending.RestartAfter(_pending.Events.Last);
        Events.Announce(_pending.Events.Last);
    }

    private void PlanSnapshot() =>
        _snapshotAfterBytes = _options.SnapshotAfterBytes ?? Math.Max(LeastBytesPerSnapshot, 8 * _journal.SnapshotBytes);

    /// <summary>The journal is whole without it, so a failure refuses no request.</summary>
    private void TryTakeSnapshot()
    {
        try
        {
            _journal.Write(() =>
            {
                _pending.WriteTo(_journal);
                WriteSnapshot(Live, _rules);
            });
            Committed();
            PlanSnapshot();
        }
        catch (SqliteException fault)
        {
            _log.SnapshotFailed(fault.Message);
        }
        _bytesSinceSnapshot = 0;
    }

    private void WriteSnapshot(LiveTopology live, RuleSet rules)
    {
        long last = _pending.Events.Last;
        long needed = Math.Max(Places.Earliest, last - _options.MaxUndelivered);
        _journal.ReplaceSnapshot(live.Engine.Save, live.Schema, rules.Source, last);
        _journal.Prune(Math.Min(last - _options.Retained, needed), _options.Retained);
    }

    private void DemandRoom(long bytes)
    {
        if (!HasRoom(bytes))
            throw Writer.CannotStore(Trouble!);
    }

    /// <summary>After a failure the disk is tried first, so that each refused request does not cost a replay.</summary>
    private bool HasRoom(long bytes)
    {
        if (Trouble is null)
            return true;

        try
        {
            _journal.Probe(2 * bytes + (1 << 20));
        }
        catch (SqliteException)
        {
            return false;
        }

        Trouble = null;
        _log.JournalRecovered();
        ApplyGivenData();
        return true;
    }
}
