using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl.Snapshots;

/// <summary>
/// Makes a saved match agree with what users were told. A host needs it when it has had to replay its journal under other rules than
/// those that wrote it. The next evaluation then reports the difference, as after any change of the rules.
/// </summary>
/// <param name="Pair">The match.</param>
/// <param name="IsIn">Whether the last that users heard of it was an enter.</param>
/// <param name="Since">The time of that enter. For a match that is out, when its wait began, or never if it has none.</param>
internal readonly record struct Amendment(SlotPair Pair, bool IsIn, long Since)
{
    public static void Apply(List<Amendment> amendments, SavedRule rule, SavedTrackedRule? tracked)
    {
        var states = rule
            .Matches.Select((match, i) => (Match: match, Run: tracked?.Matches[i] ?? (0, FeatureClock.Never)))
            .ToDictionary(state => state.Match.Pair);
        foreach (var (pair, isIn, since) in amendments)
        {
            if (isIn)
                states[pair] = (new(pair, Phase.In, since), (0, since));
            else if (since != FeatureClock.Never && states.TryGetValue(pair, out var state) && state.Match.Phase == Phase.In)
                states[pair] = (new(pair, Phase.Waiting, since), (0, FeatureClock.Never));
            else
                states.Remove(pair);
        }

        var inOrderOfTimers = states.Values.OrderBy(state => state.Match.Since).ThenBy(state => state.Match.Pair).ToList();
        rule.Matches.Clear();
        rule.Matches.AddRange(inOrderOfTimers.Select(state => state.Match));
        tracked?.Matches.Clear();
        tracked?.Matches.AddRange(inOrderOfTimers.Select(state => state.Run));
    }
}
