#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>
/// The checks that the generator, the analyzer and <c>AddRule</c> share, so that all three refuse a rule for the same reason.
/// </summary>
internal static class RuleChecks
{
    public static Problem? CheckPattern(string pattern)
    {
        int stray = pattern.ToList().FindIndex(cell => "TFtf012*".IndexOf(cell) < 0);
        string? fault =
            stray >= 0 ? $"has '{pattern[stray]}' at position {stray + 1}"
            : pattern.Length != 9 ? $"has {pattern.Length} characters"
            : null;
        return fault is null
            ? null
            : new(
                ProblemKind.MalformedPattern,
                $"The pattern {fault}. Write nine characters from T, F, 0, 1, 2 and *, such as \"T*F**F***\"."
            );
    }

    public static Problem? CheckLength(double value) =>
        double.IsNaN(value) || double.IsInfinity(value)
            ? new(ProblemKind.BadThreshold, "The length is not a finite number. Write one that is zero or more.")
        : value < 0
            ? new(ProblemKind.BadThreshold, "The length is negative, and nothing is nearer than zero. Write one that is zero or more.")
        : null;

    public static Problem? CheckUnit(bool hasUnit, Space space) =>
        (space, hasUnit) switch
        {
            (Space.Geographic, false) => new(
                ProblemKind.WrongUnit,
                "A length in geographic space needs a unit: the coordinates are degrees, but lengths never are. Add one, such as m or km."
            ),
            (Space.Planar, true) => new(
                ProblemKind.WrongUnit,
                "Plain planar space has no unit to convert to. "
                    + "Write a bare number, or declare the space as 'planar in m' or 'planar in ft'."
            ),
            _ => null,
        };

    public static Problem? CheckCount(long count, bool isLeast) =>
        count < 0 ? new(ProblemKind.BadThreshold, "The count is negative. Write a whole number that is zero or more.")
        : count > int.MaxValue ? new(ProblemKind.BadThreshold, "The count is larger than any layer can be. Write one up to 2147483647.")
        : count == 0 && isLeast
            ? new(ProblemKind.BadThreshold, "'at least 0' is true of every feature. Write 'at least 1', or 'no' for none.")
        : null;

    public static Problem TwoCounts() =>
        new(
            ProblemKind.ClauseDoesNotApply,
            "Only one operand can be counted, because the rule matches features of the other. Remove one count."
        );

    public static Problem NeedsFixedLength() =>
        new(ProblemKind.BadThreshold, "Only a distance can come from a field. Write a fixed length here.");

    public static Problem NoCondition() =>
        new(ProblemKind.Syntax, "A rule on one layer needs a condition. Add a 'where', or a relation and a second layer.");

    public static Problem NeedsTwoOperands(string what) => DoesNotApply(what, "a rule between two layers");

    public static Problem DoesNotApply(string what, string only) =>
        new(ProblemKind.ClauseDoesNotApply, $"{what} applies only to {only}. Remove it.");

    public static Problem? CheckPolygonize(string layer, ShapeKind shape, bool isDerived) =>
        isDerived ? new(ProblemKind.ClauseDoesNotApply, $"'{layer}' is derived itself. Polygonize the layer of lines that it comes from.")
        : shape.Dimension() == 0
            ? new(ProblemKind.NeverMatches, $"'{layer}' holds points, which enclose nothing. Polygonize a layer of lines.")
        : null;

    public static Problem? CheckGapsOf(string layer, ShapeKind shape, bool isDerived) =>
        isDerived ? new(ProblemKind.ClauseDoesNotApply, $"'{layer}' is derived itself. Take the gaps of a layer that is given.")
        : shape.Dimension() is 0 or 1
            ? new(ProblemKind.NeverMatches, $"'{layer}' holds no polygons, so it has no gaps. Name a layer that does.")
        : null;

    /// <summary>For attributes and definitions, where a relation and its argument are given apart.</summary>
    public static Problem? CheckArguments(Relation relation, bool hasDistance, bool hasPattern) =>
        relation == Relation.WithinDistance && !hasDistance
            ? new(ProblemKind.BadThreshold, "Relation.WithinDistance needs a threshold. Set Distance.")
        : relation != Relation.WithinDistance && hasDistance
            ? new(
                ProblemKind.ClauseDoesNotApply,
                $"Relation.{relation} takes no distance. Use Relation.WithinDistance, or remove Distance."
            )
        : relation == Relation.Relates && !hasPattern
            ? new(
                ProblemKind.MalformedPattern,
                "Relation.Relates needs a pattern. Pass the pattern, such as \"T*F**F***\", in place of the relation."
            )
        : null;

    public static Problem? CheckHasHeights(string layer, ShapeKind shape)
    {
        string solid = shape.Dimension() switch
        {
            0 => "point3d",
            1 => "line3d",
            2 => "volume",
            _ => "point3d, line3d or volume",
        };
        return shape.Is3D()
            ? null
            : new(
                ProblemKind.FlatLayerIn3D,
                $"'{layer}' is a {shape.Keyword()} layer and has no heights. Declare it as {solid}, or remove 'in 3d'."
            );
    }

    /// <summary>The first error in a condition whose pattern is well formed, or else its first warning.</summary>
    public static Problem? Check(PairCondition condition) =>
        OperandChecks.Check(condition)
        ?? Check3D(condition)?.In(Clause.In3D)
        ?? CheckBoundary(condition)?.In(Clause.Boundary)
        ?? CheckCanMatch(condition)
        ?? TimeChecks.Check(condition)
        ?? CheckEveryPair(condition)
        ?? CheckDimensionsStated(condition);

    private static Problem? Check3D(PairCondition condition)
    {
        if (condition.In3D != true)
            return null;
        if (
            (CheckHasHeights(condition.SourceName, condition.Source) ?? CheckHasHeights(condition.TargetName, condition.Target)) is { } flat
        )
        {
            return flat;
        }

        return
            condition.Relation
                is Relation.Touches
                    or Relation.Crosses
                    or Relation.Overlaps
                    or Relation.Equals
                    or Relation.ContainsProperly
                    or Relation.Relates
            ? new(
                ProblemKind.ClauseDoesNotApply,
                $"'{condition.Relation.Keyword()}' is defined only in 2D. Write 'in 2d', or use contains, within, covers, coveredby, "
                    + "intersects or a distance."
            )
            : null;
    }

    private static Problem? CheckBoundary(PairCondition condition)
    {
        string? reason =
            condition.Boundary is null ? null
            : condition.Relation is Relation.WithinDistance or Relation.Intersects or Relation.Disjoint
                ? $"'{condition.Relation.Keyword()}' does not tell boundary from interior"
            : condition.In3D == true ? "in 3D the ends of a line always follow mod2"
            : condition.Source.Dimension() is 0 or 2 && condition.Target.Dimension() is 0 or 2 ? "neither layer holds lines"
            : null;
        return reason is null
            ? null
            : new(ProblemKind.ClauseDoesNotApply, $"A boundary rule says which ends of a line are its boundary, but {reason}. Remove it.");
    }

    private static Problem? CheckCanMatch(PairCondition condition)
    {
        if (condition.Relation == Relation.WithinDistance || CanMatch(condition, condition.Source, condition.Target))
            return null;

        string written = condition.Pattern is null ? condition.Relation.Keyword() : $"relates \"{condition.Pattern}\"";
        bool swapHelps = CanMatch(condition, condition.Target, condition.Source);
        string advice =
            !swapHelps ? "Use another relation, such as 'intersects'."
            : RelationFacts.Converse(condition.Relation) is { } converse
                ? $"Did you mean '{condition.SourceName} {converse.Keyword()} {condition.TargetName}' "
                    + $"or '{condition.TargetName} {written} {condition.SourceName}'?"
            : $"Did you mean '{condition.TargetName} {written} {condition.SourceName}'?";
        return new(
            ProblemKind.NeverMatches,
            $"'{condition.SourceName} {written} {condition.TargetName}' can never match: "
                + $"no {condition.Source.Keyword()} stands so to a {condition.Target.Keyword()}. {advice}"
        )
        {
            SwapHelps = swapHelps,
        };
    }

    private static bool CanMatch(PairCondition condition, ShapeKind source, ShapeKind target) =>
        condition.In3D == true
            ? (!condition.Facts.SourceCovers || source.Dimension() >= target.Dimension())
                && (!condition.Facts.TargetCovers || source.Dimension() <= target.Dimension())
            : PossibleMatrices.AnySatisfies(source, target, condition.Relation, condition.Pattern);

    private static Problem? CheckEveryPair(PairCondition condition) =>
        condition.Facts.NeedsContact || condition.Relation == Relation.WithinDistance || condition.United is not null
            ? null
            : new(
                ProblemKind.TestsEveryPair,
                "This rule matches shapes that are apart, so it must test every pair. "
                    + $"To find features that meet nothing, write 'no {condition.SourceName} intersects {condition.TargetName}'."
            );

    private static Problem? CheckDimensionsStated(PairCondition condition) =>
        condition is { In3D: null, HasTolerance: false, United: null } && condition.Source.Is3D() && condition.Target.Is3D()
            ? new(
                ProblemKind.UnstatedDimensions,
                "Both layers have heights, but a rule ignores them unless it says otherwise. Add 'in 3d', or 'in 2d' if that is meant."
            )
            : null;
}
