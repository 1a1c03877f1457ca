using TopologyDsl.Evaluation;
using TopologyDsl.Matching;

namespace TopologyDsl.Snapshots;

/// <summary>
/// The candidates of a rule's refinements: those that are hidden too, since an edge can show them before the next evaluation.
/// </summary>
internal sealed record SavedCandidates(string Rule, List<List<(SlotPair Pair, Candidate State)>> Refinements)
{
    public static void Write(SnapshotWriter writer, LiveRule rule)
    {
        writer.WriteText(rule.Planned.Name);
        writer.WriteList(Array.ConvertAll(rule.Planned.Refinements, refinement => refinement.Candidates), candidates =>
            writer.WriteList([.. candidates.Numbers.OrderBy(candidates.PairOf)], number =>
                Write(writer, candidates.PairOf(number), candidates[number])
            )
        );
    }

    public static SavedCandidates Read(SnapshotReader reader, HoursCache hours) =>
        new(reader.ReadText(), reader.ReadList(() => reader.ReadList(() => ReadCandidate(reader, hours))));

    /// <summary>For a rule that is as it was.</summary>
    /// <returns>The step that puts them back.</returns>
    public Action Prepare(LiveRule rule, Dictionary<string, SavedLayer> layers)
    {
        var planned = rule.Planned;
        foreach (var (refinement, saved) in planned.Refinements.Zip(Refinements))
        {
            bool isOfPairs = refinement.IsOfPairs;
            var sources = layers[(isOfPairs ? planned.Source : planned.Subject!).Name];
            SnapshotReader.Demand(
                saved.TrueForAll(each =>
                    IsUsed(sources, each.Pair.Source)
                    && (isOfPairs ? IsUsed(layers[planned.Target!.Name], each.Pair.Target) : each.Pair.Target == 0)
                ),
                "a candidate names a free slot."
            );
        }

        return () =>
        {
            foreach (var (refinement, saved) in planned.Refinements.Zip(Refinements))
                saved.ForEach(each => refinement.Restore(each.Pair, each.State));
        };
    }

    private static bool IsUsed(SavedLayer layer, int slot) => slot < layer.Slots.Count && layer.Slots[slot].State != SlotState.Free;

    private static void Write(SnapshotWriter writer, SlotPair pair, Candidate candidate)
    {
        var (window, score, answers) = candidate.Facts;
        Array.ForEach(
            [pair.Source, pair.Target, candidate.IsOpen ? 1 : 0, candidate.Edge, window.From, window.Until, (long)answers],
            writer.WriteNumber
        );
        writer.Write(score);
        writer.WriteText(window.Hours?.ScheduleText ?? "");
        writer.WriteText(window.Hours?.ZoneName ?? "");
    }

    private static (SlotPair, Candidate) ReadCandidate(SnapshotReader reader, HoursCache cache)
    {
        var pair = new SlotPair(reader.ReadIndex(int.MaxValue, "a slot"), reader.ReadIndex(int.MaxValue, "a slot"));
        var candidate = new Candidate { IsOpen = reader.ReadIndex(2, "a flag") == 1, Edge = reader.ReadNumber() };
        var window = new Window(null, reader.ReadNumber(), reader.ReadNumber());
        ulong answers = (ulong)reader.ReadNumber();
        double score = reader.ReadDouble();
        string schedule = reader.ReadText();
        string zone = reader.ReadText();
        SnapshotReader.Demand(candidate.Edge >= 0, "an edge is out of range.");
        if (schedule.Length > 0)
            window = window with { Hours = cache.Find(schedule, zone, out string? fault) ?? throw new SnapshotException(fault!) };
        candidate.Facts = new(window, score, answers);
        return (pair, candidate);
    }
}
