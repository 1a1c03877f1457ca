using CsCheck;
using TopologyDsl.CompilerServices;
using TopologyDsl.Tests.Oracle;

namespace TopologyDsl.Tests.Kernels;

public class MatrixTests
{
    public static TheoryData<ShapeKind, ShapeKind> Pairs =>
        new()
        {
            { ShapeKind.Line, ShapeKind.Line },
            { ShapeKind.Line, ShapeKind.Polygon },
            { ShapeKind.Polygon, ShapeKind.Polygon },
            { ShapeKind.Geometry, ShapeKind.Geometry },
        };

    [Theory]
    [MemberData(nameof(Pairs))]
    public void Every_cell_of_the_matrix_is_as_defined(ShapeKind source, ShapeKind target)
    {
        var random = new PCG(7, 7);
        var pairs = Gen.Select(GridShapes.Of(source), GridShapes.Of(target), Gen.Enum<BoundaryRule>());
        var wrong = new List<string>();
        for (int i = 0; i < 4000; i++)
        {
            var (a, b, rule) = pairs.Generate(random, null, out _);
            string expected = SlowGeometry.Relate(SlowGeometry.Repaired(a.Geometry), SlowGeometry.Repaired(b.Geometry), rule).ToString();
            if (!Holds(a, expected, b, rule) || !Holds(b, Pattern.Transposed(expected), a, rule))
                wrong.Add($"{a.Geometry} | {b.Geometry} | {rule}: {expected}, not {MatrixOf(a, b, rule)}");
        }

        Assert.True(wrong.Count == 0, $"{wrong.Count} wrong:\n{string.Join('\n', wrong.OrderBy(each => each.Length).Take(12))}");
    }

    [Theory]
    [InlineData("LINESTRING (10 10, 20 20)", "MULTILINESTRING ((0 0, 1 0), (1 0, 2 0), (-1 0, 0 0))", "FF1FF0102")]
    [InlineData("LINESTRING (0 0, 0 5)", "MULTILINESTRING ((7 0, 8 0, 8 1, 7 0), (-1 0, 0 0), (20 0, 21 0))", "FF1F00102")]
    [InlineData(
        "POLYGON ((6 3, 6 4, 7 4, 7 3, 6 3))",
        "GEOMETRYCOLLECTION (POINT (3 0), POLYGON ((4 3, 4 5, 7 5, 7 3, 4 3)))",
        "2FF11F212"
    )]
    [InlineData(
        "LINESTRING (1 4, 1 5, 3 5, 3 4, 1 4)",
        "GEOMETRYCOLLECTION (POINT (1 4), POLYGON ((6 5, 6 8, 8 8, 8 5, 6 5)))",
        "0F1FFF212"
    )]
    [InlineData(
        "LINESTRING (6 5, 6 9, 9 9, 6 5)",
        "GEOMETRYCOLLECTION (POLYGON ((1 1, 1 2, 4 2, 4 1, 1 1)), POLYGON ((0 0, 0 4, 3 4, 3 0, 0 0)))",
        "FF1FFF212"
    )]
    public void Known_faults_of_RelateNG_are_got_round(string a, string b, string expected) =>
        Assert.Equal(expected, MatrixOf(new(Wkt.Read(a)), new(Wkt.Read(b)), BoundaryRule.Mod2));

    private static bool Holds(Body a, string pattern, Body b, BoundaryRule rule) =>
        Geometric.Relates(Wkt.Figure(a.Geometry), Wkt.Figure(b.Geometry), Relation.Relates, pattern, rule, Space.Planar);

    private static string MatrixOf(Body a, Body b, BoundaryRule rule) =>
        string.Concat(
            Enumerable
                .Range(0, 9)
                .Select(cell =>
                    "F012".FirstOrDefault(value => Holds(a, new string('*', cell) + value + new string('*', 8 - cell), b, rule), '?')
                )
        );
}
