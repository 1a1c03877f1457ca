#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>What a rule asks of tracked layers, as both the compiler and the run-time API state it.</summary>
/// <param name="Condition">Null for a rule on one layer.</param>
/// <param name="SourceIsTracked">Whether the layer on the left is tracked.</param>
/// <param name="TargetIsTracked">Whether there is a layer on the right, and it is tracked.</param>
internal sealed record TrackUse(PairCondition? Condition, bool SourceIsTracked, bool TargetIsTracked)
{
    public bool HasAccuracy { get; init; }

    /// <summary>The operand whose field gives the accuracy; null when it is fixed or there is none.</summary>
    public Side? AccuracyOwner { get; init; }

    /// <summary>It has <c>for N fixes</c> or <c>linger N fixes</c>.</summary>
    public bool CountsFixes { get; init; }

    /// <summary>It has a <c>for</c> of either kind.</summary>
    public bool DelaysEnters { get; init; }

    public CrossingDirection Direction { get; init; }

    /// <summary>The tracked side, if there is just one.</summary>
    public Side? TrackedSide =>
        SourceIsTracked == TargetIsTracked ? null
        : SourceIsTracked ? Side.Source
        : Side.Target;

    /// <summary>Whether each fix is judged by itself. Rules that pair or count tracked features see them once an evaluation.</summary>
    public bool IsPerFix => TrackedSide is { } side && Condition?.Counted != side;

    /// <summary>How the rule sees fixes, in words; null if it reads no tracked layer.</summary>
    public string? Describe()
    {
        if (!SourceIsTracked && !TargetIsTracked)
            return null;

        string seen = IsPerFix ? "each is judged, on its feature's own clock" : "the latest accepted ones are seen once an evaluation";
        if (HasAccuracy)
            seen += "; a change waits for one that lies clear of the line";
        if (CountsFixes)
            seen += "; a change waits for a run that agrees";
        if (IsPerFix && Condition is { IsSwept: true })
        {
            seen +=
                Direction == CrossingDirection.Any
                    ? "; crossings are timed along the path"
                    : "; crossings to one side are timed along the path";
        }

        return seen;
    }
}

/// <summary>The checks on <c>tracked</c> and the forms that need it.</summary>
internal static class TrackChecks
{
    public const int MostFixes = 1_000_000;

    public static Problem? CheckShape(string layer, ShapeKind shape) =>
        shape.IsPoint()
            ? null
            : new(
                ProblemKind.ClauseDoesNotApply,
                $"'tracked' applies only to point and point3d layers, and '{layer}' is a {shape.Keyword()} layer. Remove it."
            );

    public static Problem NeedsTracked(string form, string layer) =>
        new(ProblemKind.ClauseDoesNotApply, $"'{form}' applies only to a tracked layer. Add 'tracked' to the layer '{layer}'.");

    public static Problem? CheckSpeed(double metersPerSecond) =>
        metersPerSecond > 0 && !double.IsInfinity(metersPerSecond)
            ? null
            : new(ProblemKind.BadThreshold, "The speed must be more than zero.");

    public static Problem? CheckFixes(double count) =>
        count is >= 1 and <= MostFixes && count == Math.Floor(count)
            ? null
            : new(ProblemKind.BadThreshold, "The number of fixes must be a whole number from 1 to a million.");

    public static Problem? Check(TrackUse use) =>
        (use.HasAccuracy ? CheckAccuracy(use)?.In(Clause.Accuracy) : null)
        ?? (use.CountsFixes ? CheckCountsFixes(use)?.In(Clause.Fixes) : null)
        ?? (use.Direction != CrossingDirection.Any ? CheckDirection(use)?.In(Clause.Swept) : null);

    private static Problem? CheckOneSideIsTracked(TrackUse use, string form)
    {
        if (use.TrackedSide is not null)
            return null;
        return use.SourceIsTracked
            ? RuleChecks.DoesNotApply($"'{form}'", "a rule with one tracked side, and both sides of this one are")
            : new(ProblemKind.ClauseDoesNotApply, $"'{form}' needs a tracked layer. Add 'tracked' to the layer of moving points.");
    }

    private static Problem? CheckAccuracy(TrackUse use)
    {
        if (use.Condition is not { } condition)
            return RuleChecks.NeedsTwoOperands("'accuracy'");
        if (CheckOneSideIsTracked(use, "accuracy") is { } untracked)
            return untracked;
        if (use.AccuracyOwner is { } owner && owner != use.TrackedSide)
            return new(ProblemKind.ClauseDoesNotApply, "The accuracy belongs to a fix. Write a length, or a field of the tracked layer.");

        bool isPlain = condition is { HasTolerance: false, SourceForm: 0, TargetForm: 0, In3D: not true };
        bool isInArea = PairPlan.For(condition) is { Probe: Probe.Cells, MatchesInterior: true };
        if (!isPlain || !(isInArea || condition.Relation == Relation.WithinDistance))
            return RuleChecks.DoesNotApply("'accuracy'", "a point in an area or within a distance, seen from above");
        return condition.IsSwept ? BesideSwept("accuracy") : null;
    }

    private static Problem? CheckCountsFixes(TrackUse use)
    {
        if (CheckOneSideIsTracked(use, "fixes") is { } untracked)
            return untracked;
        if (!use.IsPerFix)
            return new(ProblemKind.ClauseDoesNotApply, "A count of tracked features has no fixes of its own. Write a duration instead.");
        return use.Condition is { IsSwept: true } ? BesideSwept("fixes") : null;
    }

    private static Problem? CheckDirection(TrackUse use)
    {
        string word = use.Direction.ToString().ToLowerInvariant();
        if (CheckOneSideIsTracked(use, word) is { } untracked)
            return untracked;

        var partner = use.TrackedSide == Side.Source ? use.Condition?.Target : use.Condition?.Source;
        if (use.Condition is not { IsSwept: true, Relation: Relation.Intersects, In3D: not true } || partner?.Dimension() != 1)
            return RuleChecks.DoesNotApply($"'{word}'", "a swept rule in which a line intersects a point, seen from above");
        return use.Condition.HasMargin || use.DelaysEnters
            ? new(ProblemKind.ClauseDoesNotApply, $"A '{word}' crossing lasts no time, so it takes no 'for' or 'margin'. Remove one.")
            : null;
    }

    private static Problem BesideSwept(string form) =>
        new(ProblemKind.ClauseDoesNotApply, $"'{form}' judges fixes, and 'swept' the path between them. Remove one, or write two rules.");
}
