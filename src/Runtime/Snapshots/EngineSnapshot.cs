using TopologyDsl.Evaluation;
using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl.Snapshots;

/// <summary>Saves or loads one engine, once. Loading is planned first, so that a snapshot that is refused changes nothing.</summary>
internal sealed class EngineSnapshot(Evaluator evaluator, List<IStoredLayer> layers, IStoredParameter[] parameters)
{
    private readonly Ledger _ledger = evaluator.Context.Ledger;
    private readonly Space _space = evaluator.Context.Space;
    private readonly List<string> _changes = [];
    private readonly List<string> _losses = [];
    private Dictionary<string, SavedLayer> _savedLayers = [];

    /// <summary>The names of the saved layers that have a place.</summary>
    private readonly HashSet<string> _restored = [];

    /// <summary>By the name of the rule.</summary>
    public Dictionary<string, List<Amendment>> Amendments { get; set; } = [];

    public void Save(Stream stream)
    {
        bool needsVersion2 = _ledger.Trackers.Length > 0 || evaluator.UnfinishedTime != FeatureClock.Never;
        var refined = Array.FindAll(evaluator.Rules, rule => rule.Planned.Refinements.Length > 0);
        var chosen = Array.FindAll(parameters, parameter => parameter.Chosen is not null);
        bool needsVersion3 = refined.Length + chosen.Length > 0 || layers.Exists(layer => layer.HasTimesOrLists);
        needsVersion2 |= needsVersion3;
        SnapshotFile.Write(stream, WriteContent, needsVersion3 ? 3 : 1 + Convert.ToInt32(needsVersion2));

        void WriteContent(SnapshotWriter writer)
        {
            Array.ForEach([(int)_space, _ledger.Now + 1, _ledger.Evaluation], writer.WriteNumber);
            writer.WriteList(layers, layer => layer.Save(writer));
            writer.WriteList(evaluator.Rules, rule => SavedRule.Write(writer, rule));
            if (!needsVersion2)
                return;

            writer.WriteTime(evaluator.UnfinishedTime);
            writer.WriteList(layers.FindAll(layer => layer.Store.Tracker is not null), layer => layer.SaveTracking(writer));
            writer.WriteList(Array.FindAll(evaluator.Rules, rule => rule.Timeline is TrackedTimeline), rule =>
                SavedTrackedRule.Write(writer, rule)
            );
            if (!needsVersion3)
                return;

            writer.WriteList(refined, rule => SavedCandidates.Write(writer, rule));
            writer.WriteList(chosen, parameter =>
            {
                writer.WriteText(parameter.Field.Name);
                writer.WriteValue(parameter.Chosen);
            });
        }
    }

    public SnapshotReport Load(Stream stream, bool allowLoss) =>
        Fill(SnapshotFile.Read(stream, reader => Plan(SavedState.Read(reader, evaluator.Context.Hours))), allowLoss);

    /// <summary>Takes some of one layer's features from each of several snapshots of the same rules, and all else from the first.</summary>
    public void LoadShare(IEnumerable<Stream> streams, string layer, Func<object, bool> isKept)
    {
        var states = streams.Select(stream => SnapshotFile.Read(stream, reader => SavedState.Read(reader, evaluator.Context.Hours)));
        Fill(Plan(new Regrouping([.. states], layer, isKept).Run([.. evaluator.Rules.Select(rule => rule.Planned)])), allowLoss: false);
    }

    private SnapshotReport Fill(List<Action> steps, bool allowLoss)
    {
        if (_losses.Count > 0 && !allowLoss)
        {
            throw new SnapshotException(
                $"Loading the snapshot would lose data. {string.Join(' ', _losses)} Restore the declarations, or allow the loss."
            );
        }
        if (layers.Exists(layer => layer.Store.SlotCount > 0))
            throw new InvalidOperationException("A snapshot can be loaded only into an engine that has had no features. Make a new one.");

        steps.ForEach(step => step());
        evaluator.InvalidateAll();
        return new(_changes, _losses);
    }

    private List<Action> Plan(SavedState saved)
    {
        if (saved.Space != _space)
        {
            throw new SnapshotException(
                $"The snapshot is of {saved.Space.Keyword()} space, but the topology is of {_space.Keyword()} space."
            );
        }

        List<Action> steps = [() => _ledger.Now = saved.Now, () => _ledger.Evaluation = saved.Evaluations];
        _savedLayers = saved.Layers;
        PlanLayers(steps);
        steps.Add(() => evaluator.UnfinishedTime = saved.UnfinishedTime);
        PlanTracking(saved.Tracking, steps);
        PlanRules(saved.Rules, saved.TrackedRules, steps);
        PlanCandidates(saved.Rules, saved.Candidates, steps);
        foreach (var (name, value) in saved.Parameters)
            PlanParameter(name, value, steps);
        return steps;
    }

    /// <summary>A rule that has changed keeps only what it showed, and works the rest out at the next evaluation.</summary>
    private void PlanCandidates(List<SavedRule> rules, List<SavedCandidates> candidates, List<Action> steps)
    {
        foreach (var saved in candidates)
        {
            var rule = Array.Find(evaluator.Rules, each => each.Planned.Name == saved.Rule);
            if (
                rule is not null
                && !Amendments.ContainsKey(saved.Rule)
                && rules.Exists(was =>
                    was.Name == saved.Rule
                    && was.Text == rule.Planned.Text
                    && was.Fits(rule, _restored)
                    && was.CountedLayers.TrueForAll(_restored.Contains)
                )
            )
            {
                steps.Add(saved.Prepare(rule, _savedLayers));
            }
        }
    }

    private void PlanParameter(string name, object? saved, List<Action> steps)
    {
        var parameter = Array.Find(parameters, each => each.Field.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (parameter is not null && SavedValues.TryConvert(saved, parameter.Field, out object? value) && parameter.FaultOf(value!) is null)
            steps.Add(() => parameter.Chosen = value);
        else
            _losses.Add($"The parameter '{name}' no longer exists, or cannot have the value that it was set to.");
    }

    private void PlanLayers(List<Action> steps)
    {
        foreach (var saved in _savedLayers.Values)
        {
            var layer = layers.Find(each => each.Store.Name == saved.Name && each.Store.Role == saved.Role);
            if (layer is null && saved is { Role: LayerRole.Given, Count: > 0 })
                _losses.Add($"The layer '{saved.Name}', with {saved.Count} features, no longer exists.");
            if (layer?.PrepareRestore(saved, _changes, _losses) is { } fill && _restored.Add(saved.Name))
                steps.Add(fill);
        }
    }

    private void PlanTracking(List<SavedTracking> saved, List<Action> steps)
    {
        foreach (var (name, savedLayer) in _savedLayers)
        {
            var tracking = saved.Find(each => each.Layer == name);
            var layer = _restored.Contains(name)
                ? layers.Find(each => each.Store.Name == name && each.Store.Role == savedLayer.Role)
                : null;
            if (layer?.PrepareTracking(savedLayer, tracking, _losses) is { } step)
                steps.Add(step);
            if (layer is null && tracking?.Fixes.Count > 0)
                _losses.Add($"The layer '{name}' has {tracking.Fixes.Count} fixes that were not yet judged.");
        }
    }

    private void PlanRules(List<SavedRule> rules, List<SavedTrackedRule> tracked, List<Action> steps)
    {
        List<LiveRule> unmatched = [.. evaluator.Rules];
        foreach (var saved in rules)
        {
            if (unmatched.Find(each => each.Planned.Name == saved.Name) is not { } rule)
            {
                _changes.Add(
                    $"The rule '{saved.Name}' no longer exists. "
                        + $"Its {saved.Matches.Count} matches end without exits, as when a rule is removed."
                );
                continue;
            }

            unmatched.Remove(rule);
            if (!saved.Fits(rule, _restored))
            {
                _changes.Add(
                    $"The rule '{saved.Name}' now matches other layers, so it starts afresh. "
                        + $"Its {saved.Matches.Count} matches end without exits."
                );
                continue;
            }

            var ofFixes = tracked.Find(each => each.Name == saved.Name);
            if (Amendments.TryGetValue(saved.Name, out var amendments))
                Amendment.Apply(amendments, saved, ofFixes);
            steps.Add(() => saved.Restore(rule, _restored, ofFixes));
            if (saved.Text != rule.Planned.Text)
                _changes.Add($"The rule '{saved.Name}' has changed. The next evaluation reports the difference.");
        }
        _changes.AddRange(unmatched.Select(rule => $"The rule '{rule.Planned.Name}' is new. Its matches enter at the next evaluation."));
    }
}
