using TopologyDsl.Evaluation;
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
        Snapshot().Save(stream);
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
    public SnapshotReport Load(Stream stream, bool allowLoss = false) => Load(stream, allowLoss, amendments: []);

    internal SnapshotReport Load(Stream stream, bool allowLoss, Dictionary<string, List<Amendment>> amendments)
    {
        using var _ = Gate.Enter();
        var snapshot = Snapshot();
        snapshot.Amendments = amendments;
        return snapshot.Load(stream, allowLoss);
    }

    /// <inheritdoc cref="EngineSnapshot.LoadShare"/>
    internal void LoadShare(IEnumerable<Stream> snapshots, string layer, Func<object, bool> isKept)
    {
        using var _ = Gate.Enter();
        Snapshot().LoadShare(snapshots, layer, isKept);
    }

    private EngineSnapshot Snapshot()
    {
        if (_layers.Find(layer => !layer.CanSaveFields) is { } layer)
        {
            throw new InvalidOperationException(
                $"The fields of layer '{layer.Name}', a {layer.FieldsType.Name}, cannot be saved or loaded without help. "
                    + "Set the layer's FieldMap. For a generated layer, the warning TOPO106 names the member at fault."
            );
        }
        return new(Evaluator, _layers.ConvertAll(each => each.Stored), [.. _parameters]);
    }
}
