namespace TopologyDsl.Cli;

/// <summary>
/// Gives records to the engine and evaluates them. Consecutive records with one time are one evaluation, and a record with no time is
/// its own.
/// </summary>
internal sealed class Timestamps
{
    private readonly TopologyEngine _engine;
    private readonly RecordGate _gate;
    private readonly ResultSink _results;
    private readonly bool _flushesAtOnce;
    private readonly bool _usesWallClock;
    private readonly DateTimeOffset? _until;
    private DateTimeOffset? _time;

    /// <summary>The engine's clock, counting the timestamp in hand.</summary>
    private DateTimeOffset? _clock;

    /// <summary>A first record from the far future, which waits for the next to bear it out.</summary>
    private Doubted? _doubted;

    public Timestamps(Request request, Session session, ResultSink results, bool flushesAtOnce)
    {
        _engine = session.Topology.Engine;
        _gate = session.Gate;
        _results = results;
        _flushesAtOnce = flushesAtOnce;
        _usesWallClock = request.Clock == ClockSource.Wall;
        _until = request.Until;
        _clock = _engine.Time;
        foreach (var rule in session.Topology.Rules)
            rule.Listen(Write, request.Details);
    }

    public FeedTally Tally { get; } = new();

    /// <summary>Whether anything has been given that is not evaluated yet.</summary>
    public bool IsOpen { get; private set; } = true;

    /// <summary>The time of the rows in hand, if there are any.</summary>
    public DateTimeOffset? OpenTime => IsOpen ? _time : null;

    /// <summary>Whether the engine has changed since this was last cleared.</summary>
    public bool IsUnsaved { get; set; }

    /// <summary>Evaluates the loaded layers, unless the last run stopped inside a timestamp, which the feed may yet carry on.</summary>
    public void Begin(DateTimeOffset? unfinishedTime)
    {
        _time = unfinishedTime;
        if (unfinishedTime is null)
            Close();
        else if (!_usesWallClock && !(_clock > unfinishedTime))
            _clock = unfinishedTime;
    }

    /// <summary>Whether a record would begin a new timestamp.</summary>
    public bool EndsBefore(Update update) => !IsOpen || TimeOf(update) != _time;

    public void Play(IRecord record)
    {
        var time = TimeOf(record.Update);
        if (_doubted is not null && time is not null)
            SettleDoubt(time);
        if (_clock is null && !_usesWallClock && time is { } first && ClockGuard.IsDoubtful(first))
            _doubted = new(record.Path, record.Place, record.Update.Copy());
        else
            Give(record, time);
    }

    /// <summary>Evaluates the timestamp in hand.</summary>
    public void Close()
    {
        if (!IsOpen)
            return;

        IsOpen = false;
        IsUnsaved = true;
        Evaluate(new() { Time = _usesWallClock ? DateTimeOffset.UtcNow : _time });
    }

    /// <summary>On the machine's clock, fires what has fallen due while no row came.</summary>
    public void Tick()
    {
        if (_usesWallClock && !IsOpen)
            Evaluate(new() { Time = DateTimeOffset.UtcNow });
    }

    /// <summary>For the end of the feeds.</summary>
    public void Finish(bool releasesHeldFixes)
    {
        if (_doubted is not null)
            SettleDoubt(next: null);
        Close();
        if (releasesHeldFixes && _engine.GetLayers().Any(layer => layer.PendingFixes > 0))
            Evaluate(new() { ReleaseHeldFixes = true });
        if (_until is not null)
            Evaluate(new() { Time = _until });
    }

    private DateTimeOffset? TimeOf(Update update) => _usesWallClock ? update.Time : update.DueAt;

    private void SettleDoubt(DateTimeOffset? next)
    {
        var doubted = _doubted!;
        _doubted = null;
        if (ClockGuard.FaultOf(doubted.Update.DueAt, next) is { } fault)
            _gate.Skip(doubted, fault);
        else
            Give(doubted, doubted.Update.DueAt);
    }

    private void Give(IRecord record, DateTimeOffset? time)
    {
        var update = record.Update;
        var dueAt = _usesWallClock ? DateTimeOffset.UtcNow : time;
        if (FaultOf(update, time, dueAt) is { } fault)
        {
            _gate.Skip(record, fault);
            return;
        }

        if (time != _time)
            Close();
        long lateBefore = update.Layer?.Layer.LateCount ?? 0;
        if (!_gate.Apply(record))
            return;

        _time = time;
        _clock = dueAt > _clock || _clock is null ? dueAt : _clock;
        IsOpen = true;
        IsUnsaved = true;
        Tally.Played++;
        if (update is { Layer.IsTracked: false, Time: not null } && update.Time != _clock && update.Layer.Layer.LateCount == lateBefore)
            Tally.AddOffTime(update.Layer);
        if (time is null)
            Close();
    }

    /// <summary>
    /// A tracked layer ignores a fix from the future by itself. On any other, it would make the feature's later rows late.
    /// </summary>
    private string? FaultOf(Update update, DateTimeOffset? time, DateTimeOffset? dueAt)
    {
        string? fault = _usesWallClock || time == _time ? null : ClockGuard.FaultOf(time, _clock);
        return fault ?? (update.Layer is { IsTracked: false } && update.Time != dueAt ? ClockGuard.FaultOf(update.Time, dueAt) : null);
    }

    private void Evaluate(in EvaluationOptions options)
    {
        var summary = _engine.Evaluate(options);
        Tally.JudgedEarly += summary.JudgedEarly;
        IsUnsaved |= summary.Enters + summary.Exits > 0;
        if (_flushesAtOnce)
            _results.Flush();
        else
            _results.FlushIfFull();
    }

    /// <summary>An event that a record with no time has caused has none either, unless it has a tracked feature's.</summary>
    private void Write(Result result) =>
        _results.Write(
            _time is null && !_usesWallClock && !result.Rule.JudgesEachFix && result.Time is not null ? result with { Time = null } : result
        );

    private sealed record Doubted(string Path, string Place, Update Update) : IRecord;
}
