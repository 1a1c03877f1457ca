using System.Collections.Concurrent;
using CsCheck;

namespace TopologyDsl.Tests.Oracle;

public abstract class HistoryTests
{
    private protected static readonly Relation[] Named =
    [
        .. Enum.GetValues<Relation>().Where(relation => relation < Relation.WithinDistance),
    ];
    private protected static readonly ShapeKind[] Flat =
    [
        ShapeKind.Point,
        ShapeKind.MultiPoint,
        ShapeKind.Line,
        ShapeKind.Polygon,
        ShapeKind.Geometry,
    ];

    private static readonly string[] Patterns =
    [
        "2********",
        "F***1****",
        "*T*******",
        "**F**F***",
        "***0*****",
        "1*1***1*2",
        "FF*F0****",
        "*******0*",
    ];

    private static readonly CountSpec[] Counts =
    [
        new(true, Quantifier.No, 0, 0),
        new(false, Quantifier.AtLeast(2), 2, int.MaxValue),
        new(true, Quantifier.AtMost(1), 0, 1),
        new(false, Quantifier.Exactly(1), 1, 1),
    ];

    /// <summary>Set TOPOLOGYDSL_HISTORIES to multiply the number of histories, for a longer hunt.</summary>
    private protected static void Check(Scenario scenario, int histories, int keys, int length)
    {
        var entered = new ConcurrentBag<string>();
        var steps = History.Steps(scenario, keys, length);
        int count = histories * int.Parse(Environment.GetEnvironmentVariable("TOPOLOGYDSL_HISTORIES") ?? "1", null);
        foreach (uint seed in Enumerable.Range(1, count).Select(seed => (uint)seed))
        {
            using var history = new History(scenario);
            foreach (string rule in history.Play(steps.Generate(new PCG(seed, seed), null, out _)))
                entered.Add(rule);
        }

        // Histories in which little ever matched would agree about nothing.
        Assert.InRange(entered.Distinct().Count(), scenario.Rules.Length * 0.7, scenario.Rules.Length);
    }

    private protected static LayerSpec[] LayersOf(params ShapeKind[] shapes) =>
        [.. shapes.Select((shape, i) => new LayerSpec($"{shape}s{i}", shape))];

    private protected static IEnumerable<RuleSpec> Relations(LayerSpec source, LayerSpec target) =>
        [
            .. Named.Select(relation => new RuleSpec(source, relation, target)),
            .. Patterns.Select(pattern => new RuleSpec(source, Relation.Relates, target) { Pattern = pattern }),
            new(source, Relation.Intersects, target) { IsFiltered = true },
            .. Counts.Select(count => new RuleSpec(source, Relation.Intersects, target) { Count = count, IsFiltered = count.Least == 1 }),
        ];

    private protected static IEnumerable<RuleSpec> Distances(LayerSpec source, LayerSpec target) =>
        [
            new(source, Relation.WithinDistance, target) { Length = 1.3 },
            new(source, Relation.WithinDistance, target) { Length = 2.6, IsFiltered = true },
            new(source, Relation.WithinDistance, target) { LengthFromSource = true },
            new(source, Relation.WithinDistance, target) { LengthFromSource = false, Count = Counts[0] },
        ];

    private protected static IEnumerable<RuleSpec> AllPairs(LayerSpec[] layers, Func<LayerSpec, LayerSpec, IEnumerable<RuleSpec>> rules) =>
        layers.SelectMany(source => layers.SelectMany(target => rules(source, target)));
}

public class PlanarHistoryTests : HistoryTests
{
    [Fact]
    public void Points_and_polygons_give_the_oracles_events()
    {
        var layers = LayersOf(ShapeKind.Polygon, ShapeKind.Point, ShapeKind.Point);
        var rules = AllPairs(layers, (a, b) => a.Shape == ShapeKind.Polygon && a == b ? [] : [.. Relations(a, b), .. Distances(a, b)]);
        Check(new(Space.Planar, layers, rules), histories: 25, keys: 10, length: 200);
    }

    [Fact]
    public void Every_relation_between_every_pair_of_shapes_gives_the_oracles_events()
    {
        var layers = LayersOf(Flat);
        Check(
            new(Space.Planar, layers, AllPairs(layers, (a, b) => [.. Relations(a, b), .. Distances(a, b)])),
            histories: 20,
            keys: 5,
            length: 160
        );
    }

    [Fact]
    public void Two_layers_of_one_shape_give_the_oracles_events()
    {
        var layers = LayersOf([.. Flat[1..], .. Flat[1..]]);
        var rules = AllPairs(layers, (a, b) => a != b && a.Shape == b.Shape ? [.. Relations(a, b), .. Distances(a, b)] : []);
        Check(new(Space.Planar, layers, rules), histories: 15, keys: 5, length: 240);
    }

    [Fact]
    public void Every_boundary_rule_gives_the_oracles_events()
    {
        var layers = LayersOf(ShapeKind.Line, ShapeKind.Point, ShapeKind.Polygon);
        var rules = AllPairs(layers, (a, b) =>
            a != layers[0] && b != layers[0]
                ? []
                : from boundary in Enum.GetValues<BoundaryRule>()
                  from rule in Relations(a, b)
                  where rule.Relation is Relation.Touches or Relation.Crosses or Relation.Contains or Relation.Relates
                  select rule with
                  {
                      Boundary = boundary,
                  }
        );
        Check(new(Space.Planar, layers, rules), histories: 15, keys: 5, length: 120);
    }
}

public class GlobeAndSolidHistoryTests : HistoryTests
{
    [Fact]
    public void Relations_across_the_antimeridian_come_out_as_on_the_plane()
    {
        var layers = LayersOf(Flat);
        Check(new(Space.Geographic, layers, AllPairs(layers, Relations)), histories: 12, keys: 5, length: 160);
    }

    [Theory]
    [InlineData(Space.Planar)]
    [InlineData(Space.Geographic)]
    public void Points_lines_and_volumes_in_3d_give_the_oracles_events(Space space)
    {
        var layers = LayersOf(ShapeKind.Point3D, ShapeKind.Line3D, ShapeKind.Volume);
        var rules = AllPairs(layers, (a, b) =>
            [
                .. Named.Where(relation => relation <= Relation.Disjoint).Select(relation => new RuleSpec(a, relation, b) { In3D = true }),
                .. space == Space.Planar ? Distances(a, b).Select(rule => rule with { In3D = true }) : [],
                new(a, Relation.Intersects, b) { In3D = false },
            ]
        );
        Check(new(space, layers, rules), histories: 15, keys: 6, length: 140);
    }
}
