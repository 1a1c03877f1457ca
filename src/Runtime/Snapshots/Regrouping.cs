using TopologyDsl.Matching;
using TopologyDsl.Shapes;

namespace TopologyDsl.Snapshots;

/// <summary>
/// Makes one saved state of several that share out one layer and each have all of the others. The features that are kept get new slots,
/// and take with them all that hangs on those: matches, timers, trails, clocks and held fixes.
/// </summary>
internal sealed class Regrouping
{
    private readonly SavedState[] _states;
    private readonly string _shared;
    private readonly Func<object, bool> _isKept;

    /// <summary>For each new slot of the shared layer, where it comes from.</summary>
    private readonly List<(int State, int Slot)> _origins = [];

    /// <summary>By state and layer: for each old slot the new one, or -1.</summary>
    private readonly Dictionary<(int State, string Layer), int[]> _moves = [];

    public Regrouping(SavedState[] states, string shared, Func<object, bool> isKept)
    {
        _states = states;
        _shared = shared;
        _isKept = isKept;
        foreach (var (number, state) in states.Index())
        {
            var slots = state.Layers[shared].Slots;
            int[] moves = _moves[(number, shared)] = new int[slots.Count];
            for (int slot = 0; slot < slots.Count; slot++)
            {
                bool stays = slots[slot].State != SlotState.Free && isKept(slots[slot].Key);
                moves[slot] = stays ? _origins.Count : -1;
                if (stays)
                    _origins.Add((number, slot));
            }
        }
    }

    private SavedState First => _states[0];

    /// <param name="rules">Those of the engine that will take it, which say what each stage of candidates is of.</param>
    public SavedState Run(PlannedRule[] rules)
    {
        var merged = First.Rules.ConvertAll(MergeRule);
        var candidates = from saved in First.Candidates join rule in rules on saved.Rule equals rule.Name select MergeCandidates(rule);
        return First with
        {
            Layers = First.Layers.ToDictionary(each => each.Key, each => each.Key == _shared ? MergeLayer() : each.Value),
            Tracking = First.Tracking.ConvertAll(tracking => tracking.Layer == _shared ? MergeTracking() : tracking),
            Rules = merged.ConvertAll(each => each.Rule),
            TrackedRules = [.. merged.Select(each => each.Tracked).OfType<SavedTrackedRule>()],
            Candidates = [.. candidates],
        };
    }

    /// <summary>The layers that all states have are matched by id, since nothing promises them the same slots.</summary>
    private int Move(int state, string layer, int slot)
    {
        if (!_moves.TryGetValue((state, layer), out int[]? moves))
        {
            var slots = First
                .Layers[layer]
                .Slots.Index()
                .Where(each => each.Item.State != SlotState.Free)
                .ToDictionary(each => each.Item.Key, each => each.Index);
            _moves[(state, layer)] = moves = [.. _states[state].Layers[layer].Slots.Select(each => slots.GetValueOrDefault(each.Key, -1))];
        }
        return moves[slot];
    }

    /// <summary>
    /// Gathers items that each name a slot of one or two layers. If the shared layer is not among those, the first state has all.
    /// </summary>
    private List<(SlotPair Pair, T Item)> Gather<T>(List<string> layers, Func<SavedState, IEnumerable<(SlotPair Pair, T Item)>> itemsOf)
    {
        List<(SlotPair, T)> gathered = [];
        foreach (var (number, state) in _states.Index().Take(layers.Contains(_shared) ? _states.Length : 1))
        {
            foreach (var (pair, item) in itemsOf(state))
            {
                int source = Move(number, layers[0], pair.Source);
                int target = layers.Count == 1 ? 0 : Move(number, layers[1], pair.Target);
                if (source >= 0 && target >= 0)
                    gathered.Add((new(source, target), item));
            }
        }
        return gathered;
    }

    private IEnumerable<(int Slot, T Item)> GatherBySlot<T>(Func<SavedState, IEnumerable<T>> itemsOf, Func<T, int> slotOf) =>
        Gather([_shared], state => itemsOf(state).Select(item => (new SlotPair(slotOf(item), 0), item)))
            .Select(each => (each.Pair.Source, each.Item));

    private SavedLayer MergeLayer() =>
        First.Layers[_shared] with
        {
            Slots = _origins.ConvertAll(origin => _states[origin.State].Layers[_shared].Slots[origin.Slot]),
            Free = [],
            Removed =
            [
                .. GatherBySlot(state => state.Layers[_shared].Removed, each => each.Slot)
                    .Select(each => (each.Slot, each.Item.Evaluation)),
            ],
        };

    private SavedTracking MergeTracking()
    {
        var fixes = GatherBySlot(state => TrackingOf(state).Fixes, each => each.Fix.Slot)
            .Select(each => each.Item with { Fix = each.Item.Fix with { Slot = each.Slot } })
            .OrderBy(each => each.HasArrived ? each.Fix.Arrival : long.MaxValue);
        var tracks = Array.ConvertAll(_states, state => TrackingOf(state).Tracks);
        return new(
            _shared,
            _origins.ConvertAll(origin => tracks[origin.State][origin.Slot]),
            [.. fixes],
            [
                .. GatherBySlot(state => TrackingOf(state).Jumps, each => each.Slot)
                    .Select(each => (each.Slot, each.Item.Earlier, each.Item.Later)),
            ],
            [.. _states.SelectMany(state => TrackingOf(state).Tombstones).Where(each => _isKept(each.Key)).OrderBy(each => each.Time)]
        );

        SavedTracking TrackingOf(SavedState state) => state.Tracking.Single(each => each.Layer == _shared);
    }

    private (SavedRule Rule, SavedTrackedRule? Tracked) MergeRule(SavedRule first)
    {
        // Timers must be restored in the order in which they were set.
        var matches = Gather(first.Layers, state =>
                RuleOf(state).Matches.Select((match, i) => (match.Pair, (Match: match, Place: i, State: state)))
            )
            .OrderBy(each => each.Item.Match.Since)
            .ToList();
        var rule = first with
        {
            Matches = matches.ConvertAll(each => each.Item.Match with { Pair = each.Pair }),
            Counted = Gather(first.CountedLayers, state => RuleOf(state).Counted.Select(pair => (pair, 0))).ConvertAll(each => each.Pair),
            Trails = [.. first.Trails.Select((trail, side) => first.Layers[side] == _shared ? MergeTrail(side) : trail)],
        };
        if (TrackedOf(First) is null)
            return (rule, null);

        var runs = matches.ConvertAll(each => TrackedOf(each.Item.State)!.Matches[each.Item.Place]);
        return (rule, new(first.Name, runs, Gather(first.Layers, state => TrackedOf(state)!.Approaches)));

        SavedRule RuleOf(SavedState state) => state.Rules.Single(each => each.Name == first.Name);

        SavedTrackedRule? TrackedOf(SavedState state) => state.TrackedRules.Find(each => each.Name == first.Name);

        List<Vertex3> MergeTrail(int side)
        {
            var trails = Array.ConvertAll(_states, state => RuleOf(state).Trails[side]);
            var nowhere = new Vertex3(double.NaN, double.NaN, double.NaN);
            return _origins.ConvertAll(origin => origin.Slot < trails[origin.State].Count ? trails[origin.State][origin.Slot] : nowhere);
        }
    }

    private SavedCandidates MergeCandidates(PlannedRule rule)
    {
        var stages = rule.Refinements.Select(
            (refinement, stage) =>
                Gather<Candidate>(refinement.IsOfPairs ? [rule.Source.Name, rule.Target!.Name] : [rule.Subject!.Name], state =>
                    state.Candidates.Single(each => each.Rule == rule.Name).Refinements[stage]
                )
        );
        return new(rule.Name, [.. stages]);
    }
}
