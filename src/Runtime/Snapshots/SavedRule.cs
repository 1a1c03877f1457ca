using TopologyDsl.Evaluation;
using TopologyDsl.Features;
using TopologyDsl.Matching;
using TopologyDsl.Shapes;

namespace TopologyDsl.Snapshots;

/// <summary>A rule's state as a snapshot holds it.</summary>
/// <param name="Name">What it is matched by.</param>
/// <param name="Text">Only to tell the user that it has changed.</param>
/// <param name="LastEvaluation">The last evaluation that included it.</param>
/// <param name="Layers">The layers whose slots its matches name: one for single features, two for pairs.</param>
/// <param name="Matches">In the order of their timers.</param>
/// <param name="CountedLayers">For a rule with a count, its two layers.</param>
/// <param name="Counted">The pairs that it counts, which a margin makes depend on the past.</param>
/// <param name="Trails">For each side of a swept rule, where its points last were.</param>
internal sealed record SavedRule(
    string Name,
    string Text,
    long LastEvaluation,
    List<string> Layers,
    List<TimedMatch> Matches,
    List<string> CountedLayers,
    List<SlotPair> Counted,
    List<List<Vertex3>> Trails
)
{
    public static void Write(SnapshotWriter writer, LiveRule rule)
    {
        writer.WriteText(rule.Planned.Name);
        writer.WriteText(rule.Planned.Text);
        writer.WriteNumber(rule.LastEvaluation);
        writer.WriteList(LayersOf(rule), writer.WriteText);
        writer.WriteList([.. StatesOf(rule)], match =>
            Array.ForEach([match.Pair.Source, match.Pair.Target, (int)match.Phase, match.Since + 1], writer.WriteNumber)
        );
        writer.WriteList(CountedLayersOf(rule), writer.WriteText);
        writer.WriteList([.. (Matchers.Unrefined(rule.Matcher!) as CountMatcher)?.Pairs.Matches() ?? []], pair =>
            Array.ForEach([pair.Source, (long)pair.Target], writer.WriteNumber)
        );
        writer.WriteList(rule.Timeline?.Trails ?? [], trail =>
            writer.WriteList([.. Enumerable.Range(0, trail?.Points.SlotCount ?? 0)], slot =>
                Array.ForEach([trail!.Before(slot).X, trail.Before(slot).Y, trail.Before(slot).Z], writer.Write)
            )
        );
    }

    public static SavedRule Read(SnapshotReader reader, Dictionary<string, SavedLayer> layers)
    {
        var (name, text, lastEvaluation, own) = (reader.ReadText(), reader.ReadText(), reader.ReadNumber(), ReadLayers());
        var matches = reader.ReadList(() => new TimedMatch(ReadPair(own), (Phase)reader.ReadIndex(3, "a phase"), reader.ReadTime()));
        var countedLayers = ReadLayers();
        var counted = reader.ReadList(() => ReadPair(countedLayers));
        var trails = reader.ReadList(() =>
            reader.ReadList(() => new Vertex3(reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble()))
        );
        SnapshotReader.Demand(
            matches.DistinctBy(match => match.Pair).Count() == matches.Count && counted.Distinct().Count() == counted.Count,
            "a match is listed twice."
        );
        SnapshotReader.Demand(
            trails.Count == 0
                || (trails.Count == own.Count && trails.Zip(own).All(each => each.First.Count <= layers[each.Second].Slots.Count)),
            "a trail is too long."
        );
        return new(name, text, lastEvaluation, own, matches, countedLayers, counted, trails);

        List<string> ReadLayers() =>
            reader.ReadList(reader.ReadText) is var names && names.Count <= 2 && names.All(layers.ContainsKey)
                ? names
                : throw new InvalidDataException("a rule names a layer that is not there.");

        SlotPair ReadPair(List<string> names) => new(ReadSlot(names.ElementAtOrDefault(0)), ReadSlot(names.ElementAtOrDefault(1)));

        int ReadSlot(string? layer) =>
            reader.ReadIndex(layer is null ? 1 : layers[layer].Slots.Count, "a slot") is var slot
            && (layer is null || layers[layer].Slots[slot].State != SlotState.Free)
                ? slot
                : throw new InvalidDataException("a match names a free slot.");
    }

    /// <summary>Whether the saved matches can be read as matches of this rule.</summary>
    public bool Fits(LiveRule rule, ISet<string> restoredLayers) =>
        Layers.SequenceEqual(LayersOf(rule)) && Layers.All(restoredLayers.Contains);

    /// <summary>Puts the matches back. The next evaluation tests everything again, and so reports just what differs.</summary>
    public void Restore(LiveRule rule, ISet<string> restoredLayers, SavedTrackedRule? tracked)
    {
        if (rule.Timeline is TrackedTimeline timeline)
            RestoreTracked(timeline, tracked);
        else
            Matches.ForEach(match => RestoreUntracked(rule, match));

        if (
            Matchers.Unrefined(rule.Matcher!) is CountMatcher counter
            && CountedLayers.SequenceEqual(CountedLayersOf(rule))
            && CountedLayers.All(restoredLayers.Contains)
        )
        {
            Counted.ForEach(counter.RestoreCounted);
        }

        foreach (var (trail, saved) in (rule.Timeline?.Trails ?? []).Zip(Trails))
        {
            for (int slot = 0; slot < saved.Count; slot++)
                trail?.Remember(slot, saved[slot]);
        }

        rule.Rejoin();
        if (LastEvaluation < rule.LastEvaluation)
            rule.SitOut(LastEvaluation);
    }

    private static IEnumerable<TimedMatch> StatesOf(LiveRule rule) =>
        (rule.Timeline as TrackedTimeline)?.Delays.States.Select(state => state.Match)
        ?? rule.Timeline?.Timers?.States
        ?? rule.Matcher!.Matches().Select(pair => new TimedMatch(pair, Phase.In, FeatureClock.Never));

    /// <summary>Without timers, what users have been told is what holds: a waiting pair then enters, and a lingering one exits.</summary>
    private static void RestoreUntracked(LiveRule rule, TimedMatch match)
    {
        if (rule.Timeline?.Timers is { } timers)
            timers.Restore(match);
        else if (match.Phase != Phase.Waiting)
            rule.Matcher!.Restore(match.Pair);
    }

    private void RestoreTracked(TrackedTimeline timeline, SavedTrackedRule? tracked)
    {
        foreach (var (i, match) in Matches.Index())
        {
            var (fixes, enteredAt) = tracked?.Matches[i] ?? (0, FeatureClock.Never);
            timeline.Restore(new(match, fixes, enteredAt));
        }

        foreach (var (pair, side) in tracked?.Approaches ?? [])
            timeline.Sweep?.Approaches[pair] = side;
    }

    private static string[] LayersOf(LiveRule rule) =>
        rule.Planned.Subject is { } subject ? [subject.Name] : [rule.Planned.Source.Name, rule.Planned.Target!.Name];

    private static string[] CountedLayersOf(LiveRule rule) =>
        Matchers.Unrefined(rule.Matcher!) is CountMatcher ? [rule.Planned.Source.Name, rule.Planned.Target!.Name] : [];
}
