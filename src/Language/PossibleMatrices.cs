using System.Collections.Concurrent;

#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>
/// The matrices that two kinds of non-empty shape could give. The list errs towards too many, so a relation that
/// holds for none of them can certainly never match.
/// </summary>
internal static class PossibleMatrices
{
    private static readonly Part[] Parts = [Part.Interior, Part.Boundary, Part.Exterior];
    private static readonly ShapeKind[] Simple = [ShapeKind.MultiPoint, ShapeKind.Line, ShapeKind.Polygon];
    private static readonly ConcurrentDictionary<(ShapeKind, ShapeKind), Matrix[]> Known = new();

    public static bool AnySatisfies(ShapeKind source, ShapeKind target, Relation relation, string? pattern)
    {
        // A collection can mix the cells of its members, so only the corner that is always 2 rules a pattern out.
        if (pattern is not null && (source == ShapeKind.Geometry || target == ShapeKind.Geometry))
            return pattern[8] is '*' or 'T' or '2';
        return Variants(source)
            .Any(a =>
                Variants(target)
                    .Any(b =>
                        Known
                            .GetOrAdd((a, b), pair => Enumerate(pair.Item1, pair.Item2))
                            .Any(m => RelationFacts.Holds(relation, pattern, m))
                    )
            );
    }

    private static ShapeKind[] Variants(ShapeKind shape) => shape == ShapeKind.Geometry ? Simple : [shape];

    private static Matrix[] Enumerate(ShapeKind source, ShapeKind target)
    {
        IEnumerable<Matrix> matrices = [Matrix.Apart];
        foreach (var row in Parts)
        {
            foreach (var column in Parts.Where(column => row != Part.Exterior || column != Part.Exterior))
            {
                int[] dimensions = CellDimensions(DimensionOf(source, row), DimensionOf(target, column));
                matrices = matrices.SelectMany(matrix => dimensions.Select(dimension => matrix.With(row, column, dimension)));
            }
        }

        return [.. matrices.Where(matrix => RowsAgree(matrix, source, target) && RowsAgree(matrix.Transposed(), target, source))];
    }

    private static int DimensionOf(ShapeKind shape, Part part) =>
        part switch
        {
            Part.Interior => shape.Dimension()!.Value,
            Part.Boundary => shape.Dimension()!.Value - 1,
            _ => 2,
        };

    /// <summary>A part of dimension 2 is an open set, which meets any other part in that part's full dimension or not at all.</summary>
    private static int[] CellDimensions(int row, int column)
    {
        int least = Math.Min(row, column);
        return least < 0 ? [-1]
            : row == 1 && column == 1 ? [-1, 0, 1]
            : [-1, least];
    }

    private static bool RowsAgree(Matrix matrix, ShapeKind shape, ShapeKind other)
    {
        if (matrix.SourceDimension != shape.Dimension())
            return false;
        if (shape.IsPoint() && Parts.Count(part => matrix.Meets(Part.Interior, part)) != 1)
            return false;
        if (shape.IsArea() && Parts.Max(part => matrix[Part.Boundary, part]) != 1)
            return false;

        // An open set that holds a boundary point also holds what lies on either side of it.
        return Parts
            .Where(part => DimensionOf(other, part) == 2 && matrix.Meets(Part.Boundary, part))
            .All(part => matrix.Meets(Part.Interior, part) && matrix.Meets(Part.Exterior, part));
    }
}
