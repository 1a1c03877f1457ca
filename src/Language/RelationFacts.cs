#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>What a relation or pattern requires of a pair. Probes, kernels and "can never match" all follow from these facts.</summary>
/// <param name="NeedsContact">Shapes that are apart never match, so their boxes must meet.</param>
/// <param name="SourceCovers">No part of the target may lie outside the source.</param>
/// <param name="TargetCovers">No part of the source may lie outside the target.</param>
/// <param name="InteriorsApart">The interiors may not meet.</param>
/// <param name="Symmetric">Swapping the operands changes nothing.</param>
internal readonly record struct RelationFacts(bool NeedsContact, bool SourceCovers, bool TargetCovers, bool InteriorsApart, bool Symmetric)
{
    public static RelationFacts Of(Relation relation, string? pattern) =>
        relation switch
        {
            Relation.Contains or Relation.Covers or Relation.ContainsProperly => new(true, true, false, false, false),
            Relation.Within or Relation.CoveredBy => new(true, false, true, false, false),
            Relation.Equals => new(true, true, true, false, true),
            Relation.Touches => new(true, false, false, true, true),
            Relation.Intersects or Relation.Crosses or Relation.Overlaps => new(true, false, false, false, true),
            Relation.Disjoint => new(false, false, false, true, true),
            Relation.Relates => Of(pattern!),
            _ => new(false, false, false, false, true),
        };

    /// <summary>The named relation that holds with the operands swapped, if the language has one.</summary>
    public static Relation? Converse(Relation relation) =>
        relation switch
        {
            Relation.Contains => Relation.Within,
            Relation.Within => Relation.Contains,
            Relation.Covers => Relation.CoveredBy,
            Relation.CoveredBy => Relation.Covers,
            Relation.ContainsProperly or Relation.Relates => null,
            _ => relation,
        };

    /// <summary>Whether two areas can stand in the relation only if their interiors meet.</summary>
    public static bool AreasMustOverlap(Relation relation, string? pattern) =>
        relation == Relation.Relates
            ? Pattern.Demands(pattern!, Part.Interior, Part.Interior)
            : relation is not (Relation.Touches or Relation.Intersects or Relation.Disjoint or Relation.WithinDistance);

    public static bool Holds(Relation relation, string? pattern, Matrix matrix) =>
        relation switch
        {
            Relation.Contains => InteriorsMeet(matrix) && !TargetEscapes(matrix),
            Relation.Within => InteriorsMeet(matrix) && !SourceEscapes(matrix),
            Relation.Covers => matrix.Intersects && !TargetEscapes(matrix),
            Relation.CoveredBy => matrix.Intersects && !SourceEscapes(matrix),
            Relation.Intersects => matrix.Intersects,
            Relation.Disjoint => !matrix.Intersects,
            Relation.Touches => matrix.Intersects && !InteriorsMeet(matrix),
            Relation.Crosses => Crosses(matrix),
            Relation.Overlaps => Overlaps(matrix),
            Relation.Equals => InteriorsMeet(matrix) && !SourceEscapes(matrix) && !TargetEscapes(matrix),
            Relation.ContainsProperly => Pattern.Matches("T**FF*FF*", matrix),
            Relation.Relates => Pattern.Matches(pattern!, matrix),
            _ => throw new ArgumentOutOfRangeException(nameof(relation), relation, "A distance is not decided by a matrix."),
        };

    private static RelationFacts Of(string pattern) =>
        new(
            NeedsContact: Pattern.Demands(pattern, Part.Interior, Part.Interior)
                || Pattern.Demands(pattern, Part.Interior, Part.Boundary)
                || Pattern.Demands(pattern, Part.Boundary, Part.Interior)
                || Pattern.Demands(pattern, Part.Boundary, Part.Boundary),
            SourceCovers: Pattern.Forbids(pattern, Part.Exterior, Part.Interior) && Pattern.Forbids(pattern, Part.Exterior, Part.Boundary),
            TargetCovers: Pattern.Forbids(pattern, Part.Interior, Part.Exterior) && Pattern.Forbids(pattern, Part.Boundary, Part.Exterior),
            InteriorsApart: Pattern.Forbids(pattern, Part.Interior, Part.Interior),
            Symmetric: pattern[1] == pattern[3] && pattern[2] == pattern[6] && pattern[5] == pattern[7]
        );

    private static bool InteriorsMeet(Matrix matrix) => matrix.Meets(Part.Interior, Part.Interior);

    private static bool SourceEscapes(Matrix matrix) =>
        matrix.Meets(Part.Interior, Part.Exterior) || matrix.Meets(Part.Boundary, Part.Exterior);

    private static bool TargetEscapes(Matrix matrix) =>
        matrix.Meets(Part.Exterior, Part.Interior) || matrix.Meets(Part.Exterior, Part.Boundary);

    private static bool Crosses(Matrix matrix)
    {
        int source = matrix.SourceDimension,
            target = matrix.Transposed().SourceDimension;
        if (source == target)
            return source == 1 && matrix[Part.Interior, Part.Interior] == 0;
        return InteriorsMeet(matrix)
            && (source < target ? matrix.Meets(Part.Interior, Part.Exterior) : matrix.Meets(Part.Exterior, Part.Interior));
    }

    private static bool Overlaps(Matrix matrix)
    {
        int dimension = matrix.SourceDimension;
        return dimension == matrix.Transposed().SourceDimension
            && (dimension == 1 ? matrix[Part.Interior, Part.Interior] == 1 : InteriorsMeet(matrix))
            && matrix.Meets(Part.Interior, Part.Exterior)
            && matrix.Meets(Part.Exterior, Part.Interior);
    }
}
