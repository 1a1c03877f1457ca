using System.Text.Json;
using TopologyDsl;

namespace FleetService;

/// <summary>Keeps the engine and the journal in step. Only the writer calls it.</summary>
internal sealed partial class Ledger(Journal journal, Settings settings, ILogger<Ledger> log) : IDisposable
{
    private const int BytesPerCommand = 1024;

    private readonly Fleet _fleet = new();
    private readonly List<string> _events = [];
    private long _bytesSinceSnapshot;

    public void Recover()
    {
        _fleet.InZone.Entered += change => Note(_fleet.InZone, change);
        _fleet.InZone.Exited += change => Note(_fleet.InZone, change);
        _fleet.Dwelling.Entered += change => Note(_fleet.Dwelling, change);
        _fleet.Dwelling.Exited += change => Note(_fleet.Dwelling, change);
        foreach (string change in journal.ReadSnapshot() is { } snapshot ? _fleet.Load(new MemoryStream(snapshot)).Changes : [])
            LogChange(log, change);

        // The events are stored already, unless this build has other rules than the one that crashed.
        var stored = journal.EventsSinceSnapshot().ToHashSet();
        journal.Begin();
        foreach (var (id, command) in journal.CommandsSinceSnapshot())
        {
            Play(command, command.Parse());
            foreach (string json in _events.Where(json => !stored.Contains((id, json))))
                journal.AddEvent(id, json);
        }

        journal.Commit();
    }

    public Receipt Apply(Command command, Func<Fleet, DateTimeOffset?> edit, string? key)
    {
        if (key is not null && journal.FingerprintOf(key) is { } known)
        {
            return known.Length == 0 || known.SequenceEqual(command.Fingerprint())
                ? new(Late: 0, journal.LastEventId, Repeated: true)
                : throw new Refusal("This Idempotency-Key was used for another request.", StatusCodes.Status422UnprocessableEntity);
        }

        long lateBefore = _fleet.Trucks.LateCount;
        Play(command, edit);
        long id = journal.Add(command, key);
        _events.ForEach(json => journal.AddEvent(id, json));
        if (_bytesSinceSnapshot >= settings.SnapshotAfterBytes)
            TakeSnapshot();
        return new(_fleet.Trucks.LateCount - lateBefore, journal.LastEventId, Repeated: false);
    }

    public string[] ZonesOf(string truck) =>
        _fleet.Trucks.Contains(truck)
            ? [.. _fleet.InZone.GetSources(truck).Order(StringComparer.Ordinal)]
            : throw new Refusal($"There is no truck '{truck}'.", StatusCodes.Status404NotFound);

    public void TakeSnapshot()
    {
        using var content = new MemoryStream();
        _fleet.Save(content);
        journal.ReplaceSnapshot(content.ToArray(), settings.Retained);
        _bytesSinceSnapshot = 0;
    }

    public void Dispose() => _fleet.Dispose();

    [LoggerMessage(LogLevel.Warning, "Since the snapshot was taken: {Change}")]
    private static partial void LogChange(ILogger log, string change);

    private void Play(Command command, Func<Fleet, DateTimeOffset?> edit)
    {
        _events.Clear();
        try
        {
            _fleet.Evaluate(new EvaluationOptions { Time = edit(_fleet) });
        }
        catch (InvalidFeatureException fault)
        {
            throw new Refusal(fault.Message);
        }

        _bytesSinceSnapshot += command.Body.Length + BytesPerCommand;
    }

    private void Note(Rule rule, Transition<string, string> change)
    {
        bool isEnter = change.Kind == TransitionKind.Enter;
        string? reason = isEnter ? null : change.Reason.ToString().ToLowerInvariant();
        var noted = new ZoneEvent(change.Time, rule.Name, isEnter ? "enter" : "exit", change.Source, change.Target, reason);
        _events.Add(JsonSerializer.Serialize(noted, WireJson.Default.ZoneEvent));
    }
}
