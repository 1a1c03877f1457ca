using TopologyDsl.Snapshots;

namespace TopologyDsl;

// Saving and loading.
public partial class TopologyEngine
{
    /// <summary>Saves the layers, matches, timers and clock, edits not yet evaluated included. The file is replaced atomically.</summary>
    /// <exception cref="InvalidOperationException">A layer has fields but no <see cref="Layer{TKey, TFields}.FieldMap"/>.</exception>
    public void Save(string path) => SnapshotFile.WriteAtomically(path, Save);

    /// <summary>Saves the layers, matches, timers and clock, edits not yet evaluated included.</summary>
    /// <exception cref="InvalidOperationException">A layer has fields but no <see cref="Layer{TKey, TFields}.FieldMap"/>.</exception>
    public void Save(Stream stream)
    {
        using var _ = Gate.Enter();
        DemandFieldMaps();
        SnapshotFile.Write(stream, writer =>
        {
            Array.ForEach([(int)Space, Now + 1, EvaluationCount], writer.WriteNumber);
            writer.WriteList(_layers, layer => layer.Save(writer));
            writer.WriteList(_rules, rule => SavedRule.Write(writer, rule));
        });
    }

    /// <inheritdoc cref="Load(Stream, bool)"/>
    public SnapshotReport Load(string path, bool allowLoss = false)
    {
        using var file = File.OpenRead(path);
        return Load(file, allowLoss);
    }

    /// <summary>
    /// Fills a new engine from a snapshot, matching layers, fields and rules by name. Add any run-time layers and rules first.
    /// Unless <paramref name="allowLoss"/> is set, a snapshot with data that no longer has a place is refused.
    /// </summary>
    /// <exception cref="SnapshotException">It is damaged, too new, or would lose data. The engine is as it was.</exception>
    /// <exception cref="InvalidOperationException">The engine already has features.</exception>
    public SnapshotReport Load(Stream stream, bool allowLoss = false)
    {
        using var _ = Gate.Enter();
        DemandFieldMaps();
        List<string> changes = [],
            losses = [];
        var steps = SnapshotFile.Read(stream, reader => PlanLoad(reader, changes, losses));
        if (losses.Count > 0 && !allowLoss)
        {
            throw new SnapshotException(
                $"Loading the snapshot would lose data. {string.Join(' ', losses)} Restore the declarations, or allow the loss."
            );
        }

        if (_layers.Exists(layer => layer.Store.SlotCount > 0))
            throw new InvalidOperationException("A snapshot can be loaded only into an engine that has had no features. Make a new one.");

        steps.ForEach(step => step());
        foreach (var rule in _rules)
        {
            rule.Matcher!.Invalidate();
            rule.Timeline?.Recheck();
        }

        return new(changes, losses);
    }

    private void DemandFieldMaps()
    {
        if (_layers.Find(layer => !layer.CanSaveFields) is { } layer)
        {
            throw new InvalidOperationException(
                $"The fields of layer '{layer.Name}', a {layer.FieldsType.Name}, cannot be saved or loaded without help. "
                    + "Set the layer's FieldMap."
            );
        }
    }

    private List<Action> PlanLoad(SnapshotReader reader, List<string> changes, List<string> losses)
    {
        var (space, now, evaluations) = ((Space)reader.ReadIndex(4, "the space"), reader.ReadTime(), reader.ReadNumber());
        if (space != Space)
            throw new SnapshotException($"The snapshot is of {space.Keyword()} space, but the topology is of {Space.Keyword()} space.");

        List<Action> steps = [() => (Now, EvaluationCount) = (now, evaluations)];
        var layers = new Dictionary<string, SavedLayer>();
        var restored = new HashSet<string>();
        foreach (var saved in reader.ReadList(() => SavedLayer.Read(reader)))
        {
            SnapshotReader.Demand(layers.TryAdd(saved.Name, saved), "a layer is listed twice.");
            var layer = _layers.Find(each => each.Name == saved.Name && each.Role == saved.Role);
            if (layer is null && saved is { Role: LayerRole.Given, Count: > 0 })
                losses.Add($"The layer '{saved.Name}', with {saved.Count} features, no longer exists.");
            if (layer?.PrepareRestore(saved, changes, losses) is { } fill && restored.Add(saved.Name))
                steps.Add(fill);
        }

        List<Rule> unmatched = [.. _rules];
        foreach (var saved in reader.ReadList(() => SavedRule.Read(reader, layers)))
        {
            var rule = unmatched.Find(each => each.Name == saved.Name);
            if (rule is null)
            {
                changes.Add(
                    $"The rule '{saved.Name}' no longer exists. "
                        + $"Its {saved.Matches.Count} matches end without exits, as when a rule is removed."
                );
            }
            else if (!saved.Fits(rule, restored))
            {
                changes.Add(
                    $"The rule '{saved.Name}' now matches other layers, so it starts afresh. "
                        + $"Its {saved.Matches.Count} matches end without exits."
                );
            }
            else
            {
                steps.Add(() => saved.Restore(rule, restored));
            }

            if (rule is not null && unmatched.Remove(rule) && saved.Text != rule.Planned.Text && saved.Fits(rule, restored))
                changes.Add($"The rule '{saved.Name}' has changed. The next evaluation reports the difference.");
        }

        changes.AddRange(unmatched.Select(rule => $"The rule '{rule.Name}' is new. Its matches enter at the next evaluation."));
        return steps;
    }
}
