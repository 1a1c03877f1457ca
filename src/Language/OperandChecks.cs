#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>The checks on <c>boundary of</c>, <c>endpoints of</c>, <c>union of</c> and <c>tolerance</c>.</summary>
internal static class OperandChecks
{
    /// <summary>The kind of shape that a rule sees of one feature.</summary>
    public static ShapeKind Seen(this ShapeKind shape, OperandForm form) =>
        (form & ~OperandForm.Union, shape.Dimension()) switch
        {
            (OperandForm.None, _) => shape,
            (OperandForm.Boundary, 2) => ShapeKind.Line,
            (OperandForm.Boundary, null) => ShapeKind.Geometry,
            _ => ShapeKind.MultiPoint,
        };

    public static Problem? CheckForm(string layer, ShapeKind shape, OperandForm form) =>
        (form & ~OperandForm.Union, shape.Dimension()) switch
        {
            (not (OperandForm.None or OperandForm.Boundary or OperandForm.Endpoints), _) => new(
                ProblemKind.ClauseDoesNotApply,
                "An operand can be its boundary or its endpoints, but not both. Keep one."
            ),
            (OperandForm.Boundary, 0) => new(
                ProblemKind.NeverMatches,
                $"'{layer}' holds points, which have no boundary. Remove 'boundary of'."
            ),
            (OperandForm.Endpoints, 0 or 2) => new(
                ProblemKind.NeverMatches,
                $"'{layer}' holds no lines, so it has no endpoints. Remove 'endpoints of'."
            ),
            _ => null,
        };

    public static Problem? CheckUnionCounts(OperandForm source, OperandForm target, bool countsSource, bool countsTarget, bool isNo)
    {
        bool unitesSource = source.HasFlag(OperandForm.Union),
            unitesTarget = target.HasFlag(OperandForm.Union);
        if (unitesSource && unitesTarget)
        {
            return new(
                ProblemKind.ClauseDoesNotApply,
                "Only one operand can be a union, because the rule matches features of the other. Remove one 'union of'."
            );
        }

        bool isMiscounted = unitesSource
            ? countsTarget || (countsSource && !isNo)
            : unitesTarget && (countsSource || (countsTarget && !isNo));
        return isMiscounted
            ? new(ProblemKind.ClauseDoesNotApply, "A union is one shape, so the only count that fits is 'no', written before 'union of'.")
            : null;
    }

    public static Problem? Check(PairCondition condition)
    {
        if (condition.In3D == true && (condition.HasTolerance || (condition.SourceForm | condition.TargetForm) != OperandForm.None))
        {
            return new(ProblemKind.ClauseDoesNotApply, "Tolerance, boundaries, endpoints and unions are defined only in 2D. Write 'in 2d'.")
            {
                Clause = Clause.In3D,
            };
        }

        if (condition.HasTolerance && condition.Relation == Relation.WithinDistance)
        {
            return new(ProblemKind.ClauseDoesNotApply, "A distance needs no tolerance. Add it to the distance instead.")
            {
                Clause = Clause.Tolerance,
            };
        }

        // Any other relation would depend on features far away, and so on the whole layer.
        bool isLocal =
            condition.Relation is Relation.Intersects or Relation.Disjoint or Relation.Touches or Relation.WithinDistance
            || (
                condition.United == Side.Source
                    ? condition.Relation is Relation.Contains or Relation.Covers or Relation.ContainsProperly
                    : condition.Relation is Relation.Within or Relation.CoveredBy
            );
        return condition.United is null || isLocal
            ? null
            : new(
                ProblemKind.ClauseDoesNotApply,
                "A union can contain, cover, touch, intersect, be disjoint from or be near the other side. Use one of those relations."
            );
    }
}
