using Microsoft.Extensions.Logging;
using TopologyDsl.Snapshots;

namespace TopologyDsl.Hosting;

/// <summary>An engine that plays steps and tells of its transitions. It takes one caller at a time.</summary>
internal sealed class LiveTopology : IDisposable
{
    private readonly ILogger _log;
    private readonly long[] _versions;
    private long _late;
    private long _ignored;
    private bool _isTimeless;

    public LiveTopology(TopologyEngine engine, ILogger log)
    {
        _log = log;
        Engine = engine;
        Schema = Schema.Of(engine);
        Layers = [.. engine.GetLayers().Select(layer => layer.Untyped())];
        Rules = [.. engine.GetRules().Select(rule => engine.Find(rule.Id).Untyped())];
        _versions = new long[Layers.Length];

        // No engine's versions are those of the one before it.
        Array.Fill(_versions, Random.Shared.NextInt64(1L << 44));
        foreach (var (number, rule) in Rules.Index())
        {
            rule.Rule.KeepsDetails = true;
            rule.Listen(change => OnTransition?.Invoke(number, change));
        }
    }

    public TopologyEngine Engine { get; }

    public Schema Schema { get; }

    public UntypedLayer[] Layers { get; }

    public UntypedRule[] Rules { get; }

    /// <summary>It gets the rule's place in the schema.</summary>
    public Action<int, UntypedTransition>? OnTransition { get; set; }

    /// <summary>How many updates have been ignored as late, and for other reasons. Only differences mean anything.</summary>
    public (long Late, long Other) Ignored
    {
        get
        {
            long late = _late;
            foreach (var layer in Layers)
                late += layer.Layer.Store.Tracker is null ? layer.Layer.LateCount : 0;
            return (late, _ignored);
        }
    }

    public Parameter? FindParameter(string name) => Engine.GetParameters().FirstOrDefault(each => each.Name == name);

    /// <returns>What it has dropped.</returns>
    /// <exception cref="SnapshotException">It is damaged, or would lose data.</exception>
    public IReadOnlyList<string> Load(Stream snapshot, bool allowLoss, Dictionary<string, List<Amendment>>? amendments = null)
    {
        var report = Engine.Load(snapshot, allowLoss, amendments ?? []);
        foreach (string change in report.Changes)
            _log.Changed(change);
        return report.Losses;
    }

    /// <summary>Takes over the state of an engine that may have other rules.</summary>
    public void LoadFrom(LiveTopology other, bool allowLoss, Dictionary<string, List<Amendment>>? amendments = null)
    {
        using var snapshot = new MemoryStream();
        other.Engine.Save(snapshot);
        snapshot.Position = 0;
        foreach (string loss in Load(snapshot, allowLoss, amendments))
            _log.Lost(loss);
    }

    /// <returns>Null, or why a step did not fit.</returns>
    public string? Play(IStep step)
    {
        switch (step)
        {
            case Edit edit:
                return Apply(edit);
            case Setting setting when FindParameter(setting.Name)!.FaultOf(setting.Value) is { } fault:
                return $"the parameter '{setting.Name}' is refused: {fault}";
            case Setting setting:
                FindParameter(setting.Name)!.BoxedValue = setting.Value;
                break;
            case EvaluationStep evaluation:
                _isTimeless = evaluation.IsTimeless;
                Evaluate(evaluation.Time);
                break;
        }
        return null;
    }

    /// <summary>For the transition that is being raised.</summary>
    public void WriteEvent(EventLines events, int number, in UntypedTransition change)
    {
        var rule = Rules[number];
        var schema = Schema.Rules[number];
        var violation = schema.IsForbidden && change.Kind == TransitionKind.Enter ? rule.Describe(change.Match) : null;
        bool hasTime = !_isTimeless || rule.Rule.Info.Planned.TrackUse.IsPerFix;
        var json = events.Begin(schema.Name, hasTime ? change : change with { Time = null });
        if (violation is not null)
            json.WriteString("message"u8, violation.Message);

        // Gaps and nodes are no features of a layer, and have no fields.
        var details = rule.Rule.CurrentDetails;
        if (schema.Source.Number >= 0)
            json.WriteFields("sourceFields", schema.Source.Fields, Layers[schema.Source.Number].ValuesAt(details, isSource: true));
        if (schema.Target is { } target)
            json.WriteFields("targetFields", target.Fields, Layers[target.Number].ValuesAt(details, isSource: false));
        if (details.Position is var (x, y, _))
        {
            json.WriteStartArray("position"u8);
            json.WriteNumberValue(x);
            json.WriteNumberValue(y);
            json.WriteEndArray();
        }

        if (details.Duration is { } duration && (schema.Source.IsTracked || schema.Target?.IsTracked == true))
            json.WriteNumber("duration"u8, duration.TotalSeconds);
        if (violation is not null)
            json.WriteGeometry(violation.Geometry);
        events.End();
    }

    public Status GetStatus()
    {
        long ofShapes = Schema.Layers.Where(layer => !layer.HoldsPoints).Sum(layer => _versions[layer.Number]);
        var layers = Schema.Layers.Select(layer => new LayerStatus(
            Layers[layer.Number].Layer.Count,
            layer.IsDerived ? ofShapes : _versions[layer.Number]
        ));
        return new(
            Schema,
            Engine.Time,
            [.. layers],
            [.. Rules.Select(rule => rule.Rule.MatchCount)],
            [.. Engine.GetParameters().Select(each => each.BoxedValue)]
        );
    }

    public void Dispose() => Engine.Dispose();

    /// <summary>For a caller who has gone past <see cref="Play"/> to the layer itself.</summary>
    public void NoteEdit(int layer) => _versions[layer]++;

    private string? Apply(Edit edit)
    {
        if (edit.NeedsFeature && !Layers[edit.Layer.Number].Remembers(edit.Key, edit.Time))
            return null;

        NoteEdit(edit.Layer.Number);
        string? fault;
        try
        {
            fault = Layers[edit.Layer.Number].Apply(edit) is { } missing ? $"the field '{missing.Name}' is missing" : null;
        }
        catch (Exception refusal) when (Rehearsal.MeansBadValue(refusal))
        {
            fault = refusal.Message;
        }

        if (fault is not null)
            _ignored++;
        return fault;
    }

    private void Evaluate(DateTimeOffset? time)
    {
        try
        {
            var ignored = Engine.Evaluate(new EvaluationOptions { Time = time }).Ignored;
            _late += ignored.Late;
            _ignored += ignored.Total - ignored.Late;
        }
        catch (AggregateException faults) when (faults.GetBaseException() is not OutOfMemoryException)
        {
            _log.FiltersThrew(faults);
        }
    }
}
