using TopologyDsl.Evaluation;
using TopologyDsl.Features;

namespace TopologyDsl.Snapshots;

/// <summary>Saves or loads one engine, once. Loading is planned first, so that a snapshot that is refused changes nothing.</summary>
internal sealed class EngineSnapshot(Evaluator evaluator, List<IStoredLayer> layers)
{
    private readonly Ledger _ledger = evaluator.Context.Ledger;
    private readonly Space _space = evaluator.Context.Space;
    private readonly List<string> _changes = [];
    private readonly List<string> _losses = [];
    private readonly Dictionary<string, SavedLayer> _savedLayers = [];

    /// <summary>The names of the saved layers that have a place.</summary>
    private readonly HashSet<string> _restored = [];

    public void Save(Stream stream) =>
        SnapshotFile.Write(stream, writer =>
        {
            Array.ForEach([(int)_space, _ledger.Now + 1, _ledger.Evaluation], writer.WriteNumber);
            writer.WriteList(layers, layer => layer.Save(writer));
            writer.WriteList(evaluator.Rules, rule => SavedRule.Write(writer, rule));
        });

    public SnapshotReport Load(Stream stream, bool allowLoss)
    {
        var steps = SnapshotFile.Read(stream, Plan);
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

    private List<Action> Plan(SnapshotReader reader)
    {
        var space = (Space)reader.ReadIndex(4, "the space");
        long now = reader.ReadTime();
        long evaluations = reader.ReadNumber();
        if (space != _space)
            throw new SnapshotException($"The snapshot is of {space.Keyword()} space, but the topology is of {_space.Keyword()} space.");

        List<Action> steps = [() => _ledger.Now = now, () => _ledger.Evaluation = evaluations];
        PlanLayers(reader, steps);
        PlanRules(reader, steps);
        return steps;
    }

    private void PlanLayers(SnapshotReader reader, List<Action> steps)
    {
        foreach (var saved in reader.ReadList(() => SavedLayer.Read(reader)))
        {
            SnapshotReader.Demand(_savedLayers.TryAdd(saved.Name, saved), "a layer is listed twice.");
            var layer = layers.Find(each => each.Store.Name == saved.Name && each.Store.Role == saved.Role);
            if (layer is null && saved is { Role: LayerRole.Given, Count: > 0 })
                _losses.Add($"The layer '{saved.Name}', with {saved.Count} features, no longer exists.");
            if (layer?.PrepareRestore(saved, _changes, _losses) is { } fill && _restored.Add(saved.Name))
                steps.Add(fill);
        }
    }

    private void PlanRules(SnapshotReader reader, List<Action> steps)
    {
        List<LiveRule> unmatched = [.. evaluator.Rules];
        foreach (var saved in reader.ReadList(() => SavedRule.Read(reader, _savedLayers)))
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

            steps.Add(() => saved.Restore(rule, _restored));
            if (saved.Text != rule.Planned.Text)
                _changes.Add($"The rule '{saved.Name}' has changed. The next evaluation reports the difference.");
        }
        _changes.AddRange(unmatched.Select(rule => $"The rule '{rule.Planned.Name}' is new. Its matches enter at the next evaluation."));
    }
}
