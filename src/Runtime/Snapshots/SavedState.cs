using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl.Snapshots;

/// <summary>All that a snapshot holds, read and checked against itself but not yet against any topology.</summary>
internal sealed record SavedState(
    Space Space,
    long Now,
    long Evaluations,
    Dictionary<string, SavedLayer> Layers,
    List<SavedRule> Rules,
    long UnfinishedTime,
    List<SavedTracking> Tracking,
    List<SavedTrackedRule> TrackedRules,
    List<SavedCandidates> Candidates,
    List<(string Name, object? Value)> Parameters
)
{
    public static SavedState Read(SnapshotReader reader, HoursCache hours)
    {
        var space = (Space)reader.ReadIndex(4, "the space");
        long now = reader.ReadTime();
        long evaluations = reader.ReadNumber();
        Dictionary<string, SavedLayer> layers = [];
        foreach (var layer in reader.ReadList(() => SavedLayer.Read(reader)))
            SnapshotReader.Demand(layers.TryAdd(layer.Name, layer), "a layer is listed twice.");

        var rules = reader.ReadList(() => SavedRule.Read(reader, layers));
        var state = new SavedState(space, now, evaluations, layers, rules, FeatureClock.Never, [], [], [], []);
        if (reader.Version < 2)
            return state;

        state = state with
        {
            UnfinishedTime = reader.ReadTime(),
            Tracking = reader.ReadList(() => SavedTracking.Read(reader, layers, space)),
            TrackedRules = reader.ReadList(() => SavedTrackedRule.Read(reader, rules, layers)),
        };
        if (reader.Version < 3)
            return state;

        return state with
        {
            Candidates = reader.ReadList(() => SavedCandidates.Read(reader, hours)),
            Parameters = reader.ReadList(() => (reader.ReadText(), reader.ReadValue())),
        };
    }
}
