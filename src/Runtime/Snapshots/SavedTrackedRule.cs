using TopologyDsl.Evaluation;
using TopologyDsl.Matching;

namespace TopologyDsl.Snapshots;

/// <summary>What version 2 adds for a rule that judges each fix.</summary>
/// <param name="Name">The rule.</param>
/// <param name="Matches">For each of its saved matches, the run of fixes and the time of the enter.</param>
/// <param name="Approaches">The pairs whose points stand on a line, and whether each came from the left, the right or neither.</param>
internal sealed record SavedTrackedRule(string Name, List<(int Fixes, long EnteredAt)> Matches, List<(SlotPair Pair, int Side)> Approaches)
{
    public static void Write(SnapshotWriter writer, LiveRule rule)
    {
        var timeline = (TrackedTimeline)rule.Timeline!;
        writer.WriteText(rule.Planned.Name);
        writer.WriteList([.. timeline.Delays.States], match => Array.ForEach([match.Fixes, match.EnteredAt + 1], writer.WriteNumber));
        writer.WriteList(
            [.. timeline.Sweep?.Approaches.OrderBy(each => each.Key).ToList() ?? []],
            each => Array.ForEach([each.Key.Source, each.Key.Target, each.Value + 1L], writer.WriteNumber)
        );
    }

    public static SavedTrackedRule Read(SnapshotReader reader, List<SavedRule> rules, Dictionary<string, SavedLayer> layers)
    {
        string name = reader.ReadText();
        var rule = rules.Find(each => each.Name == name) ?? throw new InvalidDataException("a tracked rule is not there.");
        var matches = reader.ReadList(() => (reader.ReadIndex(int.MaxValue, "a run of fixes"), reader.ReadTime()));
        SnapshotReader.Demand(matches.Count == rule.Matches.Count, "a tracked rule has the wrong number of matches.");
        return new(name, matches, reader.ReadList(() => (new SlotPair(ReadSlot(0), ReadSlot(1)), reader.ReadIndex(3, "a side") - 1)));

        int ReadSlot(int side) => reader.ReadIndex(rule.Layers.Count == 2 ? layers[rule.Layers[side]].Slots.Count : 0, "a slot");
    }
}
