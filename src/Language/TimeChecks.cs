#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>The checks on <c>for</c>, <c>linger</c>, <c>expire</c>, <c>margin</c> and <c>swept</c>.</summary>
internal static class TimeChecks
{
    /// <summary>A century. It keeps every due time far from overflow.</summary>
    public const double LongestSeconds = 36525.0 * 86400;

    public static Problem? CheckDuration(double seconds, bool mayBeZero = true) =>
        seconds is >= 0 and <= LongestSeconds && (mayBeZero || seconds >= 1e-7)
            ? null
            : new(
                ProblemKind.BadThreshold,
                $"The duration must be {(mayBeZero ? "zero or more" : "more than zero")}, and at most 100 years."
            );

    public static Problem? Check(PairCondition condition)
    {
        bool isPlain = !condition.HasTolerance && (condition.SourceForm | condition.TargetForm) == OperandForm.None;
        bool meets = condition.Relation is Relation.WithinDistance or Relation.Intersects;
        bool holdsPoint =
            (condition.Relation is Relation.Contains or Relation.Covers or Relation.ContainsProperly && condition.Target.IsPoint())
            || (condition.Relation is Relation.Within or Relation.CoveredBy && condition.Source.IsPoint());
        if (condition.HasMargin && !(isPlain && (meets || holdsPoint)))
            return RuleChecks.DoesNotApply("'margin'", "a distance, 'intersects', or a point inside a shape").In(Clause.Margin);
        if (
            condition.IsSwept
            && !(
                isPlain
                && condition.Counted is null
                && (holdsPoint || (meets && (condition.Source.IsPoint() || condition.Target.IsPoint())))
            )
        )
        {
            return RuleChecks.DoesNotApply("'swept'", "pairs in which a point is inside, on or near a shape").In(Clause.Swept);
        }

        return null;
    }
}
