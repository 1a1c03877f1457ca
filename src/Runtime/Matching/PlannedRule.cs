using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Kernels;

namespace TopologyDsl.Matching;

/// <summary>What a filter needs, beyond the fields of the features that are not points.</summary>
[Flags]
internal enum FilterNeeds
{
    None = 0,

    /// <summary>Its answer can change when a point's fields do.</summary>
    PointFields = 1,

    /// <summary>Its answer can change whenever a feature moves.</summary>
    Geometry = 2,

    /// <summary>It runs the user's code, or builds geometry, which only the caller's thread may do.</summary>
    CallersThread = 4,
}

/// <summary>
/// A rule that has passed the compiler's checks, with its plan. Lengths are in the unit of the space, and times in ticks.
/// </summary>
internal sealed class PlannedRule(MatchContext context, LayerIndexes source, LayerIndexes? target)
{
    public MatchContext Context => context;

    public required string Name { get; init; }

    public required string Text { get; init; }

    public FeatureStore Source { get; } = source.Store;

    public FeatureStore? Target { get; } = target?.Store;

    /// <summary>The layer whose single features the rule matches; null if it matches pairs.</summary>
    public FeatureStore? Subject { get; init; }

    /// <summary>Null for a rule on one layer, unless that matches pairs.</summary>
    public PairCondition? Condition { get; init; }

    /// <summary>Null for a rule on two layers.</summary>
    public LayerCondition? LayerCondition { get; init; }

    public PairPlan? Plan { get; init; }

    public LayerCheck? Check => LayerCondition?.Check;

    public BoundaryRule Boundary { get; init; }

    public Quantifier? Count { get; init; }

    /// <summary>How far a probe must reach: the distance, the width of cracks, or else the tolerance.</summary>
    public double FixedDistance { get; init; }

    /// <summary>Gives a slot's own distance, or NaN.</summary>
    public Func<int, double>? ReadDistance { get; init; }

    public double Tolerance { get; init; }

    public bool HasMargin { get; init; }

    public double Margin { get; init; }

    public long EnterDelay { get; init; }

    public long ExitDelay { get; init; }

    /// <summary>Zero if an enter does not wait for a run of fixes.</summary>
    public int EnterFixes { get; init; }

    public int ExitFixes { get; init; }

    public required TrackUse TrackUse { get; init; }

    /// <summary>Gives the accuracy of a tracked slot's latest fix, or NaN. Null if the rule has no <c>accuracy</c>.</summary>
    public Func<int, double>? ReadAccuracy { get; init; }

    /// <summary>For a rule that judges each fix, the side whose features have the clocks.</summary>
    public Side? ClockSide => TrackUse.IsPerFix ? Condition?.Counted?.Other() ?? TrackUse.TrackedSide : null;

    /// <summary>What narrows its pairs, before any count.</summary>
    public RefinementPlan OfPairs { get; set; } = new();

    /// <summary>What narrows its single features.</summary>
    public RefinementPlan OfFeatures { get; set; } = new();

    /// <summary>All that it asks about earlier rules.</summary>
    public IEnumerable<MembershipPlan> Memberships => OfPairs.Memberships.Concat(OfFeatures.Memberships);

    /// <summary>The inner one comes first.</summary>
    public Refinement[] Refinements { get; set; } = [];

    /// <summary>The later rules that ask which features are in it.</summary>
    public Memberships[] Readers { get; set; } = [];

    /// <summary>Undoes what it has set up in its layers and parameters.</summary>
    public Action? Undo { get; set; }

    public bool IsSwept => Condition is { IsSwept: true };

    /// <summary>It has a <c>for</c> or a <c>linger</c>, even of no length, or is swept, or reads a layer that expires.</summary>
    public bool DependsOnTime { get; init; }

    public bool HasFilter { get; init; }

    public FilterNeeds FilterNeeds { get; init; }

    /// <summary>The overlay that the filter measures, which is then the geometry of a violation.</summary>
    public (OverlayOperation Operation, bool IsReversed)? FaultOverlay { get; init; }

    /// <summary>Its place in the order in which the engine's rules run; -1 for a query.</summary>
    public int Position { get; set; } = -1;

    /// <summary>It was left out of the latest evaluation, and keeps its changes for a later one.</summary>
    public bool SitsOut { get; set; }

    /// <summary>Null unless the user has asked for details.</summary>
    public DetailLog? Details { get; set; }

    /// <summary>Its part in a step, if it has one.</summary>
    public StepMatcher? InStep { get; set; }

    /// <summary>It needs no more of a feature than whether it is valid.</summary>
    public bool OnlyValidates => Check is LayerCheck.Valid or LayerCheck.Invalid && !FilterNeeds.HasFlag(FilterNeeds.Geometry);

    public void TellReaders(SlotPair match, long time, int change)
    {
        foreach (var reader in Readers)
            reader.Note(this, match, time, change);
    }

    public FeatureStore StoreOf(Side side) => side == Side.Source ? Source : Target!;

    public LayerIndexes IndexesOf(Side side) => side == Side.Source ? source : target!;

    public bool Reads(FeatureStore store) => Source == store || Target == store || Subject == store;

    /// <summary>A feature's geometry as the rule sees it.</summary>
    public Figure FigureOf(Side side, int slot) =>
        OperandShapes.Of(
            StoreOf(side).Geometry.FigureAt(slot),
            (side == Side.Source ? Condition?.SourceForm : Condition?.TargetForm) ?? OperandForm.None
        );

    /// <summary>The pair as it is reported: where order does not matter, with the smaller id as source.</summary>
    public SlotPair Canonical(SlotPair pair) =>
        Plan!.Unordered && Source.CompareKeys(pair.Source, pair.Target) > 0 ? new(pair.Target, pair.Source) : pair;

    /// <summary>Why a match that has ended did so. Gaps and nodes are not removed; they change.</summary>
    public ExitReason ReasonFor(SlotPair match)
    {
        if (Subject is { } subject)
            return subject.Role == LayerRole.Places ? ExitReason.Changed : subject.ReasonFor(match.Source);
        return Source.ReasonFor(match.Source) is var reason and not ExitReason.Changed ? reason : Target!.ReasonFor(match.Target);
    }

    /// <summary>Whether a pair is no more than the margin past the boundary, or past its distance.</summary>
    public bool IsInsideMargin(SlotPair pair, double distance) =>
        HasMargin && distance >= 0 && Source.IsLive(pair.Source) && Target!.IsLive(pair.Target) && IsWithin(pair, distance + Margin);

    /// <summary>For a pair of live features.</summary>
    public bool IsWithin(SlotPair pair, double distance)
    {
        var a = FigureOf(Side.Source, pair.Source);
        var b = FigureOf(Side.Target, pair.Target);
        return Condition!.In3D == true
            ? Geometric.Within3D(a, b, distance, context.Space)
            : Geometric.Within(a, b, distance, context.Space);
    }
}
