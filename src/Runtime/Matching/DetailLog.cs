using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>What there is to know about each of a rule's transitions beyond its ids. Only a rule that has been asked keeps one.</summary>
internal sealed class DetailLog : IDisposable
{
    private readonly PlannedRule _rule;
    private readonly Buffer<(Vertex3 Position, long Duration)> _details = new();

    /// <summary>The side of a match whose position is given; null if neither is a point.</summary>
    private readonly Side? _pointSide;

    /// <summary>For a rule on the engine's clock: when each pair entered, if that was since the log began.</summary>
    private readonly Dictionary<SlotPair, long> _enters = [];

    public DetailLog(PlannedRule rule)
    {
        _rule = rule;
        SourceFields = StoreOf(Side.Source).CreateFieldLog();
        TargetFields = rule.Subject is null ? rule.Target!.CreateFieldLog() : null;
        _pointSide = FindPointSide();
        Tracker?.WantingBefore += 1;
    }

    public FieldLog SourceFields { get; }

    /// <summary>Null for a rule on single features.</summary>
    public FieldLog? TargetFields { get; }

    /// <summary>For each transition, its place in the log.</summary>
    public Buffer<int> Order { get; } = new();

    private Tracker? Tracker => _rule.TrackUse.IsPerFix ? StoreOf(_pointSide!.Value).Tracker : null;

    /// <summary>The position is NaN if there is none, and the duration negative if it is not known.</summary>
    public (Vertex3 Position, long Duration) this[int place] => _details[place];

    /// <summary>Takes the features as they stand, for a rule on the engine's clock.</summary>
    /// <returns>The place.</returns>
    public int Add(SlotPair pair, long time, ExitReason reason)
    {
        long duration = -1;
        if (reason == ExitReason.None)
            _enters[pair] = time;
        else if (_enters.Remove(pair, out long entered) && entered != FeatureClock.Never)
            duration = time - entered;
        return Add(pair, duration, position: null, pointFromBefore: false);
    }

    /// <param name="pair">The match.</param>
    /// <param name="duration">Negative if it is not known.</param>
    /// <param name="position">Null for the point's own.</param>
    /// <param name="pointFromBefore">The transition came before the change that the tracked point has just had.</param>
    /// <returns>The place.</returns>
    public int Add(SlotPair pair, long duration, Vertex3? position, bool pointFromBefore)
    {
        _details.Add((position ?? PositionOf(pair, pointFromBefore), duration));
        SourceFields.Add(pair.Source, pointFromBefore && _pointSide == Side.Source);
        TargetFields?.Add(pair.Target, pointFromBefore && _pointSide == Side.Target);
        return _details.Count - 1;
    }

    public void Clear()
    {
        _details.Clear();
        Order.Clear();
        SourceFields.Clear();
        TargetFields?.Clear();
    }

    public void Dispose() => Tracker?.WantingBefore -= 1;

    private FeatureStore StoreOf(Side side) => _rule.Subject ?? _rule.StoreOf(side);

    private Side? FindPointSide()
    {
        if (_rule.Subject is { } subject)
            return subject.Geometry.HoldsPoints ? Side.Source : null;
        if ((_rule.TrackUse.TrackedSide ?? _rule.InStep?.PointSide) is { } moving)
            return moving;
        if (_rule.Source.Geometry.HoldsPoints)
            return Side.Source;
        return _rule.Target!.Geometry.HoldsPoints ? Side.Target : null;
    }

    private Vertex3 PositionOf(SlotPair pair, bool fromBefore)
    {
        if (_pointSide is not { } side)
            return new(double.NaN, double.NaN, double.NaN);
        return fromBefore ? Tracker!.PositionBefore(pair.On(side)) : StoreOf(side).Geometry.FigureAt(pair.On(side)).Position;
    }
}
