using TopologyDsl.Features;

namespace TopologyDsl.Snapshots;

/// <summary>A layer as snapshots see it, whatever the types of its keys and fields.</summary>
internal interface IStoredLayer
{
    FeatureStore Store { get; }

    bool HasTimesOrLists { get; }

    void Save(SnapshotWriter writer);

    /// <returns>The step that fills the layer from a saved one; null if that does not fit it at all.</returns>
    Action? PrepareRestore(SavedLayer saved, List<string> changes, List<string> losses);

    /// <summary>For a tracked layer.</summary>
    void SaveTracking(SnapshotWriter writer);

    /// <inheritdoc cref="TrackingRestorer.Prepare"/>
    Action? PrepareTracking(SavedLayer layer, SavedTracking? saved, List<string> losses);
}

internal sealed class StoredLayer<TKey, TFields>(TypedStore<TKey, TFields> store) : IStoredLayer
    where TKey : notnull
{
    public bool HasTimesOrLists => store.FieldMap?.Fields.Any(each => each.Type >= FieldType.Time) == true;

    public FeatureStore Store => store;

    public void Save(SnapshotWriter writer) => SavedLayer.Write(writer, store);

    public Action? PrepareRestore(SavedLayer saved, List<string> changes, List<string> losses) =>
        LayerRestorer.Prepare(store, saved, changes, losses);

    public void SaveTracking(SnapshotWriter writer) => SavedTracking.Write(writer, store);

    public Action? PrepareTracking(SavedLayer layer, SavedTracking? saved, List<string> losses) =>
        TrackingRestorer.Prepare(store, layer, saved, losses);
}
